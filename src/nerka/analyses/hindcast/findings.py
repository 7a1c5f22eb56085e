"""What the hindcast found."""

import numpy as np

from nerka.analyses.hindcast.settings import Study
from nerka.report.results import Finding, Grid, Run, Section, figure, groups, records
from nerka.settings.consistency import TOTAL

SECTION = Section(120, "hindcast", "Past seasons")


def finding(run: Run[Study]) -> Finding:
    """How near the simulated manager comes to the real one."""
    errors = run.rows("hindcast_summary", stock=TOTAL).set_index("variant")["median_abs_log_ratio"]
    years = run["hindcast"]["year"]
    sentences = [
        f"Over {years.min()}-{years.max()}, the median absolute log ratio of simulated to counted "
        f"escapement is {errors['as_given']:.2f}."
    ]
    if "tuned_on_other_years" in errors:
        held_out = errors["tuned_on_other_years"]
        verdict = "helps" if held_out < errors["as_given"] else "does not help"
        sentences.append(
            f"With tuned rates it is {errors['tuned_on_all_years']:.2f} in the years tuned on, "
            f"and {held_out:.2f} in years left out, so tuning {verdict}."
        )
    sentences.append(_against_the_plain_rule(run))
    grids = []
    if "historical_regressions" in run:
        table = run["historical_regressions"]
        size = run.rows("historical_regressions", response="escapement", term="abundance")
        sentences.append(
            "Escapement rose with the run's size, at the 5% level, in "
            f"{((size['estimate'] > 0) & (size['p_value'] < 0.05)).sum()} of {len(size)} stocks."
        )
        rows = [
            [
                str(stock),
                str(response).replace("_", " "),
                *(f"{figure(r['estimate'], 2)} ({r['p_value']:.2g})" for r in records(own)),
            ]
            for (stock, response), own in groups(table, "stock", "response").items()
        ]
        grids.append(
            Grid(
                "Regressions: estimates, with p values",
                ["Stock", "Response", "Per million fish", "Per day later", "Interaction"],
                rows,
            )
        )
    return Finding(SECTION, sentences, grids)


def _against_the_plain_rule(run: Run[Study]) -> str:
    assert run.study.hindcast is not None
    earlier, cells = run.study.hindcast.earlier_years, run["hindcast"]
    span = f"{earlier[0]}-{earlier[-1]}"
    rule = run.rows("hindcast_summary", variant="earlier_share_of_run").set_index("stock")
    if rule.empty:
        return f"The tables have too few runs of {span} to set a plain rule beside it."
    # Both are judged on the stocks that the rule has.
    own = cells[cells["stock"].isin(rule.index)]
    manager = np.median(np.abs(np.log(own["simulated"].clip(lower=1) / own["observed"])))
    plain = rule["median_abs_log_ratio"][TOTAL]
    stocks = f" in the {len(rule) - 1} of {cells['stock'].nunique()} stocks that have those years"
    return (
        f"The simulated manager {'loses to' if plain < manager else 'does no worse than'} a plain "
        f"rule, the run times each stock's mean escapement share of {span}: {manager:.2f} against "
        f"the rule's {plain:.2f}{stocks * (len(own) < len(cells))}."
    )

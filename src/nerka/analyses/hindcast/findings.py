"""How a study compares with past seasons and with published results."""

import numpy as np

from nerka.report.results import (
    Finding,
    Grid,
    Run,
    figure,
    groups,
    records,
)
from nerka.settings.consistency import TOTAL


def hindcast(run: Run) -> Finding | None:
    """How near the simulated manager comes to the real one."""
    if "hindcast_summary" not in run:
        return None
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
    return Finding(sentences, grids)


def references(run: Run) -> Finding | None:
    """How near the published numbers the study's own are."""
    if "reference_comparison" not in run:
        return None
    table, rows = run["reference_comparison"], []
    for (name, statistic), own in groups(
        table.dropna(subset="ours"), "reference", "statistic"
    ).items():
        near = np.isclose(own["ours"], own["published"], rtol=0.25, atol=0).sum()
        rows.append(
            [
                str(name),
                str(statistic),
                str(len(own)),
                str(near),
                figure(own["ratio"].median()),
                figure(own["difference"].abs().mean(), 2),
            ]
        )
    sentences = [
        f"{table['ours'].notna().sum():,} of {len(table):,} published numbers have a counterpart "
        "in this run."
    ]
    return Finding(
        sentences,
        [
            Grid(
                "Ours against the published",
                [
                    "Reference",
                    "Statistic",
                    "Numbers",
                    "Within 25%",
                    "Median ratio",
                    "Mean absolute difference",
                ],
                rows,
            )
        ],
    )

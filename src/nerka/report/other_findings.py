"""What the goal analysis, the checks against the past, and the companion analyses found."""

from typing import Any

import numpy as np
import pandas as pd

from nerka.errors import listing
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    amount,
    best_row,
    capital,
    figure,
    groups,
    records,
)
from nerka.study.consistency import TOTAL
from nerka.study.schema import BASE

SECTORS = {"processor": "processors", "drift": "drift nets", "set": "set nets"}
_METHODS = {
    "msy_90": "90% of MSY at the point estimate",
    "eggers": "0.8 to 1.6 times Smsy",
    "given": "The goal under review",
}
_POINTS = {
    "s_msy": "Smsy",
    "s_msy_hilborn": "Smsy by Hilborn's approximation",
    "s_eq": "Seq",
    "s_max": "Smax",
    "s_gen": "Sgen",
    "msy": "MSY",
    "r_max": "Rmax",
    "u_msy": "Umsy",
    "u_lim": "Ulim",
}


def _fish(value: float) -> str:
    return "" if pd.isna(value) else figure(float(f"{value:.4g}"))


def fit_warnings(run: Run) -> list[str]:
    """A sentence for each fit that has not converged."""
    fits = records(run["fit_diagnostics"]) if "fit_diagnostics" in run else []
    return [
        f"the fit of {fit['stock']} has not converged, though it was run longer ({fit['model']}"
        f"{'' if fit['scenario'] == BASE else ' in ' + fit['scenario']}: {fit['warning']}). Do not rely on these "
        "results. Raise fitting.draws and fitting.warmup, or try a simpler model or firmer priors."
        for fit in fits
        if fit["warning"]
    ]


def fits(run: Run) -> Finding | None:
    """The sampler's diagnostics, and the comparison of models."""
    if "fit_diagnostics" not in run:
        return None
    table = run["fit_diagnostics"]
    sampled = table[table["r_hat"].notna()]
    sentences = [
        f"{(sampled['warning'] == '').sum()} of {len(sampled)} sampled fits have converged."
    ] * bool(len(sampled))
    rows = [
        [
            r["stock"] + ("" if r["scenario"] == BASE else f" ({r['scenario']})"),
            r["model"],
            str(r["broods"]),
            figure(r["r_hat"], 4),
            figure(r["ess_bulk"]),
            figure(r["divergences"], 1),
            r["warning"],
        ]
        for r in records(table)
    ]
    return Finding(
        sentences,
        [
            Grid(
                "Diagnostics",
                ["Stock", "Model", "Broods", "R-hat", "Bulk ESS", "Divergences", "Warning"],
                rows,
            )
        ],
    )


def goals(run: Run) -> Finding | None:
    """Each stock's Smsy and goal ranges, and whatever should be known of them."""
    if "goal_ranges" not in run and "reference_points" not in run:
        return None
    settings, points = run.study.goal_analysis, run["reference_points"]
    points = points[points["regime"].isin(["", "weighted"])]
    s_msy = records(points[points["quantity"] == "s_msy"])
    few = len(run.study.stocks) == 1
    sentences = [
        f"Under {r['model']}, Smsy of {r['stock']} is {amount(r['q50'])} (95% interval {_fish(r['q2.5'])} to {_fish(r['q97.5'])})."
        for r in s_msy
        if few and pd.notna(r["q50"])
    ]
    sentences += [
        f"Under {r['model']}, the goal of {_fish(r['low'])} to {_fish(r['high'])} for {r['stock']} gives 90% of MSY with "
        f"a probability of {r['chance_at_low']:.2f} at its lower bound, and {r['chance_at_high']:.2f} at its upper."
        for r in records(run.rows("goal_ranges", method="given"))
    ]
    sentences += [f"Reference points are of {settings.expectation} recruitment."] * bool(s_msy)
    for note, own in groups(run["goal_notes"], "note").items():
        sentences.append(
            f"{listing(dict.fromkeys(own['stock']))} ({listing(dict.fromkeys(own['model']))}): {note}"
        )

    def method(name: str) -> str:
        known = {"profile": f"90% of MSY with probability {settings.probability:g}"} | _METHODS
        return known.get(name, capital(name.replace("_", "s ")))

    ranges = run["goal_ranges"]
    ranges = (
        ranges
        if few
        else ranges[ranges["method"].isin(["profile", "msy_90", "given"]) | (not s_msy)]
    )
    rows = [
        [
            r["stock"],
            r["model"].replace("none", ""),
            method(r["method"]),
            _fish(r["low"]),
            _fish(r["high"]),
            figure(r["contrast"]),
        ]
        for r in records(ranges)
    ]
    width = 6 if ranges["contrast"].notna().any() else 5
    grids = [
        Grid(
            "Goal ranges, in fish",
            ["Stock", "Model", "Method", "Low", "High", "Contrast"][:width],
            [row[:width] for row in rows],
        )
    ]
    if s_msy:
        shown = records(points) if few else s_msy
        rows = [
            [
                r["stock"],
                r["model"],
                _POINTS.get(r["quantity"], r["quantity"]),
                *(_fish(r[q]) for q in ("q2.5", "q50", "q97.5")),
            ]
            for r in shown
        ]
        grids.insert(
            0,
            Grid(
                f"Reference points, of {settings.expectation} recruitment",
                ["Stock", "Model", "Quantity", "2.5%", "Median", "97.5%"],
                rows,
            ),
        )
    if "model_comparison" in run:
        rows = [
            [
                r["stock"],
                r["model"],
                f"{r['elpd_difference']:.1f}",
                f"{r['difference_error']:.1f}",
                str(r["doubtful_broods"]),
            ]
            for r in records(run["model_comparison"])
        ]
        grids.append(
            Grid(
                "Leave-one-out comparison, best first",
                ["Stock", "Model", "Difference in elpd", "Its standard error", "Doubtful broods"],
                rows,
            )
        )
    return Finding(sentences, grids)


def hindcast(run: Run) -> Finding | None:
    """How near the simulated manager comes to the real one."""
    if "hindcast_summary" not in run:
        return None
    errors = run.rows("hindcast_summary", stock=TOTAL).set_index("variant")["median_abs_log_ratio"]
    years = run["hindcast"]["year"]
    sentences = [
        f"Over {years.min()}-{years.max()}, the median absolute log ratio of simulated to counted escapement is {errors['as_given']:.2f}."
    ]
    if "tuned_on_other_years" in errors:
        held_out = errors["tuned_on_other_years"]
        verdict = "helps" if held_out < errors["as_given"] else "does not help"
        sentences.append(
            f"With tuned rates it is {errors['tuned_on_all_years']:.2f} in the years tuned on, and {held_out:.2f} in years left out, so tuning {verdict}."
        )
    grids = []
    if "historical_regressions" in run:
        table = run["historical_regressions"]
        size = run.rows("historical_regressions", response="escapement", term="abundance")
        sentences.append(
            f"Escapement rose with the run's size, at the 5% level, in {((size['estimate'] > 0) & (size['p_value'] < 0.05)).sum()} of {len(size)} stocks."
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


def capacity_choice(run: Run) -> Finding | None:
    """The capacity that suits each policy."""
    if "capacity_choice" not in run or run.study.capacity_choice is None:
        return None
    chosen = listing(
        f"{r['capacity']:g} for {r['policy']}"
        for r in records(run.rows("capacity_choice", chosen=True))
    )
    return Finding(
        [
            f"The capacity nearest to {run.study.capacity_choice.days_on_limits:g} days on limits a season is {chosen}."
        ],
        [],
    )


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
        f"{table['ours'].notna().sum():,} of {len(table):,} published numbers have a counterpart in this run."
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


def annual_rules(run: Run) -> Finding | None:
    """The best annual rules, and the best capacities."""
    if "policy_grid" not in run:
        return None
    rows, near = [], run["policy_grid"]["relative_catch"] >= 0.9
    ranges = run.rows("yield_ranges", method="bayesian").set_index(["stock", "model"])
    for (stock, model), own in groups(run["policy_grid"], "stock", "model").items():
        best = best_row(own, "mean_catch")
        fixed: Any = ranges.loc[(stock, model)]
        rows.append(
            [
                str(stock),
                str(model),
                _fish(best["floor"]),
                f"{best['rate']:g}",
                _fish(best["mean_catch"]),
                _fish(fixed["low"]),
                _fish(fixed["high"]),
            ]
        )
    sentences = [
        f"{near.mean():.0%} of the {len(near):,} rules tried give at least 90% of their stock's greatest mean catch in the grid."
    ]
    grids = [
        Grid(
            "The rule with the most catch, and the fixed escapements that give 90% of the greatest yield, in fish",
            ["Stock", "Model", "Floor", "Rate", "Mean catch", "90% from", "90% to"],
            rows,
        )
    ]
    if "capacity" in run:
        table, rows = run["capacity"], []
        for (stock, model), own in groups(table, "stock", "model").items():
            tops = {sector: records(own[own[f"best_{sector}"]])[0] for sector in SECTORS}
            ceilings = [
                _fish(top["ceiling"]) + " or more" * bool(top["ceiling"] == own["ceiling"].max())
                for top in tops.values()
            ]
            rows.append(
                [
                    str(stock),
                    str(model),
                    *ceilings,
                    *(f"{tops[s][f'{s}_permits']:,.0f}" for s in ("drift", "set")),
                ]
            )
        grids.append(
            Grid(
                "The capacity with the most net present value, in fish a year",
                ["Stock", "Model", *map(capital, SECTORS.values()), "Drift permits", "Set permits"],
                rows,
            )
        )
    return Finding(sentences, grids)


def optimal_catch(run: Run) -> Finding | None:
    """The shape of the best rule for each objective."""
    if "optimal_catch" not in run:
        return None
    sentences = []
    for objective, own in run["optimal_catch"].groupby("objective", sort=False):
        name, fished = str(objective).replace("_", " "), own[own["catch"] > 0]
        if fished.empty:
            sentences.append(f"For the most {name}, it never pays to fish.")
            continue
        last = own.iloc[-1]
        sentences.append(
            f"For the most {name}, fishing begins at a run of {amount(fished['run'].iloc[0])}. "
            f"At a run of {amount(last['run'])}, the catch is {amount(last['catch'])}."
        )
    return Finding(sentences, [])


def emergency_order(run: Run) -> Finding | None:
    """How far a daily manager misses the goal."""
    if "emergency_order" not in run or (settings := run.study.emergency_order) is None:
        return None
    table = run.rows("emergency_order", scenario=BASE)

    def case(row: Any) -> str:
        days = (
            f"{abs(row['timing']):g} days {'late' if row['timing'] > 0 else 'early'}"
            if row["timing"]
            else "on time"
        )
        return f"{amount(row['escapement_mean'])}, in a run of {amount(row['run'])} that is {days}"

    least, most = (best_row(table, "escapement_mean", least=end) for end in (True, False))
    sentence = f"Against a goal of {amount(settings.goal)}, mean escapement ranges from {case(least)}, to {case(most)}."
    rows = [
        [_fish(own["run"].iloc[0]), *map(_fish, own["escapement_mean"])]
        for _, own in table.groupby("run")
    ]
    return Finding(
        [sentence],
        [
            Grid(
                "Mean escapement, by run and by days late",
                ["Run", *(f"{t:+g}" for t in sorted(set(table["timing"])))],
                rows,
            )
        ],
    )

"""Each policy's means for the whole fishery."""

from nerka.analyses.comparison.settings import Study
from nerka.report.results import Grid, Run, capital, figure, records
from nerka.summaries.scores import LOW_CATCH


def mean_of(run: Run[Study], policy: str, quantity: str) -> float:
    """A policy's mean of a total, or its share of low years."""
    if quantity.startswith(LOW_CATCH):
        wanted = float(quantity.removeprefix(LOW_CATCH))
        return float(
            min(
                records(run.rows("low_catch", policy=policy)),
                key=lambda r: abs(r["threshold"] - wanted),
            )["mean"]
        )
    return float(run.rows("bay_summary", policy=policy, quantity=quantity)["mean"].iloc[0])


def columns_of(run: Run[Study]) -> dict[str, str]:
    """The heading of each quantity that is shown."""
    revenues = ["wholesale_revenue", "exvessel_revenue"] * bool(run.study.prices)
    totals = {
        q: capital(run.name_of(q).removesuffix(" revenue")) for q in ["run", "catch", *revenues]
    }
    return totals | dict.fromkeys(filter(run.is_share, run.headline_quantities), "Bad years")


def means_grid(run: Run[Study]) -> Grid:
    """A row for each policy."""
    study, summary, columns = run.study, run["bay_summary"], columns_of(run)
    means = {q: [mean_of(run, policy, q) for policy in study.policies] for q in columns}
    size = run.unit_of("run", means["run"]).size
    scale = {1e6: "in millions of", 1e3: "in thousands of", 1: "in"}[size]
    first, last = summary["first_year"].iloc[0], summary["last_year"].iloc[0]
    caption = f"Yearly means for {first}-{last}, {scale} fish"
    caption += f" and {'of ' * (size > 1)}{run.currency}" * bool(run.currency)
    for low in filter(run.is_share, columns):
        caption += (
            f". Bad years are the {run.name_of(low)}, over all of {last - study.years + 1}-{last}"
        )
    rows = [
        [
            policy,
            *(
                f"{own[i]:.1%}" if run.is_share(q) else _cell(own[i] / size)
                for q, own in means.items()
            ),
        ]
        for i, policy in enumerate(study.policies)
    ]
    return Grid(caption, ["Policy", *columns.values()], rows)


def _cell(value: float) -> str:
    return figure(value, 2) if 0 < value < 0.1 else f"{value:,.1f}"

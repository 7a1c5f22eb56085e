"""What a run prints when it ends: how the policies compare, and any doubt about the fits."""

import csv
import io
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from nerka.pipeline.console import note
from nerka.pipeline.files import from_text
from nerka.pipeline.plan import Item, Results

Row = dict[str, str]
_HEADINGS = {
    "run": "Run",
    "catch": "Catch",
    "wholesale_revenue": "Wholesale",
    "exvessel_revenue": "Ex-vessel",
}


def print_headlines(results: Results) -> None:
    """Print from the tables, if they are all there and current."""
    results = Results(results.out, results.plan)  # without what was remembered before the run
    last_steps = [p for p in results.plan.products.values() if p.step.startswith("summarize")]
    if any(results.fault(Item(product.key)) for product in last_steps):
        return
    print(_comparison(results))
    for fit in _read(results.out, "fit_diagnostics"):
        if fit["warning"]:
            note(
                f"Warning: the fit of {fit['stock']} has not converged, though it was run longer: "
                f"{fit['warning']}. Do not rely on these results. Raise fitting.draws and "
                "fitting.warmup, or try a simpler model or firmer priors."
            )
    note(f"Results are in {results.out}")


def _comparison(results: Results) -> str:
    study = results.plan.study
    summary = {(row["policy"], row["quantity"]): row for row in _read(results.out, "bay_summary")}
    paired = {(r["policy"], r["quantity"]): r for r in _read(results.out, "policy_comparison")}
    low = {row["policy"]: row for row in _read(results.out, "low_catch")}  # the highest threshold
    first = summary[study.baseline, "run"]
    quantities = [quantity for quantity in _HEADINGS if (study.baseline, quantity) in summary]
    scale, unit = (1e6, "millions") if float(first["mean"]) >= 2e6 else (1e3, "thousands")

    means = _table("Policy", *(_HEADINGS[quantity] for quantity in quantities))
    changes = _table("Policy", *(_HEADINGS[quantity] for quantity in quantities))
    if low:
        threshold = float(low[study.baseline]["threshold"]) / scale
        means.add_column(f"Years with catch < {threshold:g}", justify="right")
    for policy in study.policies:
        cells = [f"{float(summary[policy, q]['mean']) / scale:,.1f}" for q in quantities]
        cells += [f"{float(low[policy]['mean']):.1%}"] if low else []
        means.add_row(Text(policy), *cells)
        if policy != study.baseline:
            changes.add_row(Text(policy), *(_change(paired[policy, q]) for q in quantities))

    money = f" and of {study.prices.currency}" if study.prices else ""
    console = Console(
        file=(text := io.StringIO()), width=200, markup=False, emoji=False, color_system=None
    )
    console.print(f"{study.name}: {study.replicates:,} replicates of {study.years} years\n")
    console.print(
        f"Yearly means for {first['first_year']}-{first['last_year']}, in {unit} of fish{money}"
    )
    console.print(means)
    if changes.rows:
        console.print(f"\nChange from {study.baseline}, with its Monte Carlo standard error")
        console.print(changes)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=box.MARKDOWN, show_edge=False)
    for heading in others:
        table.add_column(heading, justify="right")
    return table


def _change(row: Row) -> str:
    if not (base := float(row["baseline_mean"])):
        return "n/a"
    error = f" ({100 * float(row['standard_error']) / base:.2f})" if row["standard_error"] else ""
    return f"{float(row['difference']) / base:+.1%}{error}"


def _read(out: Path, name: str) -> list[Row]:
    with (out / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{key: from_text(cell) for key, cell in row.items()} for row in csv.DictReader(file)]

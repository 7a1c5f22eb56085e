"""What a run prints when it ends."""

import textwrap
from typing import TYPE_CHECKING

from nerka.errors import RunError
from nerka.pipeline.console import note
from nerka.pipeline.plan import Item, Results
from nerka.pipeline.registry import STEPS

if TYPE_CHECKING:
    from nerka.report.results import Finding, Grid

WIDTH = 100
# Their sentences alone are printed; the report has their tables.
BRIEFLY = ("references", "hindcast", "fishery", "optimal", "scenarios")
IN_FULL = ("rules", "experiment", "search")


def print_headlines(results: Results) -> None:
    """Print from the tables, if they are all current. A search with no winner is a `RunError`."""
    from nerka.analyses.comparison.findings import search_failure
    from nerka.analyses.goals.findings import fit_warnings
    from nerka.report.results import Run
    from nerka.report.sections import findings

    results, study = Results(results.out, results.plan), results.plan.study  # without its memory
    published = [p for p in results.plan.products.values() if not STEPS[p.step].kept_in]
    if any(results.fault(Item(product.key)) for product in published if product.step != "assemble"):
        return
    run = Run(results.out, study, [p.step for p in published if p.step != "assemble"])
    failure = search_failure(run)
    last = ("policies",) if study.policies else () if study.policy_grid else ("goals",)
    found = findings(
        run, (*BRIEFLY, *(name for name in IN_FULL if name != "search" or not failure), *last)
    )
    size = (
        f": {study.replicates:,} replicates of {study.years} years"
        if study.policies or study.policy_grid
        else ""
    )
    print(
        study.name + size,
        *(_text(finding, name not in BRIEFLY) for name, finding in found.items()),
        sep="\n\n",
        flush=True,
    )
    for warning in fit_warnings(run):
        note(f"Warning: {warning}")
    note(f"Results are in {results.out}" + (". Open report.html there." if study.report else ""))
    if failure:
        raise RunError(failure)


def _text(finding: "Finding", with_grids: bool) -> str:
    sentences = "\n".join(
        textwrap.fill(s, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        for s in finding.sentences
    )
    return "\n\n".join(
        filter(None, [sentences, *(map(_table, finding.grids) if with_grids else ())])
    )


def _table(grid: "Grid") -> str:
    lines = [textwrap.fill(grid.caption, WIDTH, break_on_hyphens=False)]
    widths = [max(map(len, column)) for column in zip(grid.header, *grid.rows, strict=True)]
    for row in (grid.header, ["-" * width for width in widths], *grid.rows):
        cells = zip(row, widths, grid.of_words, strict=True)
        lines.append(
            "  ".join(
                cell.ljust(w) if words else cell.rjust(w) for cell, w, words in cells
            ).rstrip()
        )
    return "\n".join(lines)

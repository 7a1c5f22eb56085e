"""What a finished run found, and what it prints of that."""

import textwrap
from collections.abc import Sequence
from pkgutil import resolve_name

from nerka.errors import RunError, note
from nerka.pipeline.plan import Item, Product
from nerka.pipeline.results import Results
from nerka.report.results import Finding, Grid, Run, briefing
from nerka.settings.schema import Study

WIDTH = 100


def findings(
    results: Results, study: Study, products: Sequence[Product]
) -> tuple[Run[Study], list[Finding]]:
    """The tables of some products, and what their steps find in them, in the report's order."""
    run = Run(results.out, study, [product.tables for product in products])
    names = [results.plan.steps[product.step].findings for product in products]
    given = [resolve_name(name)(run) or [] for name in names if name]
    found = [one for each in given for one in (each if isinstance(each, list) else [each])]
    return run, sorted(found, key=lambda finding: finding.section)


def print_headlines(results: Results, study: Study) -> None:
    """Print from the tables, if they are all current. A finding's failure is a `RunError`."""
    products = [product for product in results.plan.published().values() if product.tables]
    results.forget()
    if any(results.fault(Item(product.key)) for product in products):
        return
    found = findings(results, study, products)[1]
    brief = briefing(found)
    size = f": {study.replicates:,} replicates of {study.years} years"
    print(
        study.name + size * bool(study.simulated_stocks),
        # What the page has first comes last, where a terminal leaves it in sight.
        *(_text(finding) for finding in reversed(found) if finding.printed),
        *["\n".join(_fill(f"{topic}: {text}") for topic, text in brief.items())] * bool(brief),
        sep="\n\n",
        flush=True,
    )
    for warning in (
        warning for finding in found for warning in (*finding.asides, *finding.warnings)
    ):
        note(f"Warning: {warning}")
    note(f"Results are in {results.out}" + (". Open report.html there." if study.report else ""))
    if failures := [finding.failure for finding in found if finding.failure]:
        raise RunError("\n".join(failures))


def _fill(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _text(finding: Finding) -> str:
    sentences = "\n".join(map(_fill, finding.sentences))
    return "\n\n".join(
        filter(None, [sentences, *(map(_table, finding.grids) if finding.printed == "all" else ())])
    )


def _table(grid: Grid) -> str:
    lines = [textwrap.fill(grid.caption, WIDTH, break_on_hyphens=False)]
    widths = [max(map(len, column)) for column in zip(grid.header, *grid.rows, strict=True)]
    for row in (grid.header, ["-" * width for width in widths], *grid.rows):
        cells = zip(row, widths, grid.of_words, strict=True)
        lines.append(
            "  ".join(
                cell.ljust(w) if words else cell.rjust(w) for cell, w, words in cells
            ).rstrip()
        )
    remarks = [
        _fill(f"{row[0]}: {text}") for row, text in zip(grid.rows, grid.remarks, strict=False)
    ]
    return "\n".join([*remarks, *[""] * bool(remarks), *lines])

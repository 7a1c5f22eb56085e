"""From one stock's rows to its recruits by brood year, in each of the four layouts."""

import re

import numpy as np

from nerka.ages import total_age_of
from nerka.errors import listing
from nerka.reading.broods import brood_table
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.columns import COUNTS, Columns
from nerka.reading.composition import Fish, are_shares
from nerka.reading.records import Records, spans
from nerka.reading.roles import squeezed
from nerka.reading.runs import run_table

LAYOUT_NAMES = {
    "spawner-recruit": "spawners and recruits by brood year",
    "brood": "a brood table",
    "run": "a run table",
    "escapement": "escapement only",
}


def read_stock(columns: Columns, stock: str) -> Records:
    """The records of a stock, from a frame that holds its rows alone."""
    return records(ByYear(columns, stock))


def records(table: ByYear) -> Records:
    drop_sample_totals(table)
    layout = _layout(table)
    count = len(table.years)
    fish = Fish((), np.empty((count, 0)), np.empty((count, 0)), np.full(count, np.nan), {})
    if layout != "escapement":
        fish = run_table(table) if layout == "run" else brood_table(table)
    recruits, class_ages = fish.recruits, [total_age_of(label) for label in fish.classes]
    ages = tuple(sorted(set(class_ages)))
    taken = listing(f"{role} = '{header}'" for role, header in table.taken.items())
    notes = [f"Read '{table.stock}' as {LAYOUT_NAMES[layout]}: {taken}.", *table.frame.notes]
    no_spawners = table.listed & np.isnan(table.escapement)
    no_recruits = table.listed & ~no_spawners & np.isnan(recruits) & (layout != "escapement")
    for left_out, why in (
        (no_spawners, "the escapement is missing or zero"),
        (no_recruits, "their returns are incomplete, missing or zero"),
    ):
        if left_out.any():
            notes.append(f"Left out broods {spans(table.years[left_out])}: {why}.")
    others = listing(column.header for column in table.columns.unclaimed())
    hint = "It can serve the percentile approach."
    if others and layout != "escapement":
        notes.append(f"Not used: {others}.")
    elif others:
        how = table.options.how_column("recruits")
        hint += f" If it has recruits, a run or a catch, name the column, as in {how}: {others}."
    return Records(
        table.frame.sheet.source,
        table.stock,
        layout,
        table.years,
        table.escapement,
        recruits,
        ages,
        fish.shares @ np.equal.outer(class_ages, ages),
        fish.classes,
        fish.returns,
        fish.extras,
        tuple(notes),
        hint,
        table.doubts,
    )


def drop_sample_totals(table: ByYear) -> None:
    """A 'Total' of the age columns' shares, or of the scales that were read, counts no run."""
    columns = table.columns
    if not columns.ages or "returns" not in columns:
        return
    summed = np.nansum([table.series(age.column) for age in columns.ages], axis=0)
    known = (summed > SPECK) & np.isfinite(table.escapement)
    is_sample = ("run" in columns or "catch" in columns) and np.all(
        summed[known] * table.scale < table.escapement[known]
    )
    if known.any() and (is_sample or are_shares(summed)):
        columns.candidates["returns"] = [
            column
            for column in columns.candidates["returns"]
            if np.isclose(table.series(column), summed, rtol=0.03)[known].mean() < 0.8
        ]


def is_the_run(table: ByYear, role: str) -> bool:
    """Whether a role's column is, in every row, that year's run."""
    found = table.columns.candidates
    own = table.series(found[role][0]) * table.scale
    runs = [table.series(column) * table.scale for column in found.get("run", [])]
    if "catch" in table.columns:
        runs.append(table.escapement + sum(map(table.series, found["catch"])) * table.scale)
    return any(
        (known := np.isfinite(run + own)).any() and np.allclose(run[known], own[known], 0.01)
        for run in runs
    )


def _layout(table: ByYear) -> str:
    columns = table.columns
    brood = "brood" if columns.ages else "spawner-recruit"
    named_run = bool(table.options.columns.get("run"))
    if table.options.layout:
        return brood if table.options.layout == "brood" else "run"
    if not (columns.ages or any(role in columns for role in COUNTS if role != "escapement")):
        return "escapement"

    year = squeezed(table.year_column.header)
    by_brood = bool(re.fullmatch(r".*brood.*|by|byr|byear", year))
    by_brood |= any(age.of_brood for age in columns.ages)
    by_run = "run" in columns or bool(re.search("ret|run|cal", year))
    if "recruits" in columns and not named_run:
        alone = "run" not in columns and "catch" not in columns
        by_run = is_the_run(table, "recruits") or (by_run and alone and not by_brood)
        by_brood = True
    elif "returns" in columns:
        returns = table.series(table.column("returns", "returns")) * table.scale
        del table.taken["returns"]
        # A year's run holds its escapement and its catch; a brood's returns need not.
        by_brood |= int(np.sum((returns > SPECK) & (returns < 0.98 * table.escapement))) > 1
        by_run |= is_the_run(table, "returns")
    else:
        by_run |= "catch" in columns
    if by_brood == by_run:
        raise table.frame.error(
            "the rows could be brood years, with the fish that each brood gave, or calendar "
            f"years, with each year's run. Say which: {table.options.how('layout', 'brood')} "
            f"or {table.options.how('layout', 'run')}."
        )
    return brood if by_brood else "run"

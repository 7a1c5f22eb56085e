"""From one stock's rows to its recruits by brood year, in each of the four layouts."""

import numpy as np

from nerka.ages import total_age_of
from nerka.errors import InputError, listing
from nerka.reading.age_choice import choose_ages
from nerka.reading.broods import brood_table
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.checks import check_codes, check_flags, check_ratio
from nerka.reading.columns import COUNTS, Columns
from nerka.reading.composition import Fish, are_shares
from nerka.reading.frame import NO_SAVED_VALUE
from nerka.reading.records import Records, spans
from nerka.reading.roles import counts_by
from nerka.reading.runs import run_table
from nerka.reading.spawners import check_recruits, choose_spawners

LAYOUT_NAMES = {
    "spawner-recruit": "spawners and recruits by brood year",
    "brood": "a brood table",
    "run": "a run table",
    "escapement": "escapement only",
}


def read_stock(columns: Columns, stock: str) -> Records:
    """The records of a stock, from a frame that holds its rows alone."""
    table = ByYear(columns)
    choose_spawners(table)
    check_recruits(table)
    spawners = table.escapement
    choose_ages(table)
    none = np.empty((len(table.years), 0))
    fish = Fish((), none, none, table.unknown, {})
    try:
        _drop_sample_totals(table)
        if (layout := _layout(table)) != "escapement":
            fish = run_table(table) if layout == "run" else brood_table(table)
    except InputError:
        for column in columns.unsaved:
            raise table.frame.error(NO_SAVED_VALUE, column=column) from None
        raise
    if table.options.indices and layout != "run":
        raise table.frame.error(
            "indices of the escapement need a run table, with each year's catch and ages. This "
            f"is read as {LAYOUT_NAMES[layout]}."
        )
    for column in columns.unsaved:
        table.doubt(f"'{column.header}' is not used, for {NO_SAVED_VALUE}")
    by_brood = layout not in ("run", "escapement")
    check_flags(table, np.isfinite(spawners + fish.recruits) if by_brood else spawners > 0)
    check_codes(table)
    check_ratio(table, fish.recruits)
    return _records(table, stock, layout, fish)


def _records(table: ByYear, stock: str, layout: str, fish: Fish) -> Records:
    recruits, class_ages = fish.recruits, [total_age_of(label) for label in fish.classes]
    ages = tuple(sorted(set(class_ages)))
    taken = listing(f"{role} = '{header}'" for role, header in table.taken.items())
    notes = [f"Read '{stock}' as {LAYOUT_NAMES[layout]}: {taken}.", *table.frame.notes]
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
        how = table.options.how_column
        hint += (
            f" If it has each brood's total, name it with {how('recruits')}; if its returns by "
            f"age, name the first with {how('ages')}; if a year's run or catch, {how('run')} or "
            f"{how('catch')}. The other columns are: {others}."
        )
    else:
        hint += (
            " If the recruits, or the catch and ages, are in other files, give each "
            f"{table.options.how_join}."
        )
    return Records(
        table.frame.sheet.source,
        stock,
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


def _drop_sample_totals(table: ByYear) -> None:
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


def _is_the_run(table: ByYear, role: str) -> bool:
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
    named_run = bool(table.options.named.get("run"))
    if table.options.layout:
        return brood if table.options.layout == "brood" else "run"
    if not (columns.ages or any(role in columns for role in COUNTS if role != "escapement")):
        return "escapement"

    said = counts_by(table.year_column.header)
    by_brood = said == "brood" or any(age.of_brood for age in columns.ages)
    by_run = "run" in columns or said == "run"
    if "recruits" in columns and not named_run:
        alone = "run" not in columns and "catch" not in columns
        by_run = _is_the_run(table, "recruits") or (by_run and alone and not by_brood)
        by_brood = True
    elif "returns" in columns:
        returns = table.series(table.column("returns", "returns")) * table.scale
        del table.taken["returns"]
        # A year's run holds its escapement and its catch; a brood's returns need not.
        by_brood |= int(np.sum((returns > SPECK) & (returns < 0.98 * table.escapement))) > 1
        by_run |= _is_the_run(table, "returns")
    else:
        by_run |= "catch" in columns
    if by_brood == by_run:
        raise table.frame.error(
            "the rows could be brood years, with the fish that each brood gave, or calendar "
            f"years, with each year's run. Say which: {table.options.how('layout', 'brood')} "
            f"or {table.options.how('layout', 'run')}."
        )
    return brood if by_brood else "run"

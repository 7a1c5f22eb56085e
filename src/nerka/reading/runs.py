"""The recruits of a table whose rows are calendar years."""

import numpy as np

from nerka.ages import total_age_of
from nerka.reading.by_year import ByYear
from nerka.reading.composition import (
    Fish,
    all_ages,
    are_shares,
    by_age,
    check_sums,
    moved,
    speck_among,
    without_empty_ages,
)
from nerka.reading.options import INDEX, INDEX_CV
from nerka.reading.records import Floats, spans


def run_table(table: ByYear) -> Fish:
    """Each brood's fish, gathered from the runs of later years."""
    unknown = table.unknown
    roles = ["run", "returns", *["recruits"] * ("catch" not in table.columns)]
    role = next((r for r in roles if r in table.columns), None)
    run = table.counts(role, "run") if role else unknown
    catches = len(table.columns.candidates.get("catch", []))
    catch = table.counts("catch") if catches == 1 or (catches and not role) else unknown
    extras = {
        name: table.series(table.column(name, name))
        for name in ("cv_escapement", "cv_catch", "cv_run", "sample_size")
        if name in table.columns
    }
    for header in table.options.indices:
        extras[INDEX + header] = table.counts(INDEX + header)
        if (role_of_cv := INDEX_CV + header) in table.columns:
            extras[role_of_cv] = table.series(table.column(role_of_cv, role_of_cv))
    if table.options.indices:
        table.frame.notes.append("Only state-space uses the indices. It needs no complete brood.")
    classes, shares, counted = _composition(
        table, np.where(np.isnan(run), table.escapement + catch, run)
    )
    if role is None and "catch" not in table.columns:
        if are_shares(counted) or not np.nanmedian(counted * table.scale / table.escapement) > 1:
            raise table.frame.error(
                "a run table needs the run or the catch. Name one with "
                f"{table.options.how_column('run')} or {table.options.how_column('catch')}, "
                f"or give its file {table.options.how_join}."
            )
        run = counted * table.scale
    for year in table.years[run < 0.995 * table.escapement]:
        raise table.frame.error(
            f"the run of {year} is less than its escapement. Correct it; or if these are "
            f"each brood's returns, give {table.options.how('layout', 'brood')}.",
            table.row_of[int(year)],
        )
    if (apart := np.abs(table.escapement + catch - run) > 0.02 * run).any():
        table.doubt(
            f"the run of {spans(table.years[apart])} is not the escapement plus the catch. "
            "The catch is taken as the run less the escapement."
        )
        catch = np.where(apart, np.nan, catch)
    extras["run"] = np.where(np.isnan(run), table.escapement + catch, run)
    extras["catch"] = np.where(np.isnan(catch), np.maximum(run - table.escapement, 0), catch)
    extras["age_total"] = counted
    returns = moved(extras["run"][:, None] * shares, np.array([total_age_of(c) for c in classes]))
    return Fish(classes, shares, returns, all_ages(returns), extras)


def _composition(table: ByYear, run: Floats) -> tuple[tuple[str, ...], Floats, Floats]:
    """The ages, each year's shares of them, and the sum from which the shares came."""
    if table.options.age:
        table.frame.notes.append(f"Every fish is taken to return at age {table.options.age}.")
        return (str(table.options.age),), np.ones((len(table.years), 1)), np.ones(len(table.years))
    if not table.columns.ages:
        raise table.frame.error(
            "a run table needs columns of ages, such as 'Age4' or '1.2'. Name the first with "
            f"{table.options.how_column('ages')}, or give their file {table.options.how_join}. "
            "Only if every fish returns at one age, give that: for two years, "
            f"{table.options.how('age', '2')}."
        )
    classes, values = by_age(table, of_broods=False)
    if not are_shares(np.nansum(values, axis=1)):
        classes, values = without_empty_ages(table, classes, values)
    counted = np.nansum(values, axis=1)
    # An empty cell is a zero where the shares beside it are already the whole.
    whole = np.isclose(counted, 1, rtol=0.005) | (
        np.isclose(counted, 100, rtol=0.005) & are_shares(counted)
    )
    counted[(counted < speck_among(table, values)) | (np.isnan(values).any(axis=1) & ~whole)] = (
        np.nan
    )
    check_sums(table, values, counted, run, "run")
    if (unsampled := table.listed & np.isnan(counted)).any():
        table.frame.notes.append(f"No whole age sample in {spans(table.years[unsampled])}.")
    return classes, np.nan_to_num(values) / counted[:, None], counted

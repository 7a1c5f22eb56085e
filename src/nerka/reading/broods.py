"""The recruits of a table whose rows are brood years."""

import numpy as np
from numpy.typing import NDArray

from nerka.ages import total_age_of
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.composition import Fish, all_ages, are_shares, by_age, moved
from nerka.reading.records import Floats


def brood_table(table: ByYear) -> Fish:
    role = next((r for r in ("recruits", "returns", "run") if r in table.columns), None)
    if role is None and not table.columns.ages:
        role = "recruits"
    total = table.counts(role, "recruits") if role else np.full(len(table.years), np.nan)
    if not table.columns.ages:
        none = np.empty((len(table.years), 0))
        return Fish((), none, none, total, {})

    classes, values = by_age(table)
    ages = np.array([total_age_of(label) for label in classes])
    due = table.years[:, None] + ages
    values[_zeros_for_fish_at_sea(values, due)] = np.nan
    summed = values.sum(axis=1)
    summed[summed < SPECK] = np.nan
    if role is None and are_shares(summed):
        raise table.frame.error(
            "the age columns are shares, and no column is plainly the total. "
            f"Name it with {table.options.how_column('recruits')}."
        )
    partial = np.isfinite(total + table.escapement) & np.isnan(values).any(axis=1)
    if partial.any():
        text = "have a total although an age is missing. The total is used as it stands."
        table.doubt(text, table.years[partial])
    # The ages stand in for an empty total only where the two agree in the rows with both.
    ratio = (summed * table.scale / total)[np.isfinite(summed + total)]
    if role is None or (len(ratio) and abs(np.median(ratio) - 1) < 0.01):
        total = np.where(np.isnan(total), summed * table.scale, total)
    shares = values / summed[:, None]
    returns = shares * total[:, None] if are_shares(summed) else values * table.scale
    run = all_ages(moved(returns, -ages))
    extras = {"run": run, "catch": np.maximum(run - table.escapement, 0)}
    return Fish(classes, shares, returns, total, extras)


def _zeros_for_fish_at_sea(values: Floats, due: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Cells of zero that were due after the last year in which any fish came.

    A rare old age can truly be zero, so it takes a common age among them to mean "not yet".
    """
    later = (due > due[values > SPECK].max(initial=0)) & (values <= SPECK)
    by_age = np.nansum(values, axis=0)
    common = by_age > 0.05 * by_age.sum()
    return np.asarray(later & later[:, common].any())

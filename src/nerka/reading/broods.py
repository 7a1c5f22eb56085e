"""The recruits of a table whose rows are brood years."""

import numpy as np
from numpy.typing import NDArray

from nerka.ages import total_age_of
from nerka.reading.by_year import SPECK, ByYear, Mask, mostly_equal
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
from nerka.reading.records import Floats, spans

NEGLIGIBLE = 0.02  # of a usual brood
COMMON = 0.05
APART = 0.05  # the log ratio of a brood's total to the sum of its ages


def brood_table(table: ByYear) -> Fish:
    """The total of each complete brood, and its ages if the table has them."""
    role = next((r for r in ("recruits", "returns", "run") if r in table.columns), None)
    if role is None and not table.columns.ages:
        role = "recruits"
    total = table.counts(role, "recruits") if role else table.unknown
    if not table.columns.ages:
        none = np.empty((len(table.years), 0))
        return Fish((), none, none, total, {})

    classes, values = without_empty_ages(table, *by_age(table, of_broods=True))
    ages = np.array([total_age_of(label) for label in classes])
    if _are_of_the_run(table, values, ages, total):
        table.frame.notes.append(
            "The ages are those of each year's run, and are moved to its broods."
        )
        values = moved(values, ages)
    due = table.years[:, None] + ages
    speck = speck_among(table, values)
    values[_zeros_for_unknown(values, due, speck)] = np.nan
    summed = values.sum(axis=1)
    summed[summed < speck] = np.nan
    in_shares = are_shares(summed)
    if role is None and in_shares:
        raise table.frame.error(
            "the age columns are shares, and no column is plainly the total. "
            f"Name it with {table.options.how_column('recruits')}."
        )
    # The ages stand in for an empty total only where the two agree in the rows with both.
    ratio = (summed * table.scale / total)[np.isfinite(summed + total)]
    if role:
        keep = table.options.keep_totals
        kept = np.isin(table.years, table.years if keep is True else keep or [])
        check_sums(table, values, np.where(kept, np.nan, summed), total, "recruits")
        whole = np.nanmedian(summed) if in_shares else None
        total = np.where(kept, total, _complete(table, total, kept, values, due, whole))
    if role is None or (len(ratio) and abs(np.median(ratio) - 1) < 0.01):
        total = np.where(np.isnan(total), summed * table.scale, total)
    shares = values / summed[:, None]
    returns = shares * total[:, None] if in_shares else values * table.scale
    run = all_ages(moved(_as_fish(returns, total), -ages))
    extras = {"run": run, "catch": np.maximum(run - table.escapement, 0)}
    return Fish(classes, shares, returns, total, extras)


def _as_fish(returns: Floats, total: Floats) -> Floats:
    """As they are, if they are within a tenth of the totals, which may have unaged fish too."""
    fish = on_scale_of(total, returns)
    known = np.isfinite(fish) & (fish > 0)
    return (
        fish if known.any() and np.median(abs(returns[known] / fish[known] - 1)) > 0.1 else returns
    )


def on_scale_of(total: Floats, returns: Floats) -> Floats:
    """(brood, class) fish, from ages that may be in another unit, or only a sample.

    A sample says nothing of a brood's size, so it gives fish only where the total is known.
    """
    sums = returns.sum(axis=1)
    whole = np.isfinite(total) & (sums > SPECK)
    if not whole.any():
        return np.full_like(returns, np.nan)
    ratios = np.log(total[whole].clip(SPECK) / sums[whole])
    if np.median(abs(ratios - np.median(ratios))) > APART:
        return np.asarray(returns * (total / np.where(whole, sums, np.nan))[:, None])
    return np.asarray(returns * np.exp(np.median(ratios)))


def _are_of_the_run(table: ByYear, values: Floats, ages: NDArray[np.int64], total: Floats) -> bool:
    """Whether the ages beside a brood's total sum to it only along their diagonals."""
    across, diagonal = (fish.sum(axis=1) * table.scale for fish in (values, moved(values, ages)))
    return mostly_equal(diagonal, total) and not mostly_equal(across, total)


def _usual_shares(values: Floats) -> Floats:
    """Each age's part of a brood, from the broods in which that age is known."""
    means = np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
    return np.asarray(means / max(means.sum(), SPECK))


def _zeros_for_unknown(values: Floats, due: NDArray[np.int64], speck: float) -> Mask:
    """Cells of zero that were due in a year with no fish: one still to come, or not sampled.

    A rare age can truly be zero, so it takes a common age among them to mean "not yet", and
    most of a run to mean "not sampled".
    """
    zero, seen = values <= speck, np.unique(due[values > speck])
    by_age = np.nansum(values, axis=0)
    later = zero & (due > seen.max(initial=0))
    later &= later[:, by_age > COMMON * by_age.sum()].any()
    first = due.min()
    weights = (zero * _usual_shares(values)).ravel()
    lacking = np.bincount((due - first).ravel(), weights)[due - first]
    # In a stock of one age, a year with no fish is only a brood that failed.
    broods = np.nansum(values, axis=1, keepdims=True) > speck
    return np.asarray(later | (zero & broods & ~np.isin(due, seen) & (lacking > 0.5)))


def _complete(
    table: ByYear,
    total: Floats,
    kept: Mask,
    values: Floats,
    due: NDArray[np.int64],
    whole: float | None,
) -> Floats:
    """The totals, less those that only sum the ages seen so far. `whole` is the sum of shares."""
    missing, usual = np.isnan(values), _usual_shares(values)
    seen = np.unique(due[values > speck_among(table, values)])
    at_foot = np.cumsum(~missing[::-1], axis=0)[::-1] == 0
    at_head = np.cumsum(~missing, axis=0) == 0
    # An age with gaps elsewhere may be left empty for zero, if other fish came in that year.
    has_gaps = (missing & ~at_foot & ~at_head)[np.isfinite(total)].any(axis=0)
    unseen = missing & (~np.isin(due, seen) | (at_foot & ~has_gaps))
    so_far = np.nansum(values, axis=1)
    is_sum = so_far >= 0.99 * whole if whole else so_far * table.scale >= 0.99 * total
    counted = np.isfinite(total + table.escapement) & ~kept
    lacks = ((unseen & at_foot) @ usual > NEGLIGIBLE) | (unseen @ usual > COMMON)
    running = counted & is_sum & lacks
    if running.any():
        table.frame.notes.append(
            f"The totals of broods {spans(table.years[running])} are only the sum of the ages "
            "counted so far, and ages that matter are missing. To use them all the same, give "
            f"{table.options.how_keep_totals}."
        )
    aged = ~missing.all(axis=1) | at_foot.all(axis=1)
    table.doubt(
        "have a total although an age is missing. The total is used as it stands. If that is "
        f"meant, give {table.options.how_keep_totals}.",
        counted & ~running & aged & (missing @ usual > NEGLIGIBLE),
    )
    return np.where(running, np.nan, total)

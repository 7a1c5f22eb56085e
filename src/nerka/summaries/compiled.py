"""The reduction's loops, compiled. They take half a second to load, so small runs do without."""

import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from nerka.simulation import lanes
from nerka.simulation.compiling import between, entry, in_any_order, part
from nerka.simulation.lanes import STRIP, WIDTH, LaneArray, read_across
from nerka.summaries.loops import BUCKETS, COUNT_BITS, ZERO, Counts, Keys, Loops, singles
from nerka.summaries.series import Values

# A loop that cannot be vectorized is fed by one that can, through so many values in the cache.
_STRETCH = 2048


class Compiled(Loops):
    """Each does as in `Loops`, to which it leaves the types that it is not compiled for."""

    def __init__(self) -> None:
        self._room = _Room()

    def by_label(self, values: Values) -> Values:
        """Small whole numbers come out as floats."""
        replicates, years, labels = values.shape
        if years * labels < WIDTH or not np.can_cast(values.dtype, np.float32):
            return super().by_label(values)
        table = np.ascontiguousarray(values, np.float32).reshape(replicates, -1)
        rows, places = _layout(*values.shape)
        _turn(table, rows, places, turned := lanes.empty(len(places), len(rows)))
        by_year = lanes.floats(turned).reshape(labels, years, -1)
        return by_year[..., :replicates].swapaxes(1, 2)

    def over_labels(self, values: Values) -> Values:
        """The labels are added in order."""
        labels, replicates, years = values.shape
        rows = np.ascontiguousarray(values.swapaxes(1, 2)).reshape(labels, -1)
        return _summed(rows).reshape(years, replicates).T

    def over_years(self, series: Values) -> Values:
        """The years are added in order."""
        return np.asarray(_summed(np.ascontiguousarray(series.T)) / series.shape[1])

    def ahead(self, own: Values, other: Values, share: float) -> Values:
        """The series must have one shape, for compiled code would read past an end."""
        if own.shape != other.shape:
            raise ValueError("the series differ in shape")
        ours, theirs = (np.ascontiguousarray(each.T, float) for each in (own, other))
        _ahead(ours, theirs, share, np.zeros(len(own)), found := np.zeros(len(ours), np.int64))
        return found

    def by_batch(self, values: Values, batches: Values, size: int) -> Values:
        """The values are added in order."""
        if values.shape != batches.shape[1:]:  # Compiled code would read past the end.
            raise ValueError("there must be one value for each replicate")
        _by_batch(np.ascontiguousarray(values), batches, sums := np.zeros(size))
        return sums

    def total(self, values: Values) -> tuple[float, int]:
        """One value for each replicate is too few to gain by compiling."""
        is_series = values.ndim > 1 and values.dtype.char in "fd"
        return _total(values.ravel("K")) if is_series else super().total(values)

    def count(self, values: Values) -> Counts:
        """There must be fewer than 2**32 values."""
        room = self._room
        found = _count(singles(values).view(np.uint32), room.stretch, room.table, room.counts)
        return room.counts[:found].copy()

    def pick(self, values: Values, buckets: Sequence[int]) -> Keys:
        """The buckets must be odd, as all that need a second pass are."""
        bits, room = singles(values).view(np.uint32), self._room
        wanted = np.array([bucket // 2 for bucket in buckets], np.uint16)
        keys = np.empty(len(bits), np.uint32)
        marks = room.marks, room.marks.view(np.uint64)
        return keys[: _pick(bits, wanted, room.tops, *marks, room.stretch, keys)].copy()


class _Room(threading.local):
    """Each thread's working memory. The table is left zeroed."""

    def __init__(self) -> None:
        self.table, self.counts = np.zeros(BUCKETS, np.uint32), np.empty(BUCKETS + 1, np.int64)
        self.stretch, self.tops = np.empty(_STRETCH, np.uint32), np.empty(_STRETCH, np.uint16)
        self.marks = np.empty(_STRETCH, np.uint8)


COMPILED = Compiled()


@lru_cache(maxsize=32)
def _layout(replicates: int, years: int, labels: int) -> tuple[LaneArray, Values]:
    """The rows of each group of lanes, and where each of a row's values goes.

    Lanes are floats, which hold a row's number exactly in any slab.
    """
    places = np.arange(labels * years, dtype=np.uint64).reshape(labels, years).T.ravel()
    return lanes.pack(np.arange(replicates)), places


def _summed(rows: Values) -> Values:
    if rows.dtype.char not in "fd?":
        return np.asarray(rows.sum(axis=0, dtype=float))
    _add_rows(rows.view(np.uint8) if rows.dtype == bool else rows, sums := np.zeros(rows.shape[1]))
    return sums


@entry
def _turn(table: Values, rows: LaneArray, places: Values, turned: LaneArray) -> None:
    for start in range(0, len(places), WIDTH):
        first = min(start, len(places) - WIDTH)
        for group in range(len(rows)):
            own = rows[group]
            for column in range(first, first + WIDTH, STRIP):
                strip = read_across(table, own, column)
                for step in range(STRIP):
                    turned[places[np.uint64(column + step)], group] = strip[step]


@entry
def _add_rows(rows: Values, sums: Values) -> None:
    for first in range(0, len(sums), _STRETCH):
        some = sums[first : first + _STRETCH]
        for number in range(len(rows)):
            row = rows[number, first : first + _STRETCH]
            for index in range(len(some)):
                some[index] += row[index]


@entry
def _ahead(own: Values, other: Values, share: float, leads: Values, found: Values) -> None:
    for year in range(len(own)):
        count = 0
        for index in range(len(leads)):
            leads[index] = lead = leads[index] + (own[year, index] - other[year, index] * share)
            count += lead >= 0
        found[year] = count


@entry
def _by_batch(values: Values, batches: Values, sums: Values) -> None:
    for own in batches:
        for index in range(len(values)):
            sums[np.uint64(own[index])] += values[index]


@in_any_order
def _total(values: Values) -> tuple[float, int]:
    total = 0.0
    for index in range(len(values)):
        total += np.float64(values[index])
    if total == total:
        return total, len(values)
    total, count = 0.0, 0
    for index in range(len(values)):
        present = values[index] == values[index]
        total += np.float64(values[index]) if present else 0.0
        count += present
    return total, count


@part
def _key(bits: int) -> np.uint32:
    """The casts keep numba from widening it, which would halve the numbers in a vector."""
    return np.uint32(-bits if bits >> 31 else bits + ZERO)


@entry
def _count(bits: Keys, buckets: Keys, table: Keys, counts: Counts) -> int:
    least, most = np.uint32(BUCKETS), np.uint32(0)
    for first in range(0, len(bits), _STRETCH):
        some = bits[first : first + _STRETCH]
        for index in range(len(some)):
            key = _key(some[index])
            buckets[index] = bucket = np.uint32(2 * (key >> 16) + (key & 0xFFFF != 0))
            least, most = min(least, bucket), max(most, bucket)
        for index in range(len(some)):
            table[buckets[index]] += 1
    found = np.uint64(0)
    for first in range(least, most + 1, 256):
        some, any_there = table[first : first + 256], np.uint32(0)
        for index in range(len(some)):
            any_there = max(any_there, some[index])
        for index in range(len(some) if any_there else 0):
            counts[found] = (first + index) << COUNT_BITS | some[index]
            found += np.uint64(some[index] != 0)
            some[index] = 0
    return int(found)


@entry
def _pick(
    bits: Keys,
    wanted: NDArray[np.uint16],
    tops: NDArray[np.uint16],
    marks: NDArray[np.uint8],
    eights: NDArray[np.uint64],
    marked: Keys,
    keys: Keys,
) -> int:
    """`eights` is the memory of `marks`. Few values are wanted, so most eights can be skipped."""
    found = np.uint64(0)
    for first in range(0, len(bits), _STRETCH):
        some, count = bits[first : first + _STRETCH], np.uint64(0)
        for index in range(len(some)):
            key = _key(some[index])
            tops[index] = key >> 16 if key & 0xFFFF else 0xFFFF  # which is a NaN's
        marks[:] = 0
        for top in wanted:
            for index in range(len(some)):
                marks[index] |= tops[index] == top
        for index in range(len(eights)):
            marked[count] = index
            count += np.uint64(eights[index] != 0)
        for eight in marked[:count]:
            for index in between(8 * eight, min(8 * eight + 8, len(some))):
                keys[found] = some[index]
                found += np.uint64(marks[index])
    for index in range(found):
        keys[index] = _key(keys[index])
    return int(found)

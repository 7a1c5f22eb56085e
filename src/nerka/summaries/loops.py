"""The reduction's loops over every value, in numpy. `compiled.py` has a faster twin of each.

A value's *key* is its single-precision bits as an integer in the same order. Keys with the same
leading 16 bits share a *bucket*. A key whose last 16 bits are zero has an even bucket to itself, so
zeros and small whole numbers, which tie by the million, are known from their bucket alone.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nerka.summaries.series import Values

BUCKETS, ZERO = 2**17 + 1, 2**31
COUNT_BITS = 40
Keys = NDArray[np.uint32]
Counts = NDArray[np.int64]  # in order: each bucket that has any, over `COUNT_BITS` for how many


class Loops:
    """They take a series in any layout, and are fastest if a year's replicates are together."""

    def by_label(self, values: Values) -> Values:
        """(replicate, year, label) as (label, replicate, year), in the fastest layout."""
        return np.ascontiguousarray(values.T).swapaxes(1, 2)

    def over_labels(self, values: Values) -> Values:
        """The sum, in double precision, of what `by_label` gave."""
        return np.asarray(values.sum(axis=0, dtype=float))

    def over_years(self, series: Values) -> Values:
        """Each replicate's mean."""
        return np.asarray(series.mean(axis=1, dtype=float))

    def ahead(self, own: Values, other: Values, share: float) -> Values:
        """By year: the replicates whose sum so far is at least a share of the other series'."""
        lead = own - np.multiply(other, share, dtype=float)
        return np.asarray(np.count_nonzero(lead.cumsum(axis=1) >= 0, axis=0))

    def by_batch(self, values: Values, batches: Values, size: int) -> Values:
        """The sum in each of `size` batches. Each row of `batches` puts every value in one."""
        return np.bincount(batches.ravel(), np.tile(values, len(batches)), size)

    def total(self, values: Values) -> tuple[float, int]:
        """The sum of those that are not NaN, and their number."""
        if values.dtype == bool:
            return int(np.count_nonzero(values)), values.size
        if np.isnan(total := values.sum(dtype=float)):
            return np.nansum(values, dtype=float), values.size - int(np.isnan(values).sum())
        return total, values.size

    def count(self, values: Values) -> Counts:
        """How many are in each bucket."""
        counts = np.bincount(_buckets(_keys(values)))
        return (buckets := np.flatnonzero(counts)) << COUNT_BITS | counts[buckets]

    def pick(self, values: Values, buckets: Sequence[int]) -> Keys:
        """The keys of those in some buckets, in any order."""
        keys, wanted = _keys(values), np.zeros(BUCKETS, bool)
        wanted[list(buckets)] = True
        return np.asarray(keys[wanted[_buckets(keys)]], np.uint32)


PLAIN = Loops()


def singles(values: Values) -> NDArray[np.float32]:
    """Flat, in the order of their memory."""
    return values.astype(np.float32, copy=False).ravel("K")


def _keys(values: Values) -> NDArray[np.int64]:
    bits = singles(values).view(np.int32).astype(np.int64)
    return np.where(bits < 0, -bits, bits + ZERO)


def _buckets(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    return (keys >> 16) + (keys + 0xFFFF >> 16)

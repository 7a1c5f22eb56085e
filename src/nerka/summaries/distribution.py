"""Exact statistics of more values than memory holds, from two passes over them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

QUANTILES = {f"q{percent:g}": percent / 100 for percent in (2.5, 5, 25, 50, 75, 95, 97.5)}
_BUCKETS = 2**16
_SIGN = np.uint32(2**31)


class Distribution:
    """Give it every batch through `add`; then, for quantiles, each again through `refine`.

    NaN marks a value to leave out. Quantiles are numpy's default ones, of the values in single
    precision: the first pass counts values by their leading 16 bits, which places each quantile
    in one bucket, and the second keeps only those buckets.
    """

    def __init__(self, *, quantiles: bool) -> None:
        self.count = self.left_out = 0
        self._mean = self._squares = 0.0
        self._histogram = np.zeros(_BUCKETS if quantiles else 0, np.int64)
        self._wanted: NDArray[np.bool_] | None = None
        self._keys = np.empty(0, np.uint32)
        self._repeats: NDArray[Any] = np.empty(0)

    def add(self, batch: NDArray[Any]) -> None:
        """The first pass."""
        values = _present(batch)
        self.left_out += batch.size - len(values)
        if not len(values):
            return
        # Chan et al. (1979): sums of squares merge without losing precision.
        mean = float(values.mean(dtype=float))
        step, count = mean - self._mean, self.count + len(values)
        deviations = np.subtract(values, mean, dtype=float)
        self._squares += float(np.einsum("i,i", deviations, deviations))
        self._squares += step**2 * self.count * len(values) / count
        self._mean += step * (len(values) / count)
        self.count = count
        if len(self._histogram):
            self._histogram += np.bincount(_sortable(values) >> 16, minlength=_BUCKETS)

    def refine(self, batch: NDArray[Any]) -> None:
        """The second pass."""
        if not (len(self._histogram) and self.count):
            return
        if self._wanted is None:
            places = np.array(list(QUANTILES.values())) * (self.count - 1)
            ranks = np.concatenate([np.floor(places), np.ceil(places)])
            self._wanted = np.zeros(_BUCKETS, bool)
            self._wanted[np.searchsorted(self._histogram.cumsum(), ranks, "right")] = True
        keys = _sortable(_present(batch))
        keys, repeats = np.unique(keys[self._wanted.take(keys >> 16)], return_counts=True)
        self._keys, which = np.unique(np.concatenate([self._keys, keys]), return_inverse=True)
        self._repeats = np.bincount(which, np.concatenate([self._repeats, repeats]))

    def statistics(self) -> dict[str, float]:
        """`count`, `left_out`, `mean`, `standard_error` and the quantiles; NaN where undefined."""
        count = self.count
        found = {"count": count, "left_out": self.left_out, "mean": self._mean if count else np.nan}
        found["standard_error"] = (
            (self._squares / (count - 1) / count) ** 0.5 if count > 1 else np.nan
        )
        if self._wanted is None:
            return found | dict.fromkeys(QUANTILES, np.nan)
        passed_over = np.where(self._wanted, 0, self._histogram).cumsum()[self._keys >> 16]
        ends = passed_over + self._repeats.cumsum()
        values = np.where(self._keys & _SIGN, self._keys ^ _SIGN, ~self._keys).view(np.float32)
        for name, share in QUANTILES.items():
            place = share * (count - 1)
            ranks = [np.floor(place), np.ceil(place)]
            below, above = values[np.searchsorted(ends, ranks, "right")].tolist()
            # Digits past the seventh would be the noise of single precision.
            found[name] = float(f"{below + (above - below) * (place % 1):.7g}")
        return found


def _present(batch: NDArray[Any]) -> NDArray[Any]:
    values = batch.ravel()
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values


def _sortable(values: NDArray[Any]) -> NDArray[np.uint32]:
    """Single-precision values as unsigned integers in the same order."""
    bits = values.astype(np.float32, copy=False).view(np.int32)
    return bits.view(np.uint32) ^ ((bits >> 31).view(np.uint32) | _SIGN)

"""Exact means and quantiles of more values than memory holds, from two passes in any parts.

A value's *key* is its single-precision bits as an integer in the same order. The first pass counts
keys by their leading 16 bits, which places each quantile in one *bucket*; the second picks out the
keys of those buckets. A key whose last 16 bits are zero has an even bucket to itself, so zeros and
small whole numbers, which tie by the million, need no second pass.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

QUANTILES = {f"q{percent:g}": percent / 100 for percent in (2.5, 5, 25, 50, 75, 95, 97.5)}
BUCKETS, _ZERO = 2**17 + 1, 2**31
_MINUS_INFINITY, _INFINITY = 2 * 0x0080, 2 * 0xFF80  # their buckets; NaNs are beyond them
_MOST_APART = 16  # parts whose counts are held before they are added up
State = NDArray[np.float64]  # what a part of the values has come to, for `merge`
Keys = NDArray[np.uint32]


class Distribution:
    """Give it every batch through `add`; then, for quantiles, each again through `pick`.

    NaN marks a value to leave out. Quantiles are numpy's default ones, of the values in single
    precision. `compiled` loops take half a second to load, and are several times as fast.
    """

    def __init__(self, *, quantiles: bool, compiled: bool = False) -> None:
        self.quantiles, self.compiled = quantiles, compiled
        self.count, self.left_out, self.total = 0, 0, 0.0
        self._counted: list[tuple[NDArray[Any], NDArray[Any]]] = []  # buckets, and their counts

    def add(self, batch: NDArray[Any]) -> None:
        """The first pass."""
        singles = batch.ravel() if batch.dtype == np.float32 else None
        if self.compiled:
            from nerka.summaries import compiled as counting
        if self.compiled and singles is not None:
            total, count = counting.total(singles)
        elif batch.dtype == bool:
            total, count = int(np.count_nonzero(batch)), batch.size
        elif np.isnan(total := batch.sum(dtype=float)):
            total, count = np.nansum(batch, dtype=float), batch.size - int(np.isnan(batch).sum())
        else:
            count = batch.size
        self.count, self.left_out = self.count + count, self.left_out + batch.size - count
        self.total += float(total)
        if self.quantiles and count:
            singles = _singles(batch) if singles is None else singles
            self._counted.append(counting.count(singles) if self.compiled else _count(singles))

    def state(self) -> State:
        """After the first pass."""
        return np.concatenate([[self.count, self.left_out, self.total], *self._histogram()])

    def merge(self, state: State) -> None:
        """Take in another part's first pass."""
        self.count, self.left_out = self.count + int(state[0]), self.left_out + int(state[1])
        self.total += state[2]
        buckets, counts = state[3:].reshape(2, -1)
        self._counted.append((buckets.astype(np.int64), counts))
        if len(self._counted) > _MOST_APART:
            self._histogram()

    def _histogram(self) -> tuple[NDArray[Any], NDArray[Any]]:
        if len(self._counted) > 1:
            buckets, counts = map(np.concatenate, zip(*self._counted, strict=True))
            order = buckets.argsort(kind="stable")  # which only merges runs that are in order
            starts = np.flatnonzero(np.diff(buckets := buckets[order], prepend=-1))
            self._counted = [(buckets[starts], np.add.reduceat(counts[order], starts, dtype=float))]
        buckets, counts = self._counted[0] if self._counted else (np.zeros(0, int), np.zeros(0))
        numbers = (buckets >= _MINUS_INFINITY) & (buckets <= _INFINITY)
        return buckets[numbers], counts[numbers]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        """For the values on each side of each quantile: the bucket, and the rank within it."""
        if not (self.quantiles and self.count):
            return []
        buckets, counts = self._histogram()
        places = np.array(list(QUANTILES.values())) * (self.count - 1)
        ranks = np.stack([np.floor(places), np.ceil(places)], axis=1).ravel()
        found = np.searchsorted(ends := counts.cumsum(), ranks, "right")
        within = (ranks - ends[found] + counts[found]).astype(int)
        return list(zip(buckets[found].tolist(), within.tolist(), strict=True))

    @property
    def wanted(self) -> list[int]:
        """The buckets that need a second pass, once the first is whole."""
        return sorted({bucket for bucket, _ in self._places if bucket % 2})

    def statistics(self, picked: Sequence[Keys] = ()) -> dict[str, float]:
        """`count`, `left_out`, `mean` and the quantiles; NaN where undefined.

        `picked` are the results of the second pass.
        """
        found = {"count": self.count, "left_out": self.left_out} | dict.fromkeys(QUANTILES, np.nan)
        found["mean"] = self.total / self.count if self.count else np.nan
        if not self._places:
            return found
        keys, repeats = _unpacked(picked)
        ends, values = np.concatenate([[0], repeats.cumsum(dtype=np.int64)]), []
        for bucket, rank in self._places:
            key = bucket // 2 << 16
            if bucket % 2:
                before = ends[np.searchsorted(keys, np.uint64(key))]
                key = int(keys[np.searchsorted(ends, before + rank, "right") - 1])
            size = float(np.uint32(abs(key - _ZERO)).view(np.float32))
            values.append(size if key >= _ZERO else -size)
        for (name, share), below, above in zip(
            QUANTILES.items(), values[::2], values[1::2], strict=False
        ):
            # Digits past the seventh would be the noise of single precision.
            found[name] = float(f"{below + (above - below) * (share * (self.count - 1) % 1):.7g}")
        return found


def pick(batch: NDArray[Any], buckets: Sequence[int], *, compiled: bool) -> Keys:
    """The keys in some buckets: their number, each once; then any ties' places and counts."""
    wanted, singles = np.zeros(BUCKETS, bool), _singles(batch)
    wanted[list(buckets)] = True
    if compiled:
        from nerka.summaries import compiled as counting

        keys = counting.pick(singles, wanted)
    else:
        every = _keys(singles)
        keys = every[wanted[_buckets(every)]].astype(np.uint32)
    keys.sort()
    edges = np.ones(len(keys) + 1, bool)
    edges[1:-1] = keys[1:] != keys[:-1]
    starts = np.flatnonzero(edges)
    starts, repeats = starts[:-1], starts[1:] - starts[:-1]
    ties = np.flatnonzero(repeats > 1)
    return np.concatenate([[len(starts)], keys[starts], ties, repeats[ties]]).astype(np.uint32)


def _unpacked(picked: Sequence[Keys]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The keys in order, some perhaps several times, and the count of each."""
    pairs: list[NDArray[Any]] = [np.zeros(0, np.uint64)]
    for own in picked:
        pairs.append(own[1 : 1 + own[0]].astype(np.uint64) << 32 | 1)
        ties, repeats = own[1 + own[0] :].reshape(2, -1)
        pairs[-1][ties] += repeats - 1
    ordered = np.sort(np.concatenate(pairs))
    return ordered >> 32, ordered & 0xFFFFFFFF


def _singles(batch: NDArray[Any]) -> NDArray[np.float32]:
    return np.ascontiguousarray(batch, np.float32).ravel()


def _keys(values: NDArray[np.float32]) -> NDArray[np.int64]:
    bits = values.view(np.int32).astype(np.int64)
    return np.where(bits < 0, -bits, bits + _ZERO)


def _buckets(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    return (keys >> 16) + (keys + 0xFFFF >> 16)


def _count(values: NDArray[np.float32]) -> tuple[NDArray[Any], NDArray[Any]]:
    counts = np.bincount(_buckets(_keys(values)))
    return (buckets := np.flatnonzero(counts)), counts[buckets]

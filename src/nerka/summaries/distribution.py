"""Exact means and quantiles of more values than memory holds, from two passes in any parts.

The first pass counts the values by bucket (see `loops.py`), which places each quantile in one; the
second picks out the keys of those buckets.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.summaries.loops import COUNT_BITS, PLAIN, ZERO, Counts, Keys, Loops

QUANTILES = {f"q{percent:g}": percent / 100 for percent in (2.5, 5, 25, 50, 75, 95, 97.5)}
_NUMBERS = np.array([2 * 0x0080, 2 * 0xFF80 + 1]) << COUNT_BITS  # NaNs' buckets are beyond these.
_HOW_MANY = (1 << COUNT_BITS) - 1
_MOST_APART = 16  # parts whose counts are held before they are added up
State = NDArray[np.float64]  # what a part of the values has come to, for `merge`


class Distribution:
    """Give it every batch through `add`; then, for quantiles, each again through `pick`.

    NaN marks a value to leave out. Quantiles are numpy's default ones, of the values in single
    precision.
    """

    def __init__(self, *, quantiles: bool) -> None:
        self.quantiles = quantiles
        self.count, self.left_out, self.total = 0, 0, 0.0
        self._counted: list[Counts] = []

    def add(self, batch: NDArray[Any], loops: Loops = PLAIN) -> None:
        """The first pass."""
        total, count = loops.total(batch)
        self.count, self.left_out = self.count + count, self.left_out + batch.size - count
        self.total += float(total)
        if self.quantiles and count:
            self._counted.append(loops.count(batch))

    def state(self) -> State:
        """After the first pass. Past its third number come the bits of integers: only copy them."""
        return np.concatenate([[self.count, self.left_out, self.total], self._counts().view(float)])

    def merge(self, state: State) -> None:
        """Take in another part's first pass."""
        count, left_out, total = state[:3].tolist()
        self.count, self.left_out = self.count + int(count), self.left_out + int(left_out)
        self.total += total
        if self.quantiles:
            self._counted.append(state[3:].view(np.int64).copy())
        if len(self._counted) > _MOST_APART:
            self._counts()

    def _counts(self) -> Counts:
        counts = np.concatenate(self._counted) if self._counted else np.zeros(0, np.int64)
        if len(self._counted) > 1 and len(counts):
            counts.sort()
            edges = _edges(counts >> COUNT_BITS)
            sums = np.add.reduceat(counts & _HOW_MANY, edges[:-1])
            self._counted = [counts := counts[edges[:-1]] & ~_HOW_MANY | sums]
        return counts[slice(*counts.searchsorted(_NUMBERS))]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        """For the values on each side of each quantile: the bucket, and the rank within it."""
        if not (self.quantiles and self.count):
            return []
        buckets, counts = np.divmod(self._counts(), 1 << COUNT_BITS)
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
        (keys, ends), values = _unpacked(picked), []
        for bucket, rank in self._places:
            key = bucket // 2 << 16
            if bucket % 2:
                before = ends[np.searchsorted(keys, np.uint32(key))]
                key = int(keys[np.searchsorted(ends, before + rank, "right") - 1])
            size = float(np.uint32(abs(key - ZERO)).view(np.float32))
            values.append(size if key >= ZERO else -size)
        for (name, share), below, above in zip(
            QUANTILES.items(), values[::2], values[1::2], strict=False
        ):
            # Digits past the seventh would be the noise of single precision.
            found[name] = float(f"{below + (above - below) * (share * (self.count - 1) % 1):.7g}")
        return found


def pick(batch: NDArray[Any], buckets: Sequence[int], loops: Loops) -> Keys:
    """The keys in some buckets: their number, each once; then those that tie, and their counts."""
    keys = loops.pick(batch, buckets)
    keys.sort()
    edges = _edges(keys)
    starts, repeats = edges[:-1], edges[1:] - edges[:-1]
    keys, ties = keys[starts], (repeats > 1).nonzero()
    return np.concatenate([[len(keys)], keys, keys[ties], repeats[ties]]).astype(np.uint32)


def _unpacked(picked: Sequence[Keys]) -> tuple[Keys, NDArray[np.int64]]:
    """The keys in order, some perhaps several times; and the values before each, and in all."""
    keys, tied, repeats = ([np.zeros(0, np.uint32)] for _ in range(3))
    for own in picked:
        ties = 1 + int(own[0])
        counts = (ties + len(own)) // 2
        keys.append(own[1:ties])
        tied.append(own[ties:counts])
        repeats.append(own[counts:])
    (ordered := np.concatenate(keys)).sort()
    ends = np.ones(len(ordered) + 1, np.int64)
    ends[0] = 0
    np.add.at(ends, ordered.searchsorted(np.concatenate(tied)) + 1, np.concatenate(repeats) - 1)
    return ordered, ends.cumsum(out=ends)


def _edges(ordered: NDArray[Any]) -> NDArray[np.intp]:
    """Where each run of equal values starts, and where the last ends."""
    edges = np.ones(len(ordered) + 1, bool)
    edges[1:-1] = ordered[1:] != ordered[:-1]
    return edges.nonzero()[0]

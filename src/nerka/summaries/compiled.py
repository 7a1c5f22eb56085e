"""The loops over every value of a large run, compiled. Each has a twin in `distribution.py`."""

import threading

import numpy as np
from numpy.typing import NDArray

from nerka.simulation.compiling import entry, in_any_order, part
from nerka.summaries.distribution import BUCKETS, Keys

Singles = NDArray[np.float32]
Counts = NDArray[np.int32]
_own = threading.local()


@part
def _key(bits: int) -> int:
    size = np.int64(bits) & 0x7FFFFFFF
    return int(0x80000000 - size if bits >> 31 else 0x80000000 + size)


@part
def _bucket(key: int) -> int:
    return int(np.uint64((key >> 16) + ((key + 0xFFFF) >> 16)))


@in_any_order
def _sum(values: Singles) -> tuple[float, int]:
    total, count = 0.0, 0
    for index in range(len(values)):
        present = values[index] == values[index]
        total += np.float64(values[index]) if present else 0.0
        count += present
    return total, count


@entry
def _count(bits: Keys, table: Counts, buckets: Counts, counts: Counts) -> int:
    for index in range(len(bits)):
        table[np.uint64(_bucket(_key(bits[index])))] += 1
    found = 0
    for first in range(0, len(table), 256):
        some, any_there = table[first : first + 256], 0
        for index in range(len(some)):
            any_there |= some[index]
        for index in range(len(some) if any_there else 0):
            if some[index]:
                buckets[found], counts[found], some[index] = first + index, some[index], 0
                found += 1
    return found


@entry
def _pick(bits: Keys, wanted: NDArray[np.bool_], keys: Keys) -> int:
    found = 0
    for index in range(len(bits)):
        keys[np.uint64(found)] = key = _key(bits[index])
        found += wanted[np.uint64(_bucket(key))]
    return found


def total(values: Singles) -> tuple[float, int]:
    """The sum of those that are not NaN, and their number."""
    return _sum(values)


def count(values: Singles) -> tuple[Counts, Counts]:
    """The buckets that have any, and how many."""
    if not hasattr(_own, "tables"):
        _own.tables = np.zeros((3, BUCKETS), np.int32)
    found = _count(values.view(np.uint32), *_own.tables)
    return _own.tables[1, :found].copy(), _own.tables[2, :found].copy()


def pick(values: Singles, wanted: NDArray[np.bool_]) -> Keys:
    """The keys of those in the wanted buckets."""
    keys = np.empty(len(values), np.uint32)
    return keys[: _pick(values.view(np.uint32), wanted, keys)].copy()

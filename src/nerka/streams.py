"""Random streams, found by name rather than by order."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Replicates that share a generator. Changing it changes every simulated number.
GROUP = 256


def stream(seed: int, purpose: str, name: str = "", group: int = 0) -> np.random.Generator:
    """The generator for one purpose, one stock or district, and one group of replicates."""
    digest = hashlib.sha256(json.dumps([purpose, name]).encode()).digest()
    words = np.frombuffer(digest, "<u4").tolist()
    return np.random.Generator(
        np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(*words, group)))
    )


def by_replicate(
    draw: Callable[[np.random.Generator, tuple[int, int]], NDArray[Any]],
    key: tuple[int, str, str],
    replicates: range,
    length: int,
) -> NDArray[Any]:
    """Draws of shape (replicate, length) from the streams of `key`: seed, purpose and name.

    A replicate's values depend neither on which others are asked for nor on `length`.
    """
    groups = range(replicates.start // GROUP, (replicates.stop - 1) // GROUP + 1)
    whole = np.concatenate([draw(stream(*key, group), (length, GROUP)).T for group in groups])
    skipped = replicates.start % GROUP
    return whole[skipped : skipped + len(replicates)]

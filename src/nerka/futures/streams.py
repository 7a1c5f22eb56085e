"""The random numbers of a range of replicates, by year or by brood."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.case import Case
from nerka.streams import by_replicate

Singles = NDArray[np.float32]
Draw = Callable[[Generator, tuple[int, int]], NDArray[Any]]


class Streams:
    """Each array is (replicate, ...). Broods start `lead` years before the first year."""

    def __init__(self, case: Case, replicates: range, lead: int) -> None:
        self.case, self.study, self.replicates = case, case.study, replicates
        self.lead = lead
        self.broods = np.arange(case.first_year - lead, case.years.stop)

    def of(self, draw: Draw, purpose: str, name: str, length: int) -> NDArray[Any]:
        """So many numbers for each replicate."""
        return by_replicate(draw, (self.study.seed, purpose, name), self.replicates, length)

    def by_year(self, draw: Draw, purpose: str, name: str = "") -> NDArray[Any]:
        """One for each simulated year."""
        return self.of(draw, purpose, name, self.study.years)

    def by_brood(self, draw: Draw, purpose: str, name: str) -> NDArray[Any]:
        """The broods before the first year count backward, so no other stock's ages move them."""
        earlier = self.of(draw, f"earlier {purpose}", name, self.lead)[:, ::-1]
        return np.concatenate([earlier, self.by_year(draw, purpose, name)], axis=1)


def normal(generator: Generator, shape: tuple[int, int]) -> Singles:
    """Standard normals."""
    return generator.standard_normal(shape, np.float32)

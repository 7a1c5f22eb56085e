"""A range of one policy's replicates, small enough to hold in memory."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from nerka.errors import RunError
from nerka.settings.consistency import TOTAL
from nerka.settings.policies import Policy
from nerka.settings.schema import Study
from nerka.settings.status import POINTS
from nerka.summaries.loops import PLAIN, Loops
from nerka.summaries.parts import part_size
from nerka.summaries.scores import Quantity, fishery_wide
from nerka.summaries.series import YEAR, Series, Values, counted, cycle_of
from nerka.variables import VARIABLES

Reader = Callable[[str], Values]  # from a variable's name to its (replicate, year, ...) values
Kept = TypeVar("Kept")


class Slab(Series):
    """The policy's series. Each variable is read once, when it is first asked for.

    `rival` has the same futures under the baseline. It is None if this is the baseline.
    """

    def __init__(
        self,
        study: Study,
        first_year: int,
        numbers: range,
        policy: Policy,
        read: Reader,
        rival: "Slab | None",
    ) -> None:
        self.study, self.numbers, self.policy, self.rival = study, numbers, policy, rival
        self.calendar, self.read = np.arange(first_year, first_year + study.years), read
        self._kept: dict[object, Any] = {}

    @cached_property
    def loops(self) -> Loops:
        """Compiled, if the study's replicates are more than one part."""
        if self.study.replicates <= part_size(self.study):
            return PLAIN
        from nerka.summaries.compiled import COMPILED

        return COMPILED

    def __getitem__(self, name: str) -> Values:
        variable, _, label = name.partition(":")
        if variable == YEAR:
            return self.calendar[None]
        return self.each(variable)[label] if label else self.total(variable)

    def __iter__(self) -> Iterator[str]:
        return iter(fishery_wide(self.study))

    def __len__(self) -> int:
        return len(fishery_wide(self.study))

    def kept(self, key: object, work: Callable[[], Kept]) -> Kept:
        """Something that is worked out once. The baseline's serves every policy."""
        if key not in self._kept:
            self._kept[key] = work()
        found: Kept = self._kept[key]
        return found

    def score(self, quantity: Quantity) -> Values:
        """Its value in each replicate. Every table and policy that asks shares the array."""
        values = self.kept(repr(quantity), lambda: quantity.by_replicate(self, self.loops))
        values.flags.writeable = False
        return values

    def years(self, stock: str = TOTAL, *, settled: bool = False) -> slice | Values:
        """The years that count for a stock, or for all: every one, or those after the burn-in."""
        own = None if stock == TOTAL else stock
        cycle = self.kept(("cycle", own), lambda: cycle_of(self.study, own))
        return counted(slice(settled * self.study.burn_in_years, None), cycle, self, own)

    def period(self, years: slice | Values) -> dict[str, int]:
        """The columns that say which years a row covers."""
        covered = self.calendar[years]
        return {"first_year": int(covered[0]), "last_year": int(covered[-1])}

    def each(self, variable: str) -> dict[str, Values]:
        """A variable for each stock, area, district, fishery or sector."""
        labels = self.kept("labels", lambda: self.study.labels)[VARIABLES[variable].dims[-1]]
        values = self._values(variable)
        return self.kept(("each", variable), lambda: dict(zip(labels, values, strict=True)))

    def total(self, variable: str) -> Values:
        """A variable for the whole fishery."""
        each = self._values(variable)
        return self.kept(("total", variable), lambda: self.loops.over_labels(each))

    def each_and_total(self, variable: str) -> dict[str, Values]:
        """A variable for each stock and for their sum, in the years that count."""
        every = self.each(variable) | {TOTAL: self.total(variable)}
        return {stock: values[:, self.years(stock)] for stock, values in every.items()}

    def _values(self, variable: str) -> Values:
        """(label, replicate, year)."""

        def read() -> Values:
            values = self.read(variable)
            if variable in POINTS:
                return values.T[..., None]
            if not np.isfinite(values.max()):
                raise RunError(f"the cube is incomplete: '{variable}' has gaps.")
            return self.loops.by_label(np.atleast_3d(values))

        return self.kept(variable, read)

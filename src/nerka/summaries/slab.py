"""A range of one policy's replicates, small enough to hold in memory."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property

import numpy as np
import xarray as xr

from nerka.errors import RunError
from nerka.settings.consistency import TOTAL
from nerka.settings.schema import Study
from nerka.settings.status import POINTS
from nerka.summaries.scores import fishery_wide
from nerka.summaries.series import YEAR, Series, Values, counted, cycle_of
from nerka.variables import VARIABLES

_VALUES_IN_A_SLAB = 1_000_000


def slab_ranges(cube: xr.Dataset) -> list[slice]:
    """The replicates in slabs. They ignore the block size, so that it cannot change a sum."""
    widest = max(cube.sizes["stock"], cube.sizes.get("area", 0))
    size = 1 << max(_VALUES_IN_A_SLAB // (cube.sizes["year"] * widest), 1).bit_length() - 1
    return [slice(start, start + size) for start in range(0, cube.sizes["replicate"], size)]


class Slab(Series):
    """The policy's series. Each variable is read once, when it is first asked for."""

    def __init__(self, study: Study, cube: xr.Dataset, policy: str, replicates: slice) -> None:
        self.study, self.cube, self.policy, self.replicates = study, cube, policy, replicates
        self._read: dict[str, Values] = {}
        self._totals: dict[str, Values] = {}

    def __getitem__(self, name: str) -> Values:
        variable, _, label = name.partition(":")
        if variable == YEAR:
            return self.cube[YEAR].values[None]
        return self.each(variable)[label] if label else self.total(variable)

    def __iter__(self) -> Iterator[str]:
        return iter(fishery_wide(self.study))

    def __len__(self) -> int:
        return len(fishery_wide(self.study))

    def years(self, stock: str = TOTAL, *, settled: bool = False) -> slice | Values:
        """The years that count for a stock, or for all: every one, or those after the burn-in."""
        own, years = (
            None if stock == TOTAL else stock,
            slice(settled * self.study.burn_in_years, None),
        )
        return counted(years, cycle_of(self.study, own), self, own)

    @cached_property
    def baseline(self) -> "Slab":
        """The same futures under the baseline policy."""
        if self.policy == self.study.baseline:
            return copy(self)  # A slab that held itself would outlive its use.
        return Slab(self.study, self.cube, self.study.baseline, self.replicates)

    @cached_property
    def numbers(self) -> range:
        """Those of its replicates."""
        first, *others = self.cube["replicate"].values[self.replicates].tolist()
        return range(first, first + 1 + len(others))

    def period(self, years: slice | Values) -> dict[str, int]:
        """The columns that say which years a row covers."""
        covered = self.cube["year"].values[years]
        return {"first_year": int(covered[0]), "last_year": int(covered[-1])}

    def each(self, variable: str) -> dict[str, Values]:
        """A variable for each stock, area, district, fishery or sector."""
        labels = self.cube[VARIABLES[variable].dims[-1]].values.tolist()
        return dict(zip(labels, self._values(variable), strict=True))

    def total(self, variable: str) -> Values:
        """A variable for the whole fishery."""
        if variable not in self._totals:
            self._totals[variable] = self._values(variable).sum(axis=0, dtype=float)
        return self._totals[variable]

    def each_and_total(self, variable: str) -> dict[str, Values]:
        """A variable for each stock and for their sum, in the years that count."""
        every = self.each(variable) | {TOTAL: self.total(variable)}
        return {stock: values[:, self.years(stock)] for stock, values in every.items()}

    def _values(self, variable: str) -> Values:
        if variable in POINTS and variable not in self._read:
            own = self.cube[variable].isel(replicate=self.replicates)
            self._read[variable] = own.transpose("stock", "replicate").values[..., None]
        if variable not in self._read:
            policy = self.cube.get_index("policy").get_loc(self.policy)
            chosen = self.cube[variable].variable.isel(policy=policy, replicate=self.replicates)
            order = [chosen.dims.index(axis) for axis in ("replicate", "year")]
            values = np.ascontiguousarray(np.moveaxis(chosen.values, order, (-2, -1)))
            if not np.isfinite(values.max()):
                raise RunError(f"the cube is incomplete: '{variable}' has gaps for {self.policy}.")
            self._read[variable] = values.reshape(-1, *values.shape[-2:])
        return self._read[variable]

"""Futures for dask's workers. It knows nothing of the kernel, so that is not in their key."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from nerka.case import Case
from nerka.futures.draws import Futures, draw_futures
from nerka.pipeline.stored import load_draws
from nerka.pipeline.work import Work
from nerka.settings.schema import Study

_NOT_NEEDED: dict[str, Any] = {
    **dict.fromkeys(["observed", "provenance", "escapements", "notes"], True),
    "fits": {"__all__": {"given"}},
}
load_case = lru_cache(maxsize=4)(Case.model_validate_json)


class FutureSource(NamedTuple):
    """All that a worker needs to draw a case's futures."""

    case_json: str
    library: Path
    fits: tuple[tuple[str, Path], ...]

    @classmethod
    def of(cls, case: Case, arrivals: Path, fits: Iterable[tuple[str, Path]]) -> Self:
        """From the folders of its arrival library, and of each stock's fit."""
        return cls(case.model_dump_json(exclude=_NOT_NEEDED), arrivals / "library.npy", tuple(fits))

    @property
    def case(self) -> Case:
        """Without the analyses' sections of its study."""
        return load_case(self.case_json)

    def futures(self, replicates: range) -> Futures:
        """Those of some replicates, from the fits."""
        posteriors = {stock: load_draws(folder) for stock, folder in self.fits}
        seasons = len(np.load(self.library, mmap_mode="r"))
        return draw_futures(self.case, posteriors, seasons, replicates)


def future_source(work: Work[Study]) -> FutureSource:
    """From the arrival library, and any fits, that a result needs."""
    fits = ((fit.product.subject, fit.folder) for fit in work.inputs("fit"))
    return FutureSource.of(work.case, work.input("build_arrivals"), fits)

"""What a step is given to do its work."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from nerka.case import Case
from nerka.errors import InputError, RunError
from nerka.pipeline.plan import Item
from nerka.pipeline.results import Results
from nerka.pipeline.store import Draft
from nerka.settings.schema import Study
from nerka.tables import write_tables

if TYPE_CHECKING:
    import pandas as pd

S = TypeVar("S", bound=Study, covariant=True)
Failures = dict[str, str]  # by product's key: why it could not be made


class Context(Generic[S]):
    """What all the work of one job shares. `kind` is the class of a whole study."""

    def __init__(self, results: Results, kind: type[S], scratch: Path, threads: int) -> None:
        self.results, self.scratch, self.threads = results, scratch, threads
        self._kind = kind
        self._cases: dict[str, tuple[Case, S]] = {}

    def case(self, name: str) -> tuple[Case, S]:
        """One of the plan's cases, and its study."""
        if name not in self._cases:
            values = self.results.plan.cases[name]
            study = self._kind.model_validate(values["study"])
            self._cases[name] = Case(**values | {"study": study}), study
        return self._cases[name]


class Work(Generic[S]):
    """One result: to be made, or for another to be made from."""

    def __init__(self, job: Context[S], item: Item) -> None:
        self.job, self.item, self.results = job, item, job.results
        self.product = job.results.plan.products[item.key]
        self.arguments, self.place = self.product.arguments, job.results.place(item)
        self.folder = self.place.folder

    @property
    def case(self) -> Case:
        """The operating model that it is for."""
        return self.job.case(self.product.case)[0]

    @property
    def study(self) -> S:
        """That model's study."""
        return self.job.case(self.product.case)[1]

    @property
    def replicates(self) -> range:
        """Those of its block. The last block is whole too, so that it serves a longer run."""
        assert self.item.block is not None
        size = self.product.replicates
        return range(self.item.block * size, (self.item.block + 1) * size)

    @property
    def made_from(self) -> str:
        """A hash of the content of its inputs."""
        return self.results.made_from(self.item)

    def inputs(self, step: str | None = None) -> list["Work[S]"]:
        """The results (of `step`) that it needs, each checked to be whole."""
        results = self.results
        needs = list(results.plan.needs(self.item, step))
        if lost := results.lost(needs, results.plan.latency_seconds):
            where, fault = results.place(lost).folder, results.fault(lost)
            raise RunError(f"a result in {where} was lost during the run: {fault}.")
        return [Work(self.job, need) for need in needs]

    def input(self, step: str) -> Path:
        """The folder of the one result of `step` that it needs."""
        [need] = self.inputs(step)
        return need.folder

    def writing(self) -> AbstractContextManager[Draft]:
        """A folder in which to write it."""
        return self.place.writing(self.job.scratch, self.made_from)

    def write_tables(self, tables: Mapping[str, "pd.DataFrame"]) -> None:
        """Write a result that is only tables."""
        with self.writing() as draft:
            write_tables(tables, self.product.tables, draft.folder)


@contextmanager
def carrying_on(failures: Failures, key: str) -> Iterator[None]:
    """Note one product's failure, so that the others are still made. A disk's would fail all."""
    try:
        yield
    except OSError:
        raise
    except (InputError, RunError, OverflowError) as error:
        failures.setdefault(key, str(error))
    except Exception as error:
        traceback.print_exc()
        failures.setdefault(key, f"{type(error).__name__}: {error}")

"""What a step is given to do its work."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from nerka.case import Case
from nerka.errors import RunError
from nerka.fitting.job import FitJob
from nerka.pipeline.plan import Item, Product, Results
from nerka.pipeline.store import Draft
from nerka.tables import write_tables

if TYPE_CHECKING:
    import pandas as pd


class Context:
    """One job of a run."""

    def __init__(self, results: Results, name: str, threads: int) -> None:
        self.results, self.threads = results, threads
        self.plan, self.study = results.plan, results.plan.study
        self._items = results.plan.jobs[name].items

    def pending(self) -> Iterator[Item]:
        """The job's items that are not whole. A job that is tried again keeps what it finished."""
        return (item for item in self._items if self.results.fault(item))

    def product(self, item: Item) -> Product:
        """The product of which an item is part."""
        return self.plan.products[item.key]

    def case(self, item: Item) -> Case:
        """The operating model that an item is for."""
        return self.plan.cases[self.product(item).case]

    def inputs(self, item: Item, step: str | None = None) -> dict[Item, Path]:
        """The folders of the results (of `step`) that an item needs, each checked to be whole."""
        needs = list(self.plan.needs(item, step))
        for need in needs:
            if fault := self.results.fault(need):
                where = self.results.place(need).folder
                raise RunError(f"a result in {where} was lost during the run: {fault}.")
        return {need: self.results.place(need).folder for need in needs}

    def input(self, item: Item, step: str) -> Path:
        """The folder of the one result of `step` that an item needs."""
        [folder] = self.inputs(item, step).values()
        return folder

    def writing(self, item: Item) -> AbstractContextManager[Draft]:
        """A folder in which to write an item."""
        return self.results.place(item).writing(self.results.scratch, self.results.made_from(item))

    def write_tables(self, item: Item, tables: Mapping[str, "pd.DataFrame"]) -> None:
        """Write an item that is only tables."""
        with self.writing(item) as draft:
            write_tables(tables, draft.folder)

    def fit_job(self, item: Item) -> FitJob:
        """What an item of the `fit` step is a fit of."""
        return self.case(item).fits[self.product(item).subject]

"""One policy's measures over some replicates, in a form that merges with other replicates'."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from nerka.settings.schema import Study
from nerka.summaries.distribution import QUANTILES, Distribution, State, pick
from nerka.summaries.errors import Mean, chains_of
from nerka.summaries.horizons import Horizons, Rows
from nerka.summaries.leaders import led_quantities
from nerka.summaries.loops import Keys
from nerka.summaries.measures import TABLES
from nerka.summaries.parts import divided, part_size, slab_size
from nerka.summaries.slab import Slab
from nerka.summaries.status import STATUS

# The buckets that need a second pass: by table, for each of its measures.
Wanted = Mapping[str, Sequence[Sequence[int]]]


class Cell(NamedTuple):
    """A measure without its values."""

    table: str
    row: dict[str, Any]
    columns: dict[str, str]


class Tally:
    """Give it slabs through `add`, or the states of other tallies through `merge`, in order."""

    def __init__(
        self, study: Study, cells: Iterable[Sequence[Any]] = (), only: Collection[str] = ()
    ) -> None:
        self.study, self.horizons, self.cells = study, Horizons(study), list[Cell]()
        every = TABLES | (STATUS if study.has_status else {})
        self.tables = {name: every[name] for name in only or every}
        self._chains, self._led = chains_of(study), led_quantities(study)
        self.found: list[Distribution | Mean] = []
        self.scores: dict[str, list[State]] = {name: [] for name in self._led}
        for cell in cells:
            self._open(Cell(*cell))

    def _open(self, cell: Cell) -> None:
        quantiles = bool(QUANTILES.keys() & cell.columns.values())
        self.cells.append(cell)
        self.found.append(
            Mean(self._chains)
            if "standard_error" in cell.columns
            else Distribution(quantiles=quantiles)
        )

    def add(self, slab: Slab) -> None:
        """The first pass."""
        self.horizons.add(slab, slab if slab.rival is None else slab.rival, slab.numbers)
        for name, quantity in self._led.items():
            self.scores[name].append(slab.score(quantity))
        every = ((name, each) for name, table in self.tables.items() for each in table(slab))
        for index, (name, measure) in enumerate(every):
            if index == len(self.cells):
                self._open(Cell(name, dict(measure.row), dict(measure.columns)))
            if isinstance(own := self.found[index], Mean):
                own.add(measure.found(), slab.numbers, slab.loops)
            else:
                own.add(measure.found(), slab.loops)

    def states(self) -> list[State]:
        """For `merge`."""
        return [*self.horizons.states(), *(own.state() for own in self.found)]

    def merge(self, states: Iterable[State], replicates: range) -> None:
        """Take in the first pass over some later replicates. It must have the same cells."""
        self.horizons.merge(rest := iter(states), replicates)
        for own, state in zip(self.found, rest, strict=True):
            if isinstance(own, Mean):
                own.merge(state, replicates)
            else:
                own.merge(state)

    @property
    def wanted(self) -> Wanted:
        """Once it has every replicate."""
        found: dict[str, list[list[int]]] = {}
        for cell, own in zip(self.cells, self.found, strict=True):
            found.setdefault(cell.table, []).append([] if isinstance(own, Mean) else own.wanted)
        return {table: own for table, own in found.items() if any(own)}

    def rows(self, picked: Iterator[Sequence[Keys]], first_year: int) -> dict[str, Rows]:
        """By table, given all that was picked for each measure, in the order of `picks`."""
        rows: dict[str, dict[str, dict[str, object]]] = {name: {} for name in self.tables}
        for cell, own in zip(self.cells, self.found, strict=True):
            if isinstance(own, Distribution) and own.wanted:
                statistics = own.statistics(next(picked))
            else:
                statistics = own.statistics()
            row = rows[cell.table].setdefault(json.dumps(cell.row), dict(cell.row))
            row |= {column: statistics[statistic] for column, statistic in cell.columns.items()}
        if next(picked, None) is not None:
            raise ValueError("more measures were picked than have quantiles")
        found = {name: list(table.values()) for name, table in rows.items()}
        return found | self.horizons.tables(first_year)


def picks(slab: Slab, wanted: Wanted) -> list[Keys]:
    """The second pass, for each measure that needs it."""
    return [
        pick(measure.found(), buckets, slab.loops)
        for table, own in wanted.items()
        for measure, buckets in zip((TABLES | STATUS)[table](slab), own, strict=True)
        if buckets
    ]


def tallied(study: Study, slab: Callable[[range], Slab], only: Collection[str] = ()) -> Tally:
    """The first pass over all of a policy's replicates, in one process, by a run's own sums."""
    whole = None
    for part in divided(range(study.replicates), part_size(study)):
        own = Tally(study, only=only)
        for numbers in divided(part, slab_size(study)):
            own.add(slab(numbers))
        whole = whole or Tally(study, own.cells, only)
        whole.merge(own.states(), part)
        for name, scores in own.scores.items():
            whole.scores[name] += scores
    assert whole is not None
    return whole

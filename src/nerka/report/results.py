"""A finished run's tables, and the words and units in which to speak of them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from nerka.settings.schema import Study
from nerka.summaries.scores import (
    BEATS,
    DISCOUNTED,
    EARLY,
    LOST,
    LOW_CATCH,
    LOW_STOCK,
    REPAY,
    VARIATION,
    Quantity,
    is_wait,
    low_catch_name,
    quantities,
)
from nerka.tables import Layout, read_table

S = TypeVar("S", bound=Study, covariant=True)
# A stock is in trouble beyond this share of years below its lowest benchmark, or chance of loss.
OFTEN_BELOW, OFTEN_LOST = 0.25, 0.05
_UNITS = re.compile(r"^x(?=\d)|^n/a|^not by|million|points")
_WIDEST = 7  # columns that fit the page
_POLICIES = {"policy", "baseline", "leader", "runner_up"}
_NAMES = {"wholesale_revenue": "wholesale revenue", "exvessel_revenue": "ex-vessel revenue"}


class Unit(NamedTuple):
    """A scale at which numbers read easily."""

    size: float
    name: str  # such as "millions of fish"

    def show(self, value: float) -> str:
        """A number in this unit, to at least three digits."""
        return figure(value / self.size)


def unit_for(values: Iterable[float], noun: str = "fish") -> Unit:
    """The unit for numbers of about these sizes."""
    top = np.abs(np.nan_to_num(np.fromiter(values, float))).max(initial=0)
    if top >= 2e6:
        return Unit(1e6, f"millions of {noun}")
    return Unit(1e3, f"thousands of {noun}") if top >= 5e3 else Unit(1, noun)


def figure(value: float, digits: int = 3) -> str:
    """A number for a sentence or a table; nothing if there is none."""
    if pd.isna(value):
        return ""
    if value == 0 or 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def amount(value: float, noun: str = "fish") -> str:
    """Such as '22.7 million fish' or '55,900 fish'."""
    noun = f"({noun})" if noun[:1].isdigit() else noun  # as in '2013 dollars'
    if pd.isna(value):
        return f"an unknown number of {noun}"
    if 1e6 <= abs(value) < 1e15:
        millions = float(value) / 1e6
        return f"{f'{millions:,.0f}' if millions.is_integer() else figure(millions)} million {noun}"
    return f"{figure(float(f'{value:.3g}'))} {noun}"


class Run(Generic[S]):
    """In its tables and its study, each policy goes by its label.

    Only the tables with a layout are read, so a user's files are never taken for results.
    """

    def __init__(self, out: Path, study: S, layouts: Iterable[Mapping[str, Layout]]) -> None:
        self.out, self.labels = out, {n: own.label or n for n, own in study.policies.items()}
        policies = dict(zip(self.labels.values(), study.policies.values(), strict=True))
        summary = study.summary.model_copy(update={"baseline": self.labels.get(study.baseline)})
        self.study = study.model_copy(update={"policies": policies, "summary": summary})
        self.layouts = {name: each[name] for each in layouts for name in sorted(each)}
        self.kept: dict[str, Path] = {}  # the folders of any kept results that figures open
        self._tables: dict[str, pd.DataFrame] = {}
        self._labelled: dict[str, pd.DataFrame] = {}
        self._keyed: dict[str, dict[tuple[Any, ...], dict[Any, Any]]] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._labelled:
            table = self.as_written(name)
            own = {column: table[column].map(self.label) for column in _POLICIES & {*table}}
            self._labelled[name] = table.assign(**own)
        return self._labelled[name]

    def label(self, policy: str) -> str:
        """From a policy's name."""
        return self.labels.get(policy, policy)

    def quoted(self, label: str) -> str:
        """For a sentence, in which a label of several words would not stand out."""
        own = self.study.policies.get(label)
        return f"\u201c{label}\u201d" if own and own.label else label

    def as_written(self, name: str) -> pd.DataFrame:
        """A table with the policies' names."""
        if name not in self._tables:
            table = read_table(self.out, name, self.layouts[name])
            # A table of an earlier release lacks the later columns.
            table = table.assign(**{c: np.nan for c in self.layouts[name].values if c not in table})
            # Nothing can be said or drawn of a number that has overflowed, or is about to.
            numbers = table.select_dtypes(float)
            table[numbers.columns] = numbers.where(numbers.abs() < 1e100)
            self._tables[name] = table
        return self._tables[name]

    def __contains__(self, name: str) -> bool:
        return name in self.layouts and not self[name].empty

    def rows(self, name: str, /, **labels: object) -> pd.DataFrame:
        """The rows of a table that have these labels."""
        table = self[name]
        return table[np.all([table[key] == value for key, value in labels.items()], axis=0)]

    def keyed(self, name: str) -> dict[tuple[Any, ...], dict[Any, Any]]:
        """A table's rows by their labels."""
        if name not in self._keyed:
            labels = self.layouts[name].labels
            self._keyed[name] = {tuple(row[k] for k in labels): row for row in records(self[name])}
        return self._keyed[name]

    @cached_property
    def currency(self) -> str:
        """The money of the policies' revenue."""
        return self.study.prices.currency if self.study.prices else ""

    @cached_property
    def early_years(self) -> str:
        """How long the first years are, such as '10 years'."""
        return years(min(self.study.summary.early_years, self.study.years))

    @cached_property
    def headline_quantities(self) -> list[str]:
        """Catch, harvesters' revenue, and the highest low-catch threshold, if there are those."""
        low = [low_catch_name(threshold) for threshold in sorted(self.study.summary.low_catch)[-1:]]
        return ["catch", *(["exvessel_revenue"] if self.study.prices else []), *low]

    @cached_property
    def risk(self) -> str:
        """The number of stocks below the lowest benchmark, or lost; '' without status."""
        lowest = next((f"below_{name}" for name in self.study.summary.benchmarks), LOST)
        return f"stocks_{lowest}" if self.study.has_status else ""

    @cached_property
    def _of_status(self) -> dict[str, Quantity]:
        return {name: own for name, own in quantities(self.study).items() if own.words}

    def _unit(self, quantity: str) -> str:
        own = self._of_status.get(quantity) or self._of_status.get(quantity.removeprefix(EARLY))
        return own.unit if own else ""

    def is_share(self, quantity: str) -> bool:
        """Whether a quantity is a share, of years, of futures or of the catch."""
        if unit := self._unit(quantity):
            return unit == "%"
        shares = (LOW_CATCH, EARLY + LOW_CATCH, BEATS)
        return quantity.startswith(shares) or quantity.endswith(LOW_STOCK)

    def name_of(self, quantity: str) -> str:
        """A quantity, in words."""
        if quantity in self._of_status:
            return self._of_status[quantity].words
        if quantity.endswith(LOW_STOCK):
            return f"share of years with {quantity.removesuffix(LOW_STOCK)} below its lower bound"
        summary = self.study.summary
        for prefix, words in (
            (BEATS, f"chance of beating {self.quoted(self.study.baseline)} on {{}}"),
            (REPAY, "wait until the cost in {} is repaid"),
            (EARLY, f"{{}} in the first {self.early_years}"),
            (DISCOUNTED, f"present value of {{}} at {100 * summary.discount_rate:.3g}%"),
        ):
            if quantity.startswith(prefix):
                before, _, after = words.rpartition("{}")
                return before + self.name_of(quantity.removeprefix(prefix)) + after
        if quantity.startswith(LOW_CATCH):
            return (
                "share of years with a catch under "
                f"{amount(float(quantity.removeprefix(LOW_CATCH)))}"
            )
        return _NAMES.get(quantity, quantity.replace("_", " "))

    def unit_of(self, quantity: str, values: Iterable[float]) -> Unit:
        """The unit for such values of it."""
        if self.is_share(quantity):
            of = "futures" if quantity.startswith(BEATS) else "years"
            of = "the mean catch" if quantity.removeprefix(EARLY) == VARIATION else of
            return Unit(0.01, f"% of {of}")
        noun = self._noun_of(quantity)
        return Unit(1, "days a year") if noun == "days" else unit_for(values, noun)

    def show(self, quantity: str, value: float, *, change: bool = False) -> str:
        """A value of it, or a `change` in it, with its unit."""
        if self.is_share(quantity):
            return figure(100 * value, 2 if change else 3) + (
                " percentage points" if change else "%"
            )
        if is_wait(quantity):
            never = value >= self.study.years and not change
            return f"longer than the {years(self.study.years)} simulated" if never else years(value)
        return amount(value, self._noun_of(quantity))

    def _noun_of(self, quantity: str) -> str:
        if unit := self._unit(quantity) or "years" * is_wait(quantity):
            return unit
        if quantity.endswith("days_on_limits"):
            return "days"
        return self.currency if quantity.endswith("revenue") else "fish"


def years(count: float) -> str:
    """Such as '10 years'."""
    return f"{count:.0f} year{'' if count == 1 else 's'}"


def capital(text: str) -> str:
    """With its first letter in upper case, and the rest as it was."""
    return text[:1].upper() + text[1:]


class Grid(NamedTuple):
    """A small table of text, whose first column labels the rows."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    remarks: Sequence[str] = ()  # one to go under each row's label

    def upright(self, corner: str) -> "Grid":
        """Turned on its side, if it is then the narrower. `corner` heads what were its columns."""
        if len(self.header) <= max(len(self.rows) + 1, _WIDEST):
            return self
        (_, *labels), *rows = map(list, zip(self.header, *self.rows, strict=True))
        return Grid(self.caption, [corner, *labels], rows)

    @property
    def of_words(self) -> list[bool]:
        """Which columns hold words, and not numbers."""
        columns = enumerate(zip(self.header, *self.rows, strict=True))
        return [
            i == 0
            or any(re.search(r"^[^\W\d]|[a-z]{4}", _UNITS.sub("", cell)) for cell in cells[1:])
            for i, cells in columns
        ]


class Section(NamedTuple):
    """A part of the page, which appears if it has a finding or a figure."""

    place: int  # the lowest comes first
    id: str
    title: str


# Several analyses add to these.
TRUST, RISK = "How far to trust it", "Stocks at risk"
FISHERY = Section(50, "fishery", "The fishery")
EXAMPLES = Section(60, "examples", "Single futures and seasons")
FITS = Section(110, "fits", "The spawner-recruit fits")


class Finding(NamedTuple):
    """What one analysis found. The page has all of it, and the terminal what is `printed`."""

    section: Section
    sentences: list[str]
    grids: Sequence[Grid] = ()
    printed: Literal["all", "sentences", ""] = "sentences"
    warnings: Sequence[str] = ()  # for the top of the page
    failure: str = ""  # why the run should end as a failure
    asides: Sequence[str] = ()  # warnings that leave the answer as it is, and go with the fits
    brief: Sequence[tuple[str, str]] = ()  # for the first screen: a topic, and a sentence


def briefing(findings: Iterable[Finding]) -> dict[str, str]:
    """What the first screen says on each topic."""
    said: dict[str, list[str]] = {}
    for topic, sentence in (each for finding in findings for each in finding.brief):
        said.setdefault(topic, []).append(sentence)
    return {topic: " ".join(said[topic]) for topic in sorted(said, key=TRUST.__eq__)}


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table's rows."""
    return table.to_dict("records")


def best_row(table: pd.DataFrame, column: str, *, least: bool = False) -> dict[Any, Any]:
    """The first row with the most of a column, or the least."""
    return (min if least else max)(records(table), key=lambda row: row[column])


def groups(table: pd.DataFrame, *columns: str) -> dict[Any, Any]:
    """A table's rows by their value of one column, or their values of several, in order."""
    return dict(iter(table.groupby(columns[0] if len(columns) == 1 else list(columns), sort=False)))


def fish(value: float) -> str:
    """A count for a cell, to four digits."""
    return "" if pd.isna(value) else figure(float(f"{value:.4g}"))

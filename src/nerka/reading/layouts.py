"""From one stock's rows to its recruits by brood year, in each of the four layouts."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.ages import total_age_of
from nerka.errors import listing
from nerka.reading.columns import COUNTS, Columns
from nerka.reading.frame import Column
from nerka.reading.records import Floats, Records, spans
from nerka.reading.roles import may_be_gilbert_rich, squeezed

# Reconstructions write such amounts where they mean zero.
SPECK = 1e-3
MOST_YEARS = 1000
LAYOUT_NAMES = {
    "spawner-recruit": "spawners and recruits by brood year",
    "brood": "a brood table",
    "run": "a run table",
    "escapement": "escapement only",
}


class _Fish(NamedTuple):
    classes: tuple[str, ...]
    shares: Floats  # (year, class), as the table has them
    returns: Floats  # (brood, class)
    recruits: Floats
    extras: dict[str, Floats]


def read_stock(columns: Columns, stock: str) -> Records:
    """The records of a stock, from a frame that holds its rows alone."""
    return _Reading(columns, stock).records()


class _Reading:
    def __init__(self, columns: Columns, stock: str) -> None:
        self.columns, self.stock = columns, stock
        self.frame, self.options = columns.frame, columns.options
        self.scale = columns.scale()
        self.taken: dict[str, str] = {}
        self._series: dict[Column, Floats] = {}
        self.counted: list[Column] = []
        self.doubts: dict[str, tuple[int, ...]] = {}
        self.year_column = self.column("year", "year")
        self.row_of = self._rows_by_year(self.year_column)
        self.years = np.arange(min(self.row_of), max(self.row_of) + 1)
        self.listed = np.isin(self.years, list(self.row_of))
        self.escapement = self.counts("escapement")

    def _rows_by_year(self, column: Column) -> dict[int, int]:
        row_of: dict[int, int] = {}
        for row, year in zip(self.frame.rows, self.frame.years(column), strict=True):
            if row_of.setdefault(year, row) != row:
                raise self.frame.error(
                    f"the year {year} is given twice, here and in row {row_of[year]}. Keep one; "
                    "or if the table holds several stocks, give "
                    f"{self.options.how_column('stock')}.",
                    row,
                )
        years = sorted(row_of)
        for earlier, later in pairwise(years):
            if later - earlier > 100 or later - years[0] >= MOST_YEARS:
                odd = earlier if years.index(later) < len(years) / 2 else later
                message = f"the year {odd} is far from the others. Correct it."
                raise self.frame.error(message, row_of[odd], column)
        return row_of

    def column(self, role: str, called: str) -> Column:
        if (column := self.columns.get(role)) is None:
            headers = listing(column.header for column in self.frame.columns if column.parts)
            raise self.frame.error(
                f"no column is plainly the {called}. Name it with "
                f"{self.options.how_column(called)}. The columns are: {headers}."
            )
        self.taken[called] = column.header
        return column

    def series(self, column: Column) -> Floats:
        """A column by year. It is parsed once, and must not be changed in place."""
        if column not in self._series:
            values = np.full(len(self.years), np.nan)
            values[np.array(list(self.row_of)) - self.years[0]] = self.frame.numbers(column)
            self._series[column] = values
        return self._series[column]

    def counts(self, role: str, called: str | None = None) -> Floats:
        """A count in fish. Only a catch can be zero: elsewhere zero stands for unknown."""
        self.counted.append(column := self.column(role, called or role))
        self.columns.check_one_unit([column for column in self.counted if column.parts])
        values = self.series(column) * self.scale
        if values[np.isfinite(values)].max(initial=0) > 1e10:
            row = self.row_of[int(self.years[np.nanargmax(values)])]
            raise self.frame.error("this is over ten billion fish. Check it, and the units.", row)
        return np.where(values < SPECK, 0 if role == "catch" else np.nan, values)

    def doubt(self, text: str, broods: NDArray[np.int64] | None = None) -> None:
        """Warn of some broods, or of the whole table."""
        self.doubts[text] = () if broods is None else tuple(broods.tolist())
        which = "" if broods is None else f"broods {spans(broods)} "
        self.frame.notes.append(f"Warning: {which}{text}")

    def records(self) -> Records:
        self.drop_sample_totals()
        layout = self.layout()
        count = len(self.years)
        fish = _Fish((), np.empty((count, 0)), np.empty((count, 0)), np.full(count, np.nan), {})
        if layout != "escapement":
            fish = self.run_table() if layout == "run" else self.brood_table()
        recruits, class_ages = fish.recruits, [total_age_of(label) for label in fish.classes]
        ages = tuple(sorted(set(class_ages)))
        taken = listing(f"{role} = '{header}'" for role, header in self.taken.items())
        notes = [f"Read '{self.stock}' as {LAYOUT_NAMES[layout]}: {taken}.", *self.frame.notes]
        no_spawners = self.listed & np.isnan(self.escapement)
        no_recruits = self.listed & ~no_spawners & np.isnan(recruits) & (layout != "escapement")
        for left_out, why in (
            (no_spawners, "the escapement is missing or zero"),
            (no_recruits, "their returns are incomplete, missing or zero"),
        ):
            if left_out.any():
                notes.append(f"Left out broods {spans(self.years[left_out])}: {why}.")
        others = listing(column.header for column in self.columns.unclaimed())
        hint = "It can serve the percentile approach."
        if others and layout != "escapement":
            notes.append(f"Not used: {others}.")
        elif others:
            how = self.options.how_column("recruits")
            hint += (
                f" If it has recruits, a run or a catch, name the column, as in {how}: {others}."
            )
        return Records(
            self.frame.sheet.source,
            self.stock,
            layout,
            self.years,
            self.escapement,
            recruits,
            ages,
            fish.shares @ np.equal.outer(class_ages, ages),
            fish.classes,
            fish.returns,
            fish.extras,
            tuple(notes),
            hint,
            self.doubts,
        )

    def drop_sample_totals(self) -> None:
        """A 'Total' of the age columns' shares, or of the scales that were read, counts no run."""
        columns = self.columns
        if not columns.ages or "returns" not in columns:
            return
        summed = np.nansum([self.series(age.column) for age in columns.ages], axis=0)
        known = (summed > SPECK) & np.isfinite(self.escapement)
        is_sample = ("run" in columns or "catch" in columns) and np.all(
            summed[known] * self.scale < self.escapement[known]
        )
        if known.any() and (is_sample or _are_shares(summed)):
            columns.candidates["returns"] = [
                column
                for column in columns.candidates["returns"]
                if np.isclose(self.series(column), summed, rtol=0.03)[known].mean() < 0.8
            ]

    def is_the_run(self, role: str) -> bool:
        """Whether a role's column is, in every row, that year's run."""
        found = self.columns.candidates
        own = self.series(found[role][0]) * self.scale
        runs = [self.series(column) * self.scale for column in found.get("run", [])]
        if "catch" in self.columns:
            runs.append(self.escapement + sum(map(self.series, found["catch"])) * self.scale)
        return any(
            (known := np.isfinite(run + own)).any() and np.allclose(run[known], own[known], 0.01)
            for run in runs
        )

    def layout(self) -> str:
        columns = self.columns
        brood = "brood" if columns.ages else "spawner-recruit"
        named_run = bool(self.options.columns.get("run"))
        if self.options.layout:
            return brood if self.options.layout == "brood" else "run"
        if not (columns.ages or any(role in columns for role in COUNTS if role != "escapement")):
            return "escapement"

        year = squeezed(self.year_column.header)
        by_brood = bool(re.fullmatch(r".*brood.*|by|byr|byear", year))
        by_brood |= any(age.of_brood for age in columns.ages)
        by_run = "run" in columns or bool(re.search("ret|run|cal", year))
        if "recruits" in columns and not named_run:
            alone = "run" not in columns and "catch" not in columns
            by_run = self.is_the_run("recruits") or (by_run and alone and not by_brood)
            by_brood = True
        elif "returns" in columns:
            returns = self.series(self.column("returns", "returns")) * self.scale
            del self.taken["returns"]
            # A year's run holds its escapement and its catch; a brood's returns need not.
            by_brood |= int(np.sum((returns > SPECK) & (returns < 0.98 * self.escapement))) > 1
            by_run |= self.is_the_run("returns")
        else:
            by_run |= "catch" in columns
        if by_brood == by_run:
            raise self.frame.error(
                "the rows could be brood years, with the fish that each brood gave, or calendar "
                f"years, with each year's run. Say which: {self.options.how('layout', 'brood')} "
                f"or {self.options.how('layout', 'run')}."
            )
        return brood if by_brood else "run"

    def by_age(self) -> tuple[tuple[str, ...], Floats]:
        """The age classes, and their columns as (year, class)."""
        found = self.columns.ages
        labels = [age.label for age in found]
        if len(set(labels)) < len(labels) or len({age.european for age in found}) > 1:
            raise self.frame.error(
                f"there is more than one set of age columns ({listing(labels)}). Keep one set."
            )
        if may_be_gilbert_rich(found):
            raise self.frame.error(
                f"'{found[0].column.name}' could be a Gilbert-Rich age or a European one. "
                "Head the columns with European ages, as in '1.2', or total ages, as in 'Age4'."
            )
        if odd := listing(column.header for column in self.columns.beside_the_ages()):
            self.doubt(f"a column beside the ages is not read as one, and is left out: {odd}.")
        self.taken["ages"] = listing((age.column.name for age in found), 30)
        return tuple(labels), np.column_stack([self.series(age.column) for age in found])

    def brood_table(self) -> _Fish:
        role = next((r for r in ("recruits", "returns", "run") if r in self.columns), None)
        if role is None and not self.columns.ages:
            role = "recruits"
        total = self.counts(role, "recruits") if role else np.full(len(self.years), np.nan)
        if not self.columns.ages:
            none = np.empty((len(self.years), 0))
            return _Fish((), none, none, total, {})

        classes, values = self.by_age()
        ages = np.array([total_age_of(label) for label in classes])
        due = self.years[:, None] + ages
        values[_zeros_for_fish_at_sea(values, due)] = np.nan
        summed = values.sum(axis=1)
        summed[summed < SPECK] = np.nan
        if role is None and _are_shares(summed):
            raise self.frame.error(
                "the age columns are shares, and no column is plainly the total. "
                f"Name it with {self.options.how_column('recruits')}."
            )
        partial = np.isfinite(total + self.escapement) & np.isnan(values).any(axis=1)
        if partial.any():
            text = "have a total although an age is missing. The total is used as it stands."
            self.doubt(text, self.years[partial])
        # The ages stand in for an empty total only where the two agree in the rows with both.
        ratio = (summed * self.scale / total)[np.isfinite(summed + total)]
        if role is None or (len(ratio) and abs(np.median(ratio) - 1) < 0.01):
            total = np.where(np.isnan(total), summed * self.scale, total)
        shares = values / summed[:, None]
        returns = shares * total[:, None] if _are_shares(summed) else values * self.scale
        run = _whole(_moved(returns, -ages))
        extras = {"run": run, "catch": np.maximum(run - self.escapement, 0)}
        return _Fish(classes, shares, returns, total, extras)

    def run_table(self) -> _Fish:
        unknown = np.full(len(self.years), np.nan)
        roles = ["run", "returns", *["recruits"] * ("catch" not in self.columns)]
        role = next((r for r in roles if r in self.columns), None)
        run = self.counts(role, "run") if role else unknown
        catches = len(self.columns.candidates.get("catch", []))
        catch = self.counts("catch") if catches == 1 or (catches and not role) else unknown
        extras = {
            name: self.series(self.column(name, name))
            for name in ("cv_escapement", "cv_catch", "cv_run", "sample_size")
            if name in self.columns
        }
        classes, shares, counted = self.composition()
        if role is None and "catch" not in self.columns:
            if _are_shares(counted) or not np.nanmedian(counted * self.scale / self.escapement) > 1:
                raise self.frame.error(
                    "a run table needs the run or the catch. Name one with "
                    f"{self.options.how_column('run')} or {self.options.how_column('catch')}."
                )
            run = counted * self.scale
        for year in self.years[run < 0.995 * self.escapement]:
            raise self.frame.error(
                f"the run of {year} is less than its escapement. Correct it; or if these are "
                f"each brood's returns, give {self.options.how('layout', 'brood')}.",
                self.row_of[int(year)],
            )
        if (apart := np.abs(self.escapement + catch - run) > 0.02 * run).any():
            self.doubt(
                f"the run of {spans(self.years[apart])} is not the escapement plus the catch. "
                "The catch is taken as the run less the escapement."
            )
            catch = np.where(apart, np.nan, catch)
        extras["run"] = np.where(np.isnan(run), self.escapement + catch, run)
        extras["catch"] = np.where(np.isnan(catch), np.maximum(run - self.escapement, 0), catch)
        extras["age_total"] = counted
        returns = _moved(
            extras["run"][:, None] * shares, np.array([total_age_of(c) for c in classes])
        )
        return _Fish(classes, shares, returns, _whole(returns), extras)

    def composition(self) -> tuple[tuple[str, ...], Floats, Floats]:
        """The ages, each year's shares of them, and the sum from which the shares came."""
        if self.options.age:
            self.frame.notes.append(f"Every fish is taken to return at age {self.options.age}.")
            return (str(self.options.age),), np.ones((len(self.years), 1)), np.ones(len(self.years))
        if not self.columns.ages:
            raise self.frame.error(
                "a run table needs columns of ages, such as 'Age4' or '1.2', or one age for all "
                f"fish, as in {self.options.how('age', '2')}."
            )
        classes, values = self.by_age()
        counted = np.nansum(values, axis=1)
        # An empty cell is a zero where the shares beside it are already the whole.
        whole = np.isclose(counted, 1, rtol=0.005) | (
            np.isclose(counted, 100, rtol=0.005) & _are_shares(counted)
        )
        counted[(counted < SPECK) | (np.isnan(values).any(axis=1) & ~whole)] = np.nan
        if (unsampled := self.listed & np.isnan(counted)).any():
            self.frame.notes.append(f"No whole age sample in {spans(self.years[unsampled])}.")
        return classes, np.nan_to_num(values) / counted[:, None], counted


def _are_shares(sums: Floats) -> bool:
    """Whether rows with these sums are shares or percentages."""
    known = sums[sums > SPECK]
    return any(np.sum(np.isclose(known, whole, rtol=0.03)) > 0.8 * len(known) for whole in (1, 100))


def _zeros_for_fish_at_sea(values: Floats, due: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Cells of zero that were due after the last year in which any fish came.

    A rare old age can truly be zero, so it takes a common age among them to mean "not yet".
    """
    later = (due > due[values > SPECK].max(initial=0)) & (values <= SPECK)
    by_age = np.nansum(values, axis=0)
    common = by_age > 0.05 * by_age.sum()
    return np.asarray(later & later[:, common].any())


def _moved(fish: Floats, years: NDArray[np.int64]) -> Floats:
    """Each (year, class) column as it is so many years later: from runs to broods, or back."""
    rows = np.arange(len(fish))[:, None] + years
    inside = (rows >= 0) & (rows < len(fish))
    return np.where(inside, np.take_along_axis(fish, rows * inside, axis=0), np.nan)


def _whole(fish: Floats) -> Floats:
    """The sum over classes; NaN unless every class is known."""
    total = fish.sum(axis=1)
    return np.where(total < SPECK, np.nan, total)

"""A study with all that it takes from its files, so that no step needs to open them."""

from collections.abc import Iterable

from pydantic import BaseModel

from nerka.fitting.job import FitJob
from nerka.settings.schema import Study
from nerka.settings.stocks import LognormalAges, total_age

MAIN = ""  # the name of a study's own case
SCENARIO = "scenario"  # the kind of a scenario's
Seasons = list[list[list[float]]]  # (season, stock, day): shares of each run


class AgeRecord(BaseModel):
    """A stock's recent complete broods, in the age classes of its study."""

    classes: list[str]
    years: list[int]
    shares: list[list[float]]  # (brood, class)


class Known(BaseModel):
    """What is known of each of a stock's broods, up to the one before the first year."""

    spawners: list[float]  # 0 if unknown
    recruits: list[float | None]  # of the complete broods
    returns: list[list[float | None]] = []  # (brood, class of its `AgeRecord`), of the last broods


class Case(BaseModel):
    """One operating model, ready to run."""

    study: Study
    first_year: int
    start: dict[str, list[float]] = {}  # escapements before the first year, oldest first
    fits: dict[str, FitJob] = {}
    dirichlets: dict[str, dict[str, float]] = {}  # by stock and age class, where ages are drawn
    age_records: dict[str, AgeRecord] = {}  # for lognormal ages, and for part-returned broods
    known: dict[str, Known] = {}  # for a start from the present
    earlier: dict[str, list[float]] = {}  # for Larkin: every escapement before the first year
    most_recruits: dict[str, float] = {}
    escapements: dict[str, dict[int, float]] = {}  # all that each stock's table has, by year
    set_by_function: dict[str, list[str]] = {}  # by policy: the stocks whose goals it replaces
    observed: Seasons | None = None
    observed_years: list[int] = []
    provenance: dict[str, str] = {}  # the cube's attributes
    files: list[dict[str, str]] = []  # the name and SHA-256 of every file that was read
    notes: list[str] = []  # how each was read
    warnings: list[str] = []
    asides: list[str] = []  # those of the warnings that leave the answer as it is

    def add_asides(self, warnings: Iterable[str]) -> None:
        """Warn of things that leave the answer as it is."""
        self.asides += (texts := list(warnings))
        self.warnings += texts

    @property
    def years(self) -> range:
        """The calendar years that are simulated."""
        return range(self.first_year, self.first_year + self.study.years)

    def has_fish(self, stock: str, year: int) -> bool:
        """Not in the years of an absent line: one that starts with none, and that no age joins."""
        own = self.study.stocks[stock]
        if stock not in self.start or len({total_age(age) for age in own.age_classes}) != 1:
            return True
        line = (year - self.first_year) % own.oldest_age
        brood = self.first_year - own.oldest_age + line
        return own.start_recruits.get(brood, self.start[stock][line]) > 0

    def given_broods(self, stock: str) -> Known:
        """What the study alone says, from a year before the oldest brood at sea."""
        years, start = (
            range(self.first_year - self.oldest_age - 1, self.first_year),
            self.start[stock],
        )
        recruits = [self.study.stocks[stock].start_recruits.get(year) for year in years]
        return Known(spawners=[0] * (len(years) - len(start)) + start, recruits=recruits)

    @property
    def oldest_age(self) -> int:
        """That of any stock."""
        return max(stock.oldest_age for stock in self.study.stocks.values())

    @property
    def draws_ages(self) -> bool:
        """Whether any stock's ages differ between broods."""
        return bool(self.dirichlets) or any(
            isinstance(stock.ages, LognormalAges) or (name in self.known and stock.has_own_ages)
            for name, stock in self.study.stocks.items()
        )

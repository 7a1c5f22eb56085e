"""A study with all that it takes from its files, so that no step needs to open them."""

from pydantic import BaseModel

from nerka.analyses.references.published import Published
from nerka.fitting.job import FitJob
from nerka.settings.policies import Policy
from nerka.settings.schema import Study

MAIN = ""  # the name of a study's own case
Seasons = list[list[list[float]]]  # (season, stock, day): shares of each run


class Past(BaseModel):
    """The seasons of a hindcast. Arrays are (year, stock)."""

    years: list[int]
    run: list[list[float]]
    escapement: list[list[float]]
    arrivals: Seasons
    goals: list[Policy]


class PastTimings(BaseModel):
    """For the historical regressions. Arrays are (year, stock), with None for no count."""

    years: list[int]
    stocks: list[str]
    run: list[list[float | None]]
    escapement: list[list[float | None]]
    run_day: list[list[float | None]]
    escapement_day: list[list[float | None]]


class Case(BaseModel):
    """One operating model, ready to run."""

    study: Study
    first_year: int
    start: dict[str, list[float]] = {}  # escapements before the first year, oldest first
    fits: dict[str, FitJob] = {}
    dirichlets: dict[str, dict[str, float]] = {}  # by stock and age class, where ages are drawn
    most_recruits: dict[str, float] = {}
    escapements: dict[str, dict[int, float]] = {}  # all that each stock's table has, by year
    observed: Seasons | None = None
    past: Past | None = None
    timings: PastTimings | None = None
    aggregate: list[tuple[float, float]] = []  # spawners and recruits, for dynamic programming
    published: list[Published] = []
    provenance: dict[str, str] = {}  # the cube's attributes
    files: list[dict[str, str]] = []  # the name and SHA-256 of every file that was read
    notes: list[str] = []  # how each was read
    warnings: list[str] = []

    @property
    def years(self) -> range:
        """The calendar years that are simulated."""
        return range(self.first_year, self.first_year + self.study.years)

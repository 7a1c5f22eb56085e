"""A study with all that it takes from its files, so that no step needs to open them."""

from pydantic import BaseModel

from nerka.fitting.job import FitJob
from nerka.settings.schema import Study

MAIN = ""  # the name of a study's own case
SCENARIO = "scenario"  # the kind of a scenario's
Seasons = list[list[list[float]]]  # (season, stock, day): shares of each run


class Case(BaseModel):
    """One operating model, ready to run."""

    study: Study
    first_year: int
    start: dict[str, list[float]] = {}  # escapements before the first year, oldest first
    fits: dict[str, FitJob] = {}
    dirichlets: dict[str, dict[str, float]] = {}  # by stock and age class, where ages are drawn
    most_recruits: dict[str, float] = {}
    escapements: dict[str, dict[int, float]] = {}  # all that each stock's table has, by year
    set_by_function: dict[str, list[str]] = {}  # by policy: the stocks whose goals it replaces
    observed: Seasons | None = None
    provenance: dict[str, str] = {}  # the cube's attributes
    files: list[dict[str, str]] = []  # the name and SHA-256 of every file that was read
    notes: list[str] = []  # how each was read
    warnings: list[str] = []

    @property
    def years(self) -> range:
        """The calendar years that are simulated."""
        return range(self.first_year, self.first_year + self.study.years)

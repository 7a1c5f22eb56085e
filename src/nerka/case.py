"""A study with all that it takes from its files, so that no step needs to open them."""

from pydantic import BaseModel

from nerka.fitting.job import FitJob
from nerka.reading.published import Published
from nerka.study.policies import Policy
from nerka.study.schema import Study

Seasons = list[list[list[float]]]  # (season, stock, day): shares of each run


class Past(BaseModel):
    """The seasons of a hindcast. Arrays are (year, stock)."""

    years: list[int]
    run: list[list[float]]
    escapement: list[list[float]]
    arrivals: Seasons
    goals: list[Policy]


class Case(BaseModel):
    """One operating model, ready to run."""

    study: Study
    first_year: int
    start: dict[str, list[float]]  # escapements before the first year, oldest first
    fits: dict[str, FitJob]
    observed: Seasons | None = None
    past: Past | None = None
    published: list[Published] = []
    provenance: dict[str, str] = {}

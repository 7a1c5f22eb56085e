"""The yearly series from which every quantity is worked out, and the years that count.

A series is (replicate, year). A total has its variable's name, and one stock's, fishery's or
sector's part of it has the name that `part` gives. A reference point is (replicate, 1).
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study
from nerka.settings.status import POINTS
from nerka.settings.stocks import total_age
from nerka.variables import VARIABLES

Values = NDArray[Any]
Series = Mapping[str, Values]
YEAR = "year"
IN_PARTS = ("run", "escapement", "closed", "fishery_catch", "sector_catch", "unmet_need", *POINTS)


def part(variable: str, label: str) -> str:
    """The name of a series."""
    return f"{variable}:{label}"


def series_of(
    study: Study, variables: Mapping[str, Values], first_year: int, *, parts: bool
) -> dict[str, Values]:
    """From the cube's variables for one policy. Only status and a stock's bound need `parts`."""
    found = {name: values for name, values in variables.items() if VARIABLES[name].dims[-1] == YEAR}
    for name in variables.keys() & {"run", "catch", "escapement", "deaths"}:
        found[name] = variables[name].sum(axis=2, dtype=float).astype(np.float32)
    if parts:
        found.setdefault("deaths", np.zeros_like(found["run"]))  # A scenario may have none.
        years = np.arange(first_year, first_year + study.years, dtype=np.int16)
        found[YEAR] = np.tile(years, (len(found["run"]), 1))
        for name in variables.keys() & set(IN_PARTS):
            for index, label in enumerate(study.labels[VARIABLES[name].dims[-1]]):
                found[part(name, label)] = variables[name][..., index].reshape(len(found[YEAR]), -1)
    return found


def cycle_of(study: Study, *stocks: str | None) -> int:
    """The years in which some stocks' lines repeat, or all the stocks'. It is 1 if lines mix."""
    names = [*filter(None, stocks)] or study.stocks
    ages = [{total_age(age) for age in study.stocks[name].age_classes} for name in names]
    return math.lcm(*map(max, ages)) if all(len(own) == 1 for own in ages) else 1


def counted(years: slice, cycle: int, series: Series, *stocks: str | None) -> slice | Values:
    """Those of some years in which there are fish at all. Years of an absent line are no years.

    A line is absent if it starts with no run, which no policy or chance decides.
    """
    if cycle == 1:
        return years
    names = [part("run", stock) for stock in stocks if stock] or ["run"]
    run = np.sum([series[name][0] for name in names], axis=0)
    places = np.arange(len(run))[years]
    kept = places[run[places % cycle] > 0]
    return kept if 0 < len(kept) < len(places) else years

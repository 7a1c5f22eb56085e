"""What a user's function is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

ByStock = Mapping[str, NDArray[np.float64]]


@dataclass(frozen=True, kw_only=True)
class History:
    """What the manager knows before a season, for many replicates at once. All is in fish.

    Each array has a row for each replicate. In those with years, the last column is last year.
    """

    year: int
    """The calendar year of the coming season."""
    forecast: ByStock
    """(replicate): the preseason forecast of the run."""
    escapement: ByStock
    """(replicate, year): as counted, beginning with the stock's starting escapements."""
    catch: ByStock
    """(replicate, year): the simulated years only, so none in the first."""
    run: ByStock
    """(replicate, year): catch plus counted escapement, for the same years as `catch`."""
    goal: ByStock = field(default_factory=dict)
    """(replicate, year): the goal in force at each season's end, for the same years."""
    fishery_forecast: ByStock = field(default_factory=dict)
    """By annual fishery, (replicate): the forecast of its stocks' summed run, before any catch."""
    fishery_catch: ByStock = field(default_factory=dict)
    """By annual fishery, (replicate, year): its catch, for the same years as `catch`."""

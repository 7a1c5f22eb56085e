"""An arrival library drawn from each stock's typical timing."""

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study
from nerka.streams import stream


def synthetic_library(study: Study) -> NDArray[np.float64]:
    """(season, stock, day): the share of each run that arrives on each day."""
    settings, days = study.arrivals.synthetic, np.array(study.season.days)
    if len(days) == 1:
        return np.ones((1, len(study.stocks), 1))
    seasons = settings.seasons
    shared = stream(study.seed, "shared timing").standard_normal(seasons)
    library = np.empty((seasons, len(study.stocks), len(days)))
    for index, name in enumerate(study.labels["stock"]):
        stock = study.stocks[name]
        assert stock.timing is not None
        own = stream(study.seed, "stock timing", name).standard_normal(seasons)
        lateness = (
            np.sqrt(settings.shared_timing) * shared + np.sqrt(1 - settings.shared_timing) * own
        )
        peak = stock.timing.peak_day + stock.timing.peak_sd * lateness
        noise_key = ("district noise", stock.district) if stock.district else ("stock noise", name)
        noise = stream(study.seed, *noise_key).standard_normal((seasons, len(days)))
        distance = (days - peak[:, None]) / stock.timing.spread_days
        log_weight = settings.daily_sd * noise - distance**2 / 2
        weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
        library[:, index] = weight / weight.sum(axis=1, keepdims=True)
    return library

"""One season day by day, as the kernel played it."""

import numpy as np
import pandas as pd

from nerka.simulation import lanes
from nerka.simulation.block import Block


def example_season(block: Block, policy: str, year: int) -> dict[str, pd.DataFrame]:
    """`example_season` and `example_openings`, for a block of one replicate and a year's index."""
    study, seasons = block.case.study, block.fishery.seasons
    stocks, days = study.labels["stock"], np.arange(seasons.days)
    run = block.play(study.policies[policy], year + 1)
    left, target, caught = (
        lanes.floats(a)[..., 0].astype(float)
        for a in (run.work.left, run.work.target, run.work.caught)
    )
    rows = block.futures.season[0, year] * len(stocks) + np.arange(len(stocks))
    arrivals = seasons.arrivals[rows].T * run.so_far("run", year + 1)[0, year]
    count = np.take_along_axis(left, np.maximum(days[:, None] - seasons.lag, 0), axis=0)
    ahead = dict(zip(stocks, (count >= target[days]).T, strict=True))
    # The kernel divides the target by any error in the counts, which is shown here on the count.
    bias = 1 if block.futures.count_error is None else np.exp(block.futures.count_error[0, year])
    about = {
        "policy": policy,
        "year": block.case.first_year + year,
        "day": days + study.season.first_day,
    }
    series = {
        "arrivals": arrivals[days],
        "catch": caught[days],
        "count": count * bias,
        "target": target[days] * bias,
    }
    by_stock = [
        pd.DataFrame(about | {"stock": s} | {k: v[:, i] for k, v in series.items()})
        for i, s in enumerate(stocks)
    ]
    by_area = []
    for name, area in sorted(study.areas.items()):
        rule = [
            days >= 0,
            *(ahead[s] for s in area.opens_when.ahead),
            *(~ahead[s] for s in area.opens_when.behind),
        ]
        by_area.append(pd.DataFrame(about | {"area": name, "open": np.all(rule, axis=0)}))
    return {"example_season": pd.concat(by_stock), "example_openings": pd.concat(by_area)}

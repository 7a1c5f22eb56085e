"""How like the record the futures' runs are, and where they lead on from it."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from nerka.analyses.backtest.record import Runs, as_array
from nerka.analyses.backtest.settings import REALISM_TABLES, Realism
from nerka.fitting.curves import Floats
from nerka.settings.consistency import TOTAL

FEWEST_YEARS = 10
CV, AUTOCORRELATION, CORRELATION = "cv", "autocorrelation", "correlation_between_stocks"


def window_of(runs: Runs, settings: Realism, most_years: int) -> range:
    """The years of the record to compare: its last ones, if a future is shorter."""
    years = [[int(year) for year in own] for own in runs.values()] or [[0]]
    last = min(*map(max, years), settings.last_year or 9999)
    first = max(*map(min, years), settings.first_year or 0, last - most_years + 1)
    return range(first, last + 1)


def statistics(runs: Floats, stocks: list[str]) -> dict[tuple[str, str], Floats]:
    """By statistic and stock, from (replicate, year, stock) runs. Years with a NaN are skipped."""
    known = np.isfinite(runs).all(axis=(0, 2))
    series = np.append(runs.sum(axis=2, keepdims=True), runs, axis=2)[:, known]
    # With one line of pink salmon, the next run is two years on.
    steps = np.diff(np.flatnonzero(known))
    found: dict[tuple[str, str], Floats] = {}
    centred = series - series.mean(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        cv = series.std(axis=1, ddof=1) / series.mean(axis=1)
        products = (centred[:, 1:] * centred[:, :-1])[:, steps == steps.min()]
        lagged = products.sum(axis=1) / (centred**2).sum(axis=1)
        for index, name in enumerate([TOTAL, *stocks] if len(stocks) > 1 else [TOTAL]):
            found |= {(CV, name): cv[:, index], (AUTOCORRELATION, name): lagged[:, index]}
            if index == 0 and (count := len(stocks)) > 1:
                logs = np.log(series[..., 1:].clip(1))
                scores = (logs - logs.mean(axis=1, keepdims=True)) / logs.std(axis=1, keepdims=True)
                every_pair = (scores.sum(axis=2) ** 2).mean(axis=1)
                found[CORRELATION, TOTAL] = (every_pair - count) / (count * (count - 1))
    return found


def realism_table(runs: Runs, window: range, futures: Mapping[str, Floats]) -> pd.DataFrame:
    """Against as many first years of each scenario's (replicate, year, stock) futures."""
    record, rows = as_array(runs, sorted(runs), window)[None], []
    if np.isfinite(record.sum(axis=2)).sum() >= FEWEST_YEARS and runs:
        seen = statistics(record, sorted(runs))
        for scenario, simulated in futures.items():
            alike = _with_gaps(simulated[:, : len(window)], record)
            for key, values in statistics(alike, sorted(runs)).items():
                low, middle, high = pd.Series(values).quantile([0.05, 0.5, 0.95])
                [own] = seen[key]
                rows.append(
                    (
                        scenario,
                        *key,
                        window[0],
                        window[-1],
                        own,
                        low,
                        middle,
                        high,
                        low <= own <= high,
                    )
                )
    return pd.DataFrame(rows, columns=REALISM_TABLES["realism"].columns)


def _with_gaps(futures: Floats, record: Floats) -> Floats:
    """With the record's gaps, moved if need be onto the years of a line that has no fish."""
    gaps = 0 * record
    step = np.diff(np.flatnonzero(np.isfinite(gaps[0].sum(axis=1)))).min()
    return max((np.roll(gaps, shift, axis=1) + futures for shift in range(step)), key=np.nansum)


def outlook_table(runs: Runs, futures: Floats, first_year: int) -> pd.DataFrame:
    """The record, and then the quantiles of the (replicate, year, stock) futures."""
    columns, stocks = REALISM_TABLES["outlook"].columns, sorted(runs)
    first = min((int(year) for own in runs.values() for year in own), default=first_year)
    years = range(min(first, first_year), first_year + futures.shape[1])
    record = as_array(runs, stocks, years)
    shares = [float(name[1:]) / 100 for name in columns[3:]]

    def rows(name: str, seen: Floats, simulated: Floats) -> Iterator[tuple[object, ...]]:
        quantiles = np.quantile(simulated, shares, axis=0).T
        padded = np.pad(quantiles, ((first_year - years[0], 0), (0, 0)), constant_values=np.nan)
        return ((name, *row[:2], *row[2]) for row in zip(years, seen, padded, strict=True))

    found = [*rows(TOTAL, record.sum(axis=1), futures.sum(axis=2))] if stocks else []
    for index, name in enumerate(stocks if len(stocks) > 1 else ()):
        found += rows(name, record[:, index], futures[..., index])
    return pd.DataFrame(found, columns=columns)

"""The stocks' past runs, and their tables as they stood at the end of an earlier year."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nerka.ages import total_age_of
from nerka.errors import listing
from nerka.reading.broods import on_scale_of
from nerka.reading.composition import all_ages, moved
from nerka.reading.records import Floats, Records
from nerka.settings.schema import Study
from nerka.settings.stocks import Stock

Runs = dict[str, dict[str, float]]  # by stock and year, as JSON has them


def known_by(records: Records, stock: Stock, year: int) -> Records:
    """Nothing that was counted after `year` is in it."""
    kept = records.years <= year
    years, ages = records.years[kept], [total_age_of(age) for age in records.classes]
    complete = years + max(ages, default=stock.oldest_age) <= year
    shares = records.age_shares[kept]
    return replace(
        records,
        years=years,
        escapement=records.escapement[kept],
        recruits=np.where(complete, records.recruits[kept], np.nan),
        age_shares=shares if records.layout == "run" else np.where(complete, shares.T, np.nan).T,
        returns=np.where(years[:, None] + ages <= year, records.returns[kept], np.nan),
        extras={name: values[kept] for name, values in records.extras.items()},
    )


def past_runs(study: Study, tables: Mapping[str, Records], notes: list[str]) -> Runs:
    """Of each stock that has any."""
    found, spread = {}, []
    for name, records in sorted(tables.items()):
        years, runs = records.years, records.extras.get("run", np.zeros(0))
        if records.layout == "brood" and records.classes:  # on the scale of what is fitted
            ages = np.array([total_age_of(age) for age in records.classes])
            runs = all_ages(moved(on_scale_of(records.recruits, records.returns), -ages))
        if not np.isfinite(runs).any():
            years, runs = _from_recruits(records, study.stocks[name].age_shares)
            spread += [name] * bool((runs > 0).any())
        if (known := runs > 0).any():
            found[name] = dict(zip(map(str, years[known]), runs[known].tolist(), strict=True))
    if spread:
        notes.append(
            f"the table of {listing(spread)} has no runs or ages. Its past runs are taken as its "
            "recruits, spread by the study's ages, so they may be smoother than the real ones."
        )
    if lacking := sorted(study.stocks.keys() - found.keys()):
        notes.append(f"the total leaves out {listing(lacking)}, whose past runs are not known.")
    return found


def _from_recruits(records: Records, shares: list[float]) -> tuple[NDArray[np.int64], Floats]:
    oldest = len(shares) - 1
    recruits = np.pad(records.recruits, oldest, constant_values=np.nan)
    years = np.arange(records.years[0], records.years[-1] + oldest + 1)
    runs = np.zeros(len(years))
    for age in np.flatnonzero(shares):
        runs += shares[age] * recruits[oldest - age : oldest - age + len(years)]
    return years, runs


def as_array(runs: Runs, stocks: list[str], years: range) -> Floats:
    """(year, stock), and NaN where unknown."""
    values = [[runs.get(name, {}).get(str(year), np.nan) for name in stocks] for year in years]
    return np.array(values).reshape(len(years), len(stocks))

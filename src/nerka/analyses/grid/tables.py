"""The tables of a grid of annual rules: yield, value, capacity and sensitivities."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from nerka.analyses.grid.settings import TABLES, Study
from nerka.analyses.grid.value import SECTORS, fixed_costs, margins, units_needed
from nerka.case import Case
from nerka.fitting.curves import Floats
from nerka.fitting.job import FitJob
from nerka.fitting.least_squares import fit_curve
from nerka.fitting.points import near_msy, productions, reference_points
from nerka.settings.economics import Economics

Means = Mapping[str, Floats]


def grid_tables(grids: Iterable[tuple[Case, Means]]) -> dict[str, pd.DataFrame]:
    """The tables of several stocks and models, from what `simulate_grid` gave for each."""
    parts = defaultdict(list)
    for case, means in grids:
        grid = _Grid(case, means)
        tables = {"policy_grid": grid.policies(), "yield_ranges": grid.yield_ranges()}
        if economics := grid.study.economics if len(means["ceilings"]) > 1 else None:
            tables |= {
                "capacity": grid.capacities(economics),
                "sensitivity": grid.sensitivities(economics),
            }
        for name, table in tables.items():
            parts[name].append(
                table.assign(stock=grid.fit.stock, model=grid.fit.model).reindex(
                    columns=TABLES[name].columns
                )
            )
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


class _Grid:
    def __init__(self, case: Case, means: Means) -> None:
        assert isinstance(case.study, Study)
        assert case.study.policy_grid is not None
        self.study, self.settings, self.means = case.study, case.study.policy_grid, means
        [self.fit] = case.fits.values()
        self.own = self.settings.stocks[self.fit.stock]
        self.floor, self.rate = (
            each.ravel() for each in np.meshgrid(means["floors"], means["rates"], indexing="ij")
        )
        self.sums = means["grid"].reshape(len(means["ceilings"]), -1, 4)  # (ceiling, rule, sum)

    def values(self, economics: Economics) -> dict[str, Floats]:
        """By sector: (ceiling, rule) net present value. The first ceiling is none."""
        earned = margins(economics, self.own, self.sums[..., 2], self.sums[..., 3])
        capacity = np.array(
            [self.settings.costed_capacity * self.own.scale, *self.means["ceilings"][1:]]
        )
        overhead = fixed_costs(economics, self.own, self.study.years)
        return {sector: earned[sector] - overhead[sector] * capacity[:, None] for sector in SECTORS}

    def policies(self) -> pd.DataFrame:
        catch, escapement = self.sums[0, :, 0], self.sums[0, :, 1]
        columns = {
            "mean_catch": catch,
            "mean_escapement": escapement,
            "relative_catch": _relative(catch),
        }
        for sector, values in (
            self.values(self.study.economics).items() if self.study.economics else ()
        ):
            columns |= {f"npv_{sector}": values[0], f"relative_npv_{sector}": _relative(values[0])}
        return pd.DataFrame({"floor": self.floor, "rate": self.rate} | columns)

    def capacities(self, economics: Economics) -> pd.DataFrame:
        ceilings = self.means["ceilings"][1:]
        columns = {"ceiling": ceilings} | units_needed(economics, self.own, ceilings)
        for sector, values in self.values(economics).items():
            rule, value = values[1:].argmax(axis=1), values[1:].max(axis=1)
            columns |= {
                f"npv_{sector}": value,
                f"floor_{sector}": self.floor[rule],
                f"rate_{sector}": self.rate[rule],
            }
            columns[f"best_{sector}"] = np.arange(len(value)) == value.argmax()
        return pd.DataFrame(columns)

    def sensitivities(self, economics: Economics) -> pd.DataFrame:
        rows = []
        for setting, value, sector, changed in _variations(economics):
            best = self.values(changed)[sector][1:].max(axis=1)
            for index, ceiling in enumerate(self.means["ceilings"][1:]):
                rows.append((setting, value, ceiling, sector, best[index], index == best.argmax()))
        return pd.DataFrame(rows, columns=["setting", "value", "ceiling", "sector", "npv", "best"])

    def yield_ranges(self) -> pd.DataFrame:
        escapements, catch = self.means["escapements"], self.means["fixed"][:, 0]
        peak, enough = int(catch.argmax()), 0.9 * catch.max()
        low = np.interp(enough, np.maximum.accumulate(catch[: peak + 1]), escapements[: peak + 1])
        falling = np.maximum.accumulate(catch[peak:][::-1])
        high = np.interp(enough, falling, escapements[peak:][::-1], left=np.nan)
        rows: list[tuple[object, ...]] = [("bayesian", low, escapements[peak], high, catch[peak])]
        if self.fit.years:
            expectation = (
                "median" if self.study.stocks[self.fit.stock].centre_deviations else "mean"
            )
            rows.append(("maximum_likelihood", *_by_likelihood(self.fit, expectation)))
        return pd.DataFrame(rows, columns=["method", "low", "best", "high", "mean_catch"])


def _relative(values: Floats) -> Floats:
    return values / values.max() if values.max() > 0 else np.full_like(values, np.nan)


def _variations(economics: Economics) -> Iterator[tuple[str, float, str, Economics]]:
    for share in economics.sensitivity.shore_share:
        yield "shore_share", share, "processor", economics.model_copy(update={"shore_share": share})
    for sector in ("drift", "set"):
        for pounds in getattr(economics.sensitivity, setting := f"{sector}_pounds_per_permit"):
            fleet = getattr(economics, sector).model_copy(update={"pounds_per_permit": pounds})
            yield setting, pounds, sector, economics.model_copy(update={sector: fleet})


def _by_likelihood(fit: FitJob, expectation: str) -> tuple[float, ...]:
    """The 90% range, Smsy and MSY of the best single curve. There are none if it is unbounded."""
    curve = fit_curve(
        np.array(fit.spawners), np.array(fit.recruits), saturating=fit.model.startswith("beverton")
    )
    draws = {name: np.array([[value]]) for name, value in curve._asdict().items()}
    [production] = productions(draws, expectation).values()
    if production.alpha[0] <= 1 or (curve.crowding + curve.saturation) * max(fit.spawners) < 1e-6:
        return (np.nan,) * 4
    points, (low, high) = reference_points(production), near_msy(production)
    return low, points["s_msy"][0], high, points["msy"][0]

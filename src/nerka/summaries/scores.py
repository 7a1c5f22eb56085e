"""The quantities on which policies are compared, searched for and judged across scenarios."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nerka.settings.schema import Study
from nerka.settings.status import Years
from nerka.summaries.loops import PLAIN, Loops
from nerka.summaries.series import YEAR, Series, Values, counted, cycle_of, part
from nerka.variables import VARIABLES

COUNTS = ("run", "catch", "escapement")
FISHERY_WIDE = (*COUNTS, "wholesale_revenue", "exvessel_revenue", "days_on_limits")
YIELDS = ("catch", "wholesale_revenue", "exvessel_revenue")
EARLY, DISCOUNTED = "early_", "discounted_"
BEATS, REPAY = "chance_of_more_", "years_to_repay_"  # these are against the baseline
LOW_CATCH, LOW_STOCK = "catch_under_", "_below_lower_bound"
LOST, VARIATION = "lost", "catch_variation"
Level = tuple[str, float]  # 'fish' or a reference point, and its multiple
NONE: Level = ("fish", 1)
# Single precision leaves a need that is met this share short, at most.
ROUNDING = 1e-5
TIE = 1e-6  # and it leaves policies that are alike this share apart


class Quantity(NamedTuple):
    """A mean over years: of a series, or of whether it is under a level, or over one."""

    variable: str
    years: slice | Years
    better: int  # 1 if more is better, -1 if less is
    under: Level | None = None
    stock: str | None = None  # whose series it is
    over: float | None = None
    cycle: int = 1  # see `counted`
    fished: tuple[str, ...] = ()  # a fishery's or a sector's stocks, whose years count
    discount_rate: float | None = None  # with one, it is the present value in the first year
    summed: tuple["Quantity", ...] = ()  # if it is the sum of others, over its own years
    words: str = ""  # what to call it, where its name does not say
    unit: str = ""  # likewise: '%' or a noun

    def places(self, series: Series) -> slice | Values:
        """Those of its years that count."""
        years = self.years
        years = years.among(int(series[YEAR][0, 0])) if isinstance(years, Years) else years
        return counted(years, self.cycle, series, self.stock, *self.fished)

    def by_year(self, series: Series) -> Values:
        """(replicate, year), for the years that count."""
        name = "catch" if self.variable == VARIATION else self.variable
        values = series[part(name, self.stock) if self.stock else name][:, self.places(series)]
        if self.under:
            return np.asarray(values < level_of(self.under, self.stock or "", series))
        return values if self.over is None else values > self.over

    def by_replicate(self, series: Series, loops: Loops = PLAIN) -> Values:
        """Its value in each."""
        if self.summed:
            each = (own._replace(years=self.years) for own in self.summed)
            return np.asarray(sum(own.by_replicate(series, loops) for own in each))
        if self.discount_rate is not None:
            values = series[self.variable]
            return np.asarray((values * discounts(self.discount_rate, values.shape[1])).sum(axis=1))
        values = self.by_year(series)
        means = loops.over_years(values)
        if self.variable == VARIATION:
            change = np.abs(np.diff(values, axis=1)).sum(axis=1, dtype=float)
            return np.asarray(change / max(values.shape[1] - 1, 1) / np.where(means, means, 1))
        return means

    def wins(self, own: Values, baseline: Values) -> Values:
        """By replicate: whether one score is better than another, by more than rounding."""
        # A steady catch's variation is nothing but rounding, as a share of that catch.
        scale = baseline + (self.variable == VARIATION)
        return np.asarray(self.better * (own - baseline) > TIE * scale)


def level_of(level: Level, stock: str, series: Series) -> Values | float:
    """In fish. A draw in which a stock cannot replace itself is under any level of its points."""
    unit, multiple = level
    return multiple if unit == "fish" else multiple * series[part(unit, stock)].astype(float)


def discounts(rate: float, years: int) -> Values:
    """What each year's yield is worth in the first."""
    return np.asarray((1 + rate) ** -np.arange(float(years)))


def low_catch_name(threshold: float) -> str:
    """The quantity that is the share of years with a catch under a threshold."""
    return f"{LOW_CATCH}{threshold:.15g}"


def fishery_wide(study: Study) -> list[str]:
    """The totals that a study models."""
    return [name for name in FISHERY_WIDE if study.prices or not name.endswith("revenue")]


def quantities(study: Study, *, by_stock: bool = True) -> dict[str, Quantity]:
    """By name. Shares of low years are of all years, as in `low_catch` and `goal_attainment`."""
    settled, every, cycle = slice(study.burn_in_years, None), slice(None), cycle_of(study)
    found = {
        name: Quantity(name, settled, -1 if name == "days_on_limits" else 1, cycle=cycle)
        for name in fishery_wide(study)
    }
    for fish in sorted(set(study.summary.low_catch)):
        found[low_catch_name(fish)] = Quantity("catch", every, -1, ("fish", fish), cycle=cycle)
    for stock, bound in sorted(study.summary.lower_bounds.items()) if by_stock else ():
        found[stock + LOW_STOCK] = below(study, stock, ("fish", bound))._replace(years=every)
    if study.has_status:
        found |= {name: q for name, q in _of_status(study) if by_stock or not q.stock}
    return found


def below(study: Study, stock: str, level: Level) -> Quantity:
    """The share of the years of status in which a stock's spawners are under a level."""
    years = study.summary.status_years
    return Quantity("escapement", years, -1, level, stock, cycle=cycle_of(study, stock))


def of_annual(study: Study, variable: str, name: str) -> Quantity:
    """A fishery's or a sector's part of a variable, in the settled years in which it has fish."""
    is_sector = VARIABLES[variable].dims[-1] == "sector"
    fisheries = [key for key, own in study.sectors.items() if name in own] if is_sector else [name]
    stocks = tuple(sorted({stock for key in fisheries for stock in study.stocks_in(key)}))
    settled = slice(study.burn_in_years, None)
    return Quantity(part(variable, name), settled, 1, cycle=cycle_of(study, *stocks), fished=stocks)


def levels_of(study: Study, stock: str) -> dict[str, Level]:
    """Having no spawners, and then each benchmark that a stock has."""
    own = ((name, benchmark.of(stock)) for name, benchmark in study.summary.benchmarks.items())
    return {LOST: NONE} | {name: level for name, level in own if level}


def _of_status(study: Study) -> Iterator[tuple[str, Quantity]]:
    settled, years = slice(study.burn_in_years, None), study.summary.status_years

    def whole(variable: str, years: slice | Years, better: int, words: str, unit: str) -> Quantity:
        return Quantity(variable, years, better, cycle=cycle_of(study), words=words, unit=unit)

    def bad_years(variable: str, name: str, words: str) -> Quantity:
        own = of_annual(study, variable, name)
        return own._replace(years=years, better=-1, words=words, unit="%")

    yield VARIATION, whole(VARIATION, settled, -1, "change in catch between years", "%")
    if study.has_deaths:
        yield "deaths", whole("deaths", settled, -1, "deaths in the river", "fish")
    for name in study.fisheries:
        words = f"share of years with {name} closed"
        yield f"{name}_closed", bad_years("closed", name, words)
    for name, need in study.needs.items():
        catch = of_annual(study, "sector_catch", name)
        yield f"{name}_catch", catch._replace(words=f"catch of {name}", unit="fish")
        if need:
            words = f"share of years with the need of {name} unmet"
            unmet = bad_years("unmet_need", name, words)
            yield f"{name}_unmet", unmet._replace(over=ROUNDING * need)
    for name in (LOST, *study.summary.benchmarks):
        key, words = (
            (LOST, LOST) if name == LOST else (f"below_{name}", f"below benchmark '{name}'")
        )
        levels = {stock: levels_of(study, stock).get(name) for stock in study.labels["stock"]}
        each = {stock: below(study, stock, level) for stock, level in levels.items() if level}
        count = whole("stocks", years, -1, f"number of stocks {words}", "stocks")
        yield f"stocks_{key}", count._replace(summed=tuple(each.values()))
        for stock, own in each.items():
            yield (
                f"{stock}_{key}",
                own._replace(words=f"share of years with {stock} {words}", unit="%"),
            )


def clashing_names(study: Study) -> list[str]:
    """Those that two quantities would share."""
    own = [name for name, _ in _of_status(study)] if study.has_status else []
    bounds = [stock + LOW_STOCK for stock in study.summary.lower_bounds]
    names = Counter([*own, *bounds, *FISHERY_WIDE, *relative_quantities(study)])
    names.update(horizon_quantities(study).keys())
    return [name for name, count in names.items() if count > 1]


def horizon_quantities(study: Study) -> dict[str, Quantity]:
    """By name: the fishery-wide quantities over the first years, and the present values."""
    usual, early = quantities(study, by_stock=False), slice(study.summary.early_years)
    found = {EARLY + name: quantity._replace(years=early) for name, quantity in usual.items()}
    return found | {
        DISCOUNTED + name: usual[name]._replace(
            years=slice(None), discount_rate=study.summary.discount_rate
        )
        for name in YIELDS
        if name in usual
    }


def relative_quantities(study: Study) -> list[str]:
    """The names of those that set a policy against the baseline."""
    yields = [name for name in YIELDS if name in fishery_wide(study)]
    return [BEATS + way + name for way in ("", EARLY, DISCOUNTED) for name in yields] + [
        REPAY + name for name in yields
    ]


def is_wait(quantity: str) -> bool:
    """Whether it is the years until a cost is repaid."""
    return quantity.startswith(REPAY) and not quantity.endswith(LOW_STOCK)

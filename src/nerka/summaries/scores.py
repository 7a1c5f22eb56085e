"""The quantities on which policies are compared, searched for and judged across scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study

COUNTS = ("run", "catch", "escapement")
FISHERY_WIDE = (*COUNTS, "wholesale_revenue", "exvessel_revenue", "days_on_limits")
YIELDS = ("catch", "wholesale_revenue", "exvessel_revenue")
EARLY, DISCOUNTED = "early_", "discounted_"
BEATS, REPAY = "chance_of_more_", "years_to_repay_"  # these are against the baseline
LOW_CATCH, LOW_STOCK = "catch_under_", "_below_lower_bound"
Values = NDArray[Any]


class Quantity(NamedTuple):
    """A mean over years: of a total, or of whether a total or a stock's escapement is too low."""

    variable: str
    years: slice
    better: int  # 1 if more is better, -1 if less is
    under: float | None = None
    stock: str | None = None
    discount_rate: float | None = None  # with one, it is the present value in the first year

    def by_replicate(
        self, totals: Mapping[str, Values], escapements: Mapping[str, Values]
    ) -> Values:
        """From arrays of shape (replicate, year)."""
        values = (escapements[self.stock] if self.stock else totals[self.variable])[:, self.years]
        if self.discount_rate is not None:
            return np.asarray((values * discounts(self.discount_rate, values.shape[1])).sum(axis=1))
        means: Values = (values if self.under is None else values < self.under).mean(
            axis=1, dtype=float
        )
        return means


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
    settled, every = slice(study.burn_in_years, None), slice(None)
    found = {
        name: Quantity(name, settled, -1 if name == "days_on_limits" else 1)
        for name in fishery_wide(study)
    }
    for threshold in sorted(set(study.summary.low_catch)):
        found[low_catch_name(threshold)] = Quantity("catch", every, -1, threshold)
    for stock, bound in sorted(study.summary.lower_bounds.items()) if by_stock else ():
        found[stock + LOW_STOCK] = Quantity("escapement", every, -1, bound, stock)
    return found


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

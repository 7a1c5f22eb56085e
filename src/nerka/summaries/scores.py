"""The quantities on which policies are compared, searched for and judged across scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from nerka.settings.schema import Study

COUNTS = ("run", "catch", "escapement")
FISHERY_WIDE = (*COUNTS, "wholesale_revenue", "exvessel_revenue", "days_on_limits")
LOW_CATCH, LOW_STOCK = "catch_under_", "_below_lower_bound"
Values = NDArray[Any]


class Quantity(NamedTuple):
    """A mean over years: of a total, or of whether a total or a stock's escapement is too low."""

    variable: str
    years: slice
    better: int  # 1 if more is better, -1 if less is
    under: float | None = None
    stock: str | None = None

    def by_replicate(
        self, totals: Mapping[str, Values], escapements: Mapping[str, Values]
    ) -> Values:
        """From arrays of shape (replicate, year)."""
        values = (escapements[self.stock] if self.stock else totals[self.variable])[:, self.years]
        means: Values = (values if self.under is None else values < self.under).mean(
            axis=1, dtype=float
        )
        return means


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

"""The study's `emergency_order`."""

from typing import Annotated

from pydantic import Field

from nerka.settings import schema
from nerka.settings.base import Name, Number, Positive, Section, Share
from nerka.settings.consistency import unknown
from nerka.settings.schema import NO_SEASON, Problems
from nerka.tables import Layout, layout

TABLES = {
    "emergency_order": layout(
        "scenario$ run timing",
        "escapement_mean escapement_sd escapement_day selection_days escapement_day_sd",
    )
}


class EmergencyOrder(Section):
    """One stock in one area, managed through single seasons of set sizes and timings."""

    stock: Name
    """The stock. Its `timing` and lags are used, with the study's `season` and `manager`."""
    goal: Positive
    """The escapement goal."""
    rate: Share
    """The share of the fish present that a day's opening catches."""
    runs: Annotated[list[Positive], Field(min_length=1, max_length=100)]
    """The run sizes."""
    timings: Annotated[
        list[Annotated[Number, Field(ge=-60, le=60)]], Field(min_length=1, max_length=100)
    ]
    """Days by which the peak is later than the manager expects."""


class Study(schema.Study):
    """A study that can ask for the experiment."""

    emergency_order: EmergencyOrder | None = None
    """Ask for the single-season experiment."""

    def problems(self) -> Problems:
        yield from super().problems()
        if (settings := self.emergency_order) is None:
            return
        yield from unknown(("emergency_order", "stock"), [settings.stock], self.stocks, "stock")
        if settings.stock in self.stocks and self.stocks[settings.stock].timing is None:
            yield ("stocks", settings.stock, "timing"), "'emergency_order' needs this key. Add it."
        if self.season == NO_SEASON:
            yield ("season",), "'emergency_order' needs this key. Add it."

    def scenario_sections(self) -> list[str]:
        return [*super().scenario_sections(), "emergency_order"]

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.emergency_order else {})

"""The study's `capacity_choice`."""

from typing import Annotated

from pydantic import Field

from nerka.settings import schema
from nerka.settings.base import Amount, Positive, Section
from nerka.settings.consistency import NEEDS_POLICIES
from nerka.settings.schema import Problems
from nerka.tables import Layout, layout

TABLES = {
    "capacity_choice": layout(
        "policy$ capacity",
        "days_on_limits standard_error days_when_fully_staffed chosen posterior_error",
    )
}


class CapacityChoice(Section):
    """Each policy at several capacities, to find the one that processors would build."""

    capacities: Annotated[
        list[Annotated[Positive, Field(le=1000)]], Field(min_length=1, max_length=50)
    ]
    """The capacities to try."""
    days_on_limits: Amount = 2
    """The days on limits a season that processors put up with."""


class Study(schema.Study):
    """A study that can ask for a choice of capacity."""

    capacity_choice: CapacityChoice | None = None
    """Ask for each policy's days on limits at several capacities."""

    def problems(self) -> Problems:
        yield from super().problems()
        path = ("capacity_choice",)
        if self.capacity_choice and not self.policies:
            yield path, NEEDS_POLICIES
        elif self.capacity_choice and not (self.processing and self.processing.daily_limit_lb):
            yield path, "it needs 'processing.daily_limit_lb'. Add that, or remove this."

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.capacity_choice else {})

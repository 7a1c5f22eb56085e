"""The study's `backtest` and `realism`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from nerka.settings import schema
from nerka.settings.base import Name, Section, Whole, Year
from nerka.settings.consistency import NEEDS_POLICIES, unknown
from nerka.settings.schema import Problems
from nerka.tables import Layout, layout

BACKTEST_TABLES = {
    "backtest": layout(
        "scenario$ method$ origin year stock$", "years_ahead observed q10 q50 q90 crps"
    ),
    "backtest_summary": layout(
        "scenario$ method$ stock$ years_ahead$", "cases crps share_inside bias"
    ),
    "backtest_notes": layout("note$"),
}
REALISM_TABLES = {
    "realism": layout(
        "scenario$ statistic$ stock$", "first_year last_year record q5 q50 q95 inside"
    ),
    "outlook": layout("stock$ year", "record q5 q10 q25 q50 q75 q90 q95"),
}
TABLES = BACKTEST_TABLES | REALISM_TABLES


class Backtest(Section):
    """From each origin: fit what was known by its end, and predict runs under the baseline."""

    origins: Annotated[list[Year], Field(min_length=1, max_length=100)] | None = None
    """The years to start from. Default: every third, as far as the tables allow, up to twelve."""
    years_ahead: Annotated[Whole, Field(ge=1, le=30)] = 5
    """How many years' runs to predict from each."""
    replicates: Annotated[Whole, Field(ge=100, le=10_000)] = 1000
    """Futures from each origin."""
    scenarios: list[Name] | None = None
    """Those to test beside the study's own model. Default: all."""


class Realism(Section):
    """The years of the record with which to compare the futures' runs."""

    first_year: Year | None = None
    """The first. Default: that from which every stock's run is known."""
    last_year: Year | None = None
    """The last. Default: the latest."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        return self._in_order("first_year", "last_year")


class Study(schema.Study):
    """A study that can be tested against its record."""

    backtest: Backtest | None = None
    """Ask for a test of the predictions that the model would have made in past years."""
    realism: Realism | None = None
    """Ask how like the record the futures are. A backtest or `start: present` asks for it too."""

    @property
    def wants_realism(self) -> bool:
        """Whether the futures are set beside the record."""
        asked = self.realism or self.backtest or self.start == "present"
        return bool(asked and self.policies and any(s.data for s in self.stocks.values()))

    def problems(self) -> Problems:
        yield from super().problems()
        for key in (key for key in ("backtest", "realism") if getattr(self, key)):
            if not self.policies:
                yield (key,), NEEDS_POLICIES
            elif not self.wants_realism:
                yield (key,), "it needs a stock with 'data'. Add one, or remove this."
        if self.backtest:
            named = self.backtest.scenarios or ()
            yield from unknown(("backtest", "scenarios"), named, self.scenarios, "scenario")

    def tables(self) -> dict[str, Layout]:
        own = TABLES if self.backtest else REALISM_TABLES
        return super().tables() | (own if self.wants_realism else {})

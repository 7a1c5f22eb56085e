"""The studies that one gives rise to: its scenarios, and its stocks alone."""

from typing import Any, TypeVar

from nerka.settings.layers import overlay
from nerka.settings.schema import Study

S = TypeVar("S", bound=Study)
# What a scenario may change: the operating model, and not the policies or the random streams.
OPERATING_MODEL = (
    "start",
    "stocks",
    "fitting",
    "season",
    "arrivals",
    "fisheries",
    "areas",
    "manager",
    "environment",
    "processing",
    "prices",
)
_SHARED = ("name", "seed", "replicates", "years", "first_year", "summary", "execution")


def scenario_values(study: Study, name: str) -> dict[str, Any]:
    """The values of one scenario, which asks for no analysis of its own."""
    kept = {*OPERATING_MODEL, *study.scenario_sections(), *_SHARED, "policies"}
    own = study.model_dump(include=kept, exclude_unset=True)
    return overlay(own, study.scenarios[name])


def scenario(study: Study, name: str) -> Study:
    """One scenario."""
    return study.model_validate(scenario_values(study, name))


def with_model(study: S, stock: str, model: str) -> S:
    """One stock alone under a model, with no fishery."""
    own = study.stocks[stock].model_dump(exclude={"district", "timing"})
    if model != own["model"]:
        own |= {"model": model, "cv": None, "parameters": None, "draws": None}
    own |= {"river_mortality": 0, "extinct_below": 0}
    shared = study.model_dump(include={*_SHARED, "start", "fitting"} - {"summary"})
    changes = {
        name: change.model_copy(update={"stocks": []})
        for name, change in study.environment.productivity.items()
        if stock in (change.stocks or [stock])
    }
    return study.model_validate(
        shared | {"stocks": {stock: own}, "environment": {"productivity": changes}}
    )

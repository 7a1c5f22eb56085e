"""The studies that one gives rise to: its scenarios, its other models, its grid's stocks."""

from typing import Any

from nerka.settings.economics import GridStock
from nerka.settings.layers import overlay
from nerka.settings.schema import Study

# What a scenario may change: the operating model, and not the policies or the random streams.
OPERATING_MODEL = (
    "stocks",
    "fitting",
    "season",
    "arrivals",
    "areas",
    "manager",
    "environment",
    "processing",
    "prices",
    "emergency_order",
)
_SHARED = ("name", "seed", "replicates", "years", "first_year", "summary", "execution")


def scenario_values(study: Study, name: str) -> dict[str, Any]:
    """The values of one scenario, which asks for no analysis of its own."""
    own = study.model_dump(include={*OPERATING_MODEL, *_SHARED, "policies"}, exclude_unset=True)
    return overlay(own, study.scenarios[name])


def scenario(study: Study, name: str) -> Study:
    """One scenario."""
    return Study.model_validate(scenario_values(study, name))


def with_model(study: Study, stock: str, model: str) -> Study:
    """One stock alone under a model, with no fishery."""
    own = study.stocks[stock].model_dump(exclude={"district", "timing"})
    if model != own["model"]:
        own |= {"model": model, "cv": None, "parameters": None}
    shared = study.model_dump(include={*_SHARED, "fitting"} - {"summary"})
    changes = {
        name: change.model_copy(update={"stocks": []})
        for name, change in study.environment.productivity.items()
        if stock in (change.stocks or [stock])
    }
    return Study.model_validate(
        shared | {"stocks": {stock: own}, "environment": {"productivity": changes}}
    )


def grid_studies(study: Study) -> list[Study]:
    """Each stock of the grid under each model."""
    if (grid := study.policy_grid) is None:
        return []
    return [
        with_model(study, stock, model).model_copy(
            update={
                "policy_grid": grid.model_copy(update={"stocks": {stock: own}}),
                "economics": study.economics,
            }
        )
        for stock, own in sorted((grid.stocks or dict.fromkeys(study.stocks, GridStock())).items())
        for model in dict.fromkeys([*map(str, grid.models)] or [study.stocks[stock].model])
    ]

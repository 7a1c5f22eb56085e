"""The registry of the cube's variables: their dimensions, types, units and meaning."""

from typing import NamedTuple

from nerka.settings.schema import Study
from nerka.settings.status import POINTS


class Variable(NamedTuple):
    """One variable of the cube."""

    dims: tuple[str, ...]
    dtype: str
    units: str
    long_name: str


SEASON = ("policy", "replicate", "year")
MONEY = "money"  # stands for the study's currency

VARIABLES = {
    "run": Variable((*SEASON, "stock"), "<f4", "fish", "run"),
    "catch": Variable((*SEASON, "stock"), "<f4", "fish", "catch, after processing limits"),
    "escapement": Variable((*SEASON, "stock"), "<f4", "fish", "escapement"),
    "goal": Variable((*SEASON, "stock"), "<f4", "fish", "goal after the midpoint; 0 for none"),
    "regime": Variable(
        ("replicate", "year", "stock"), "|i1", "1", "regime of the brood; 1 has the higher a"
    ),
    # The unit is not "days", which xarray and R would turn into a time interval.
    "days_open": Variable((*SEASON, "area"), "<i2", "days/year", "days of the season open"),
    "days_closed": Variable(
        (*SEASON, "area"), "<i2", "days/year", "days of the closure window closed"
    ),
    "district_catch": Variable((*SEASON, "district"), "<f4", "fish", "catch by district"),
    "production": Variable((*SEASON, "product"), "<f4", "lb", "finished weight"),
    "days_on_limits": Variable(SEASON, "<i2", "days/year", "days on processing limits"),
    "wholesale_revenue": Variable(SEASON, "<f4", MONEY, "first wholesale revenue"),
    "exvessel_revenue": Variable(SEASON, "<f4", MONEY, "ex-vessel revenue"),
    "deaths": Variable((*SEASON, "stock"), "<f4", "fish", "fish neither caught nor spawning"),
    "allowed_catch": Variable((*SEASON, "fishery"), "<f4", "fish", "catch that the rule allowed"),
    "fishery_catch": Variable((*SEASON, "fishery"), "<f4", "fish", "catch by annual fishery"),
    "closed": Variable((*SEASON, "fishery"), "|i1", "1", "1 if the rule allowed nothing"),
    "sector_catch": Variable((*SEASON, "sector"), "<f4", "fish", "catch by sector"),
    "unmet_need": Variable((*SEASON, "sector"), "<f4", "fish", "what a sector lacked of its need"),
    **{
        name: Variable(("replicate", "stock"), "<f4", "fish", f"{name}; infinite if there is none")
        for name in POINTS
    },
}


def variables_of(study: Study, *, by_policy: bool | None = None) -> dict[str, Variable]:
    """The variables that a study models; with `by_policy`, only those with or without that axis."""
    chosen, wanted = {}, {"deaths": study.has_deaths} | dict.fromkeys(POINTS, study.needs_points)
    labels = study.labels
    for name, variable in VARIABLES.items():
        if not (wanted.get(name, True) and all(labels.get(axis, True) for axis in variable.dims)):
            continue
        if variable.units == MONEY:
            if study.prices is None:
                continue
            variable = variable._replace(units=study.prices.currency)
        if by_policy in (None, "policy" in variable.dims):
            chosen[name] = variable
    return chosen


def kept_variables(study: Study) -> dict[str, Variable]:
    """Those that a run stores in its cube."""
    every = variables_of(study)
    return (
        every if study.cube is True else {n: v for n, v in every.items() if n in (study.cube or ())}
    )


def keeps_all(study: Study) -> bool:
    """Whether the stored blocks are enough to make the tables from."""
    return kept_variables(study) == variables_of(study)

"""A study's stocks: their data, recruitment, ages and timing."""

import math
import re
from functools import cache
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from nerka.ages import total_age_of
from nerka.errors import InputError
from nerka.reading.options import canonical_role
from nerka.settings.base import Amount, MeanDay, Name, Number, Positive, Section, Share, Whole, Year
from nerka.settings.files import CountsFile, File, TableFile
from nerka.settings.priors import ObservationErrors, ParameterCVs, Priors, StatedParameters

OLDEST_AGE = 12
RECENT_BROODS, FEWEST_AGED_BROODS = 25, 8
# Published age tables are rounded to two places, so their rows miss 1 by a hundredth or two.
AGE_TOLERANCE = 0.0201

Lag = Annotated[Whole, Field(ge=0, le=60)]
OneOrList = Annotated[
    Annotated[Amount, Tag("<one>")] | Annotated[list[Amount], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]


@cache
def total_age(age: str) -> int:
    """The total age of a study's age, which must be a possible one."""
    years = total_age_of(age) if re.fullmatch(r"\d\.\d|\d{1,2}", age, re.ASCII) else 0
    if not 1 <= years <= OLDEST_AGE:
        raise ValueError(
            f"'{age}' is not an age. Give a European age such as 1.3, "
            f"or a total age from 1 to {OLDEST_AGE}"
        )
    return years


def _role(name: str) -> str:
    try:
        return canonical_role(name)
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from None


def _as_list(given: object) -> object:
    values = given if isinstance(given, list) else [given]
    return [str(value).lower() if isinstance(value, bool) else value for value in values]


_VALUES = [{"type": kind} for kind in ("string", "number", "boolean")]
Texts = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [*_VALUES, {"type": "array", "items": {"anyOf": _VALUES}}]}),
]
Broods = Annotated[
    Annotated[bool, Tag("<one>")] | Annotated[list[Year], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]


class JoinedTable(Section):
    """A further table of the stock, joined to the first by year."""

    file: File | None = None
    """Its file. Default: that of the first."""
    sheet: str | None = None
    """Its sheet, or R data frame."""

    @model_validator(mode="after")
    def _names_a_table(self) -> Self:
        if self.file is None and self.sheet is None:
            raise ValueError("give a 'file', a 'sheet' or both")
        return self


class Table(CountsFile):
    """A stock's table, and whatever the reader cannot tell from it."""

    stock: str | None = None
    """The stock's name in the table. Default: its name in the study."""
    columns: dict[Annotated[str, AfterValidator(_role)], str] = {}
    """The header of the column for a role, such as `recruits`. An empty header means none."""
    indices: dict[Name, str] = {}
    """For `state-space`: the header of each index of the escapement, and that of its CV. An empty
    one means a column such as `weir_cv`, if there is any."""
    layout: Literal["brood", "run"] | None = None
    """Whether the rows are brood years or calendar years."""
    age: Annotated[Whole, Field(ge=1, le=OLDEST_AGE)] | None = None
    """The one age at which all fish return, for a run table without ages."""
    ages: Literal["european", "gilbert-rich"] | None = None
    """The notation of ages such as `4_2`, where the headers do not show it."""
    where: dict[str, Texts] = {}
    """Keep only the rows that have, under each of these headers, this value or one of these."""
    missing: Texts | None = None
    """A code that stands for an unknown value, such as -99, or a list of them."""
    keep_totals: Broods = False
    """The broods whose totals stand, whatever their ages say; or `true` for all."""
    join: list[JoinedTable] = []
    """Further files or sheets, such as the catch and the ages."""


class Timing(Section):
    """When a stock arrives, for the synthetic arrival library."""

    peak_day: MeanDay
    """The mean day of the peak."""
    peak_sd: Annotated[Amount, Field(le=100)]
    """The standard deviation of the peak between seasons, in days."""
    spread_days: Annotated[Number, Field(ge=0.01)]
    """The standard deviation of arrivals about the peak within a season."""


def _sorted_classes(ages: list[str]) -> list[str]:
    for age in ages:
        total_age(age)
    if len(set(ages)) < len(ages) or len({"." in age for age in ages}) > 1:
        raise ValueError("list each class once, all European or all total ages")
    return sorted(ages)


Classes = Annotated[list[str], Field(min_length=2), AfterValidator(_sorted_classes)]


class DirichletAges(Section):
    """Each brood's ages are drawn from a Dirichlet, fitted to the stock's table."""

    dirichlet: Classes
    """The age classes, European or total. The table's other classes are left out."""
    first_brood: Year | None = None
    """The first brood to fit. Default: the table's first."""
    last_brood: Year | None = None
    """The last brood to fit. Default: the last that has all these classes."""


class LognormalAges(Section):
    """Each brood's log shares are normal, as in the table's recent broods. They persist from one
    brood to the next, and with `environment.correlation` they move with other stocks'."""

    lognormal: Classes
    """The age classes, European or total. Each other class of the table joins the nearest."""
    recent_broods: Annotated[Whole, Field(ge=FEWEST_AGED_BROODS, le=200)] = RECENT_BROODS
    """How many of the last complete broods to go by."""


DRAWN_AGES: dict[str, type[Section]] = {"dirichlet": DirichletAges, "lognormal": LognormalAges}


def ages_kind(ages: object) -> str:
    """Whether ages are fixed shares, or how they are drawn."""
    keys = ages if isinstance(ages, dict) else getattr(type(ages), "model_fields", ())
    return next((f"<{kind}>" for kind in DRAWN_AGES if kind in keys), "<fixed>")


Ages = Annotated[
    Annotated[dict[str, Share], Tag("<fixed>")]
    | Annotated[DirichletAges, Tag("<dirichlet>")]
    | Annotated[LognormalAges, Tag("<lognormal>")],
    Discriminator(ages_kind),
]


class CapMultiple(Section):
    """A cap on a future brood that is set by the past ones."""

    times_observed: Annotated[Number, Field(ge=1, le=100)]
    """Its multiple of the largest fitted brood."""


Cap = Annotated[
    Annotated[Positive, Tag("<one>")]
    | Annotated[Literal["observed"], Tag("<word>")]
    | Annotated[CapMultiple, Tag("<list>")],
    Discriminator(
        lambda v: {str: "<word>", dict: "<list>", CapMultiple: "<list>"}.get(type(v), "<one>")
    ),
]
SampledModel = Literal[
    "ricker",
    "ricker-ar1",
    "ricker-regime",
    "ricker-walk",
    "beverton-holt",
    "beverton-holt-ar1",
    "state-space",
    "larkin",
]
NOT_FITTED = ("stated", "draws", "none")


class DrawsTable(TableFile):
    """A posterior from anywhere, with a row for each draw and stock.

    Its columns are `stock`, `a`, `beta` and `sigma`, and perhaps `phi` and `last_deviation`.
    Row i of every stock in it is one joint draw.
    """

    stock: str | None = None
    """The stock's name in the table. Default: its name in the study."""


class Stock(Section):
    """One spawning population."""

    model: Literal[SampledModel, "ricker-mle", "stated", "draws", "none"] = "ricker"
    """The spawner-recruit model. A stock that is never simulated over years can have `none`."""
    data: Table | None = None
    """The stock's table. Every model but `stated`, `draws` and `none` needs one."""
    first_brood: Year | None = None
    """The first brood year to fit. Default: `fitting.first_brood`."""
    last_brood: Year | None = None
    """The last brood year to fit. Default: `fitting.last_brood`."""
    priors: Priors = Priors()
    """Priors for the Bayesian models."""
    ar1_step: Annotated[Whole, Field(ge=1, le=OLDEST_AGE)] = 1
    """The years that a step of AR(1) spans. With 2, each line of a two-year cycle has its own
    deviations. `state-space` takes a generation unasked if the table has only one line."""
    cv: ParameterCVs | None = None
    """The spread of the draws, for `ricker-mle`."""
    parameters: StatedParameters | None = None
    """The parameters, for `stated`."""
    draws: DrawsTable | None = None
    """Your own posterior, for `draws`."""
    observation_errors: ObservationErrors = ObservationErrors()
    """Stand-ins for CVs and sample sizes, for `state-space`."""
    centre_deviations: bool = False
    """Whether to shift future deviations so that the curve is their mean, and not their median."""
    most_recruits: Cap | None = None
    """A cap on a future brood: a number, `observed` for the largest fitted, or a multiple of that.
    Default: none."""
    ages: Ages | None = None
    """The share of recruits that return at each age, European (1.3) or total (5); or how each
    brood's are drawn. A simulated stock needs it, but for `state-space` with `start: present`."""
    start_escapement: OneOrList | None = None
    """Spawners before the first year: one number for every year, or a list, oldest first, as
    long as the oldest age. Default: the table's escapements."""
    start_recruits: dict[Year, Amount] = {}
    """The recruits of any broods before the first year whose size is known, by brood year."""
    extinct_below: Amount = 0
    """Fewer spawners than this are none."""
    river_mortality: Annotated[Share, Field(lt=1)] = 0
    """The share of the fish that die between the last fishery and the spawning grounds."""
    district: Name | None = None
    """The home district. Its stocks share daily arrival noise. Default: none shared."""
    timing: Timing | None = None
    """When the stock arrives. The synthetic arrival library needs it."""
    travel_days: Lag = 0
    """Days from leaving the district to being counted."""
    count_lag_days: Lag | None = None
    """Days until the manager knows of fish that left the district. Default: `travel_days`."""
    timing_known: bool = False
    """Whether the manager shifts the daily targets to suit an early or a late season."""

    @field_validator("ages")
    @classmethod
    def _ages_sum_to_one(cls, ages: Ages | None) -> Ages | None:
        if not isinstance(ages, dict):
            return ages
        for age in ages:
            total_age(age)
        if abs(sum(ages.values()) - 1) > AGE_TOLERANCE:
            shares = ", ".join(f"{age}: {share:g}" for age, share in ages.items())
            raise ValueError(
                f"the shares sum to {sum(ages.values()):.4g} ({shares}). Make them sum to 1, "
                "within 0.02; null removes an inherited age"
            )
        return ages

    @model_validator(mode="after")
    def _has_what_its_model_needs(self) -> Self:
        for key, model in (("parameters", "stated"), ("cv", "ricker-mle"), ("draws", "draws")):
            if self.model == model and getattr(self, key) is None:
                parts = "its file" if key == "draws" else "a, b and sigma"
                raise ValueError(f"model '{model}' needs '{key}', with {parts}. Add it")
            if self.model != model and getattr(self, key) is not None:
                raise ValueError(
                    f"'{key}' is for model '{model}', and would do nothing for '{self.model}'. "
                    f"Remove it, with '{key}: null' if it is inherited"
                )
        if self.data is None and self.model not in NOT_FITTED:
            raise ValueError(f"model '{self.model}' needs 'data'. Add it, or use model 'stated'")
        if self.data is None and isinstance(self.ages, Section):
            raise ValueError("ages that are drawn are fitted to 'data'. Add it, or give shares")
        if isinstance(self.most_recruits, str | CapMultiple) and self.model in NOT_FITTED:
            raise ValueError("'most_recruits: observed' needs a fitted model. Give a number")
        start, oldest = self.start_escapement, self.oldest_age
        if self.ages and isinstance(start, list) and len(start) != oldest:
            raise ValueError(
                f"start_escapement lists {len(start)} years, and the oldest age is {oldest}. "
                f"Give {oldest} numbers, or one for all"
            )
        return self._in_order("first_brood", "last_brood")

    @property
    def oldest_age(self) -> int:
        """The greatest total age at which any fish return."""
        return max(map(total_age, self.age_classes), default=1)

    @property
    def has_own_ages(self) -> bool:
        """Whether its fit estimates its ages, for futures that start from the present."""
        return self.model == "state-space"

    @property
    def age_classes(self) -> list[str]:
        """The ages at which any fish return, as the study writes them."""
        if isinstance(self.ages, DirichletAges):
            return self.ages.dirichlet
        if isinstance(self.ages, LognormalAges):
            return self.ages.lognormal
        return sorted(age for age, share in (self.ages or {}).items() if share)

    @property
    def age_shares(self) -> list[float]:
        """The share of recruits at each total age from 0 to the oldest, rescaled to sum to 1.

        They are zero if the ages are not fixed.
        """
        if not isinstance(self.ages, dict):
            return [0] * (self.oldest_age + 1)
        shares = [
            math.fsum(share for age, share in self.ages.items() if total_age(age) == years)
            for years in range(self.oldest_age + 1)
        ]
        return [share / math.fsum(shares) for share in shares]

"""What a study can say of a stock's recruitment parameters, before or in place of its data."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nerka.settings.base import Amount, Number, Positive, Section, Share

MOST_PHI = 0.99


class Prior(Section):
    """Flat between `min` and `max`; or cut off at them, a normal or a lognormal.

    What is left out comes from the default prior; but `min` and `max` alone make it flat.
    """

    min: Number | None = None
    """Its lower end."""
    max: Number | None = None
    """Its upper end."""
    mean: Number | None = None
    """The normal's mean."""
    sd: Positive | None = None
    """The normal's standard deviation."""
    cv: Positive | None = None
    """Or that as a share of the mean."""
    median: Positive | None = None
    """The lognormal's median."""
    log_sd: Annotated[Positive, Field(le=10)] | None = None
    """The standard deviation of its log."""
    log_flat: bool | None = None
    """Whether it is flat in its log. For sigma, that stands for a vague Gamma on the precision."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if self.sd and self.cv:
            raise ValueError("it has both 'sd' and 'cv'. Keep one")
        normal = self.mean is not None or self.sd or self.cv
        if sum(map(bool, (normal, self.median or self.log_sd, self.log_flat))) > 1:
            raise ValueError(
                "give one of a normal ('mean'), a lognormal ('median') and 'log_flat'. "
                "null removes an inherited key"
            )
        if (self.median is None) != (self.log_sd is None):
            raise ValueError("a lognormal needs 'median' and 'log_sd'. Give both")
        return self._in_order("min", "max")


class Priors(Section):
    """Priors for the Bayesian models. docs/model.md gives the defaults."""

    defaults: Literal["equilibrium", "flat"] | None = None
    """Which set of defaults. Default: `equilibrium` for `ricker`, and `flat` for the others.
    `ricker-regime` always has `equilibrium`."""
    a: Prior | None = None
    """Log recruits per spawner at low density, also called ln alpha."""
    alpha: Prior | None = None
    """For Beverton-Holt, in place of `a`: recruits per spawner at low density."""
    b: Prior | None = None
    """For Ricker: the unfished equilibrium, in fish."""
    beta: Prior | None = None
    """For Ricker, in place of `b`: the fall in log recruits per spawner for each spawner."""
    s_max: Prior | None = None
    """In place of `beta`: 1 / beta, in fish."""
    beta_lag1: Prior | None = None
    """For `larkin`: the same as `beta`, for each spawner of the year before."""
    beta_lag2: Prior | None = None
    """For `larkin`: that of two years before."""
    beta_lag3: Prior | None = None
    """For `larkin`: that of three years before."""
    asymptote: Prior | None = None
    """For Beverton-Holt: the most recruits, which its tables call beta."""
    sigma: Prior | None = None
    """The standard deviation of each brood's new deviation."""
    stationary_sigma: Prior | None = None
    """For AR(1), in place of `sigma`: the standard deviation of the whole deviation."""
    phi: Prior | None = None
    """For AR(1): the correlation of one brood's deviation with the next's."""
    walk_sigma: Prior | None = None
    """For `ricker-walk`: the standard deviation of a year's step in ln alpha."""
    harvest_rate: Prior | None = None
    """For `state-space`: each year's harvest rate, on its own. Default: the years share a Beta,
    which is fitted."""

    @model_validator(mode="after")
    def _one_of_each_pair(self) -> Self:
        for first, second in (
            *combinations(("b", "beta", "s_max"), 2),
            ("sigma", "stationary_sigma"),
        ):
            if getattr(self, first) and getattr(self, second):
                raise ValueError(f"'{first}' and '{second}' say the same thing. Keep one")
        return self


class ObservationErrors(Section):
    """For `state-space`: the precision of any observation whose table does not give it."""

    cv_escapement: Annotated[Positive, Field(le=2)] = 0.1
    """The CV of an escapement."""
    cv_catch: Annotated[Positive, Field(le=2)] = 0.1
    """The CV of a catch."""
    sample_size: Positive = 100
    """The effective size of an age sample that is given as shares, or as the whole run."""


class Normal(Section):
    """A normal distribution, cut off where its parameter has no meaning. A number has no spread."""

    mean: Number
    """Its mean before the cut."""
    sd: Amount = 0
    """Its standard deviation before the cut."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_number(cls, given: object) -> object:
        return {"mean": given} if isinstance(given, int | float) else given


class StatedParameters(Section):
    """The parameters of a stock without data. Give one of `b`, `beta` and `asymptote`."""

    a: Normal
    """Log recruits per spawner at low density. Without `b` it can be negative."""
    b: Normal | None = None
    """For Ricker: the unfished equilibrium, in fish."""
    beta: Normal | None = None
    """For Ricker: the fall in log recruits per spawner for each spawner."""
    asymptote: Normal | None = None
    """For Beverton-Holt: the most recruits, in fish."""
    sigma: Normal
    """The standard deviation of each brood's new log deviation."""
    phi: Normal | None = None
    """The correlation of one brood's deviation with the next's. Default: none."""

    @property
    def given(self) -> dict[str, Normal]:
        """By name."""
        return {name: normal for name, normal in self if normal}

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if sum(each is not None for each in (self.b, self.beta, self.asymptote)) != 1:
            raise ValueError(
                "give one of 'b', 'beta' and 'asymptote'. null removes an inherited one"
            )
        for name, normal in (("b", self.b), ("asymptote", self.asymptote)):
            if normal and normal.mean < 1:
                raise ValueError(f"{name}.mean is {normal.mean:g}. Give it in fish")
        if self.beta and not 0 < self.beta.mean < 1:
            raise ValueError(f"beta.mean is {self.beta.mean:g}. Give 1 / Smax, with Smax in fish")
        if self.b and self.a.mean < 0:
            raise ValueError(
                "with a negative a there is no equilibrium. Give 'beta' in place of 'b'"
            )
        if self.sigma.mean < 0:
            raise ValueError(f"sigma.mean is {self.sigma.mean:g}. It cannot be negative")
        if self.phi and not (abs(self.phi.mean) <= MOST_PHI and self.phi.sd <= 1):
            raise ValueError(f"keep phi's mean within -{MOST_PHI} to {MOST_PHI}, and its sd to 1")
        for name, normal, most in (("a", self.a, 10), ("sigma", self.sigma, 3)):
            if max(abs(normal.mean), normal.sd) > most:
                raise ValueError(f"{name} is on the log scale: keep its mean and sd to {most}")
        return self


class ParameterCVs(Section):
    """How far the draws of `ricker-mle` spread about the estimates, as shares of them."""

    a: Share
    """The CV of a."""
    b: Share
    """The CV of b."""
    sigma: Share
    """The CV of sigma."""

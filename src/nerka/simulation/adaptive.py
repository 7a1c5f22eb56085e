"""Goals that change as a future unfolds: by re-estimation, or by the user's own function."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nerka.case import Case
from nerka.fitting.curves import Floats
from nerka.futures.draws import Futures
from nerka.history import History
from nerka.settings.policies import Policy
from nerka.simulation.functions import history_of, loaded

if TYPE_CHECKING:
    from nerka.simulation.run import KernelRun

FEWEST_BROODS = 10


class Observer:
    """What the manager knows of a block before a year's season."""

    def __init__(self, case: Case, futures: Futures, run: "KernelRun") -> None:
        self.case, self.futures, self.run = case, futures, run
        self.stocks = case.study.labels["stock"]
        self.lead = futures.regime.shape[1] - case.study.years

    def counted(self, year: int) -> Floats:
        """(replicate, year, stock): the simulated escapements so far, with the counts' error."""
        true, error = self.run.so_far("escapement", year).astype(float), self.futures.count_error
        return true if error is None else true * np.exp(error[:, :year])

    def history(self, year: int) -> History:
        """For the user's function."""
        catch, counted = self.run.so_far("catch", year).astype(float), self.counted(year)
        coming: Any = self.run.so_far("run", year + 1)[:, year]
        forecast = coming * np.exp(self.futures.forecast_error[:, year, None], dtype=float)
        expected = (coming[:, None] * (self.run.fishery.annual.vulnerability > 0)).sum(2, float)
        if (error := self.futures.annual_forecast_error) is not None:
            expected *= np.exp(error[:, year], dtype=float)
        goal, landed = (self.run.so_far(v, year).astype(float) for v in ("goal", "fishery_catch"))
        return history_of(self.case, forecast, catch, counted, goal, (expected, landed))


class GoalSetter(NamedTuple):
    """Gives new fixed goals by stock and replicate, in every so many years from the first."""

    every_years: int
    goals: Callable[[Observer, int], Mapping[str, Floats]]


@contextmanager
def goal_setter(case: Case, policy: Policy) -> Iterator[GoalSetter | None]:
    """For one block. None if the policy's goals never change."""
    if policy.function:
        with loaded(policy.function) as function:
            yield GoalSetter(1, lambda observer, year: function.goals(observer.history(year)))
            function.check_uses()
    elif policy.reestimate:
        yield GoalSetter(policy.reestimate.every_years, _Reviews(case, policy).goals)
    else:
        yield None


class _Reviews:
    """Smsy from a least-squares Ricker, fitted to the real broods and then the simulated ones."""

    def __init__(self, case: Case, policy: Policy) -> None:
        assert policy.reestimate is not None
        self.case, self.settings = case, policy.reestimate
        fixed = {stock: goal for stock, goal in policy.goals.items() if isinstance(goal, float)}
        self.first_goals = {stock: fixed[stock] for stock in self.settings.stocks or fixed}
        self.current: dict[str, Any] = dict(self.first_goals)

    def goals(self, observer: Observer, year: int) -> dict[str, Floats]:
        if year == 0:
            return {}
        true = observer.run.so_far("escapement", year).astype(float)
        recruits = observer.futures.recruits(true, slice(observer.lead, observer.lead + year))
        counted = observer.counted(year)
        for stock, first in self.first_goals.items():
            job, index = self.case.fits[stock], observer.stocks.index(stock)
            real = np.less(job.years, self.case.first_year)
            returned = max(year - self.case.study.stocks[stock].oldest_age, 0)
            window = slice(-(self.settings.last_broods or 10**6), None)
            pairs = [
                np.hstack(
                    [np.tile(np.array(past)[real], (len(true), 1)), new[:, :returned, index]]
                )[:, window]
                for past, new in ((job.spawners, counted), (job.recruits, recruits))
            ]
            goal = self.settings.multiple * least_squares_s_msy(*pairs)
            goal = goal.clip(first / self.settings.most_factor, first * self.settings.most_factor)
            self.current[stock] = np.where(np.isnan(goal), self.current[stock], goal)
        return self.current


def least_squares_s_msy(spawners: Floats, recruits: Floats) -> Floats:
    """Smsy of mean recruitment for each (replicate, brood) row; NaN where the fit gives none."""
    from nerka.fitting.points import ricker_s_msy

    used = (spawners >= 1) & (recruits >= 1)
    count = used.sum(axis=1)
    with np.errstate(all="ignore"):
        x, y = np.where(used, spawners, 0), np.where(used, np.log(recruits / spawners), 0)
        centred = used * (x - (x.sum(axis=1) / count)[:, None])
        beta = -(centred * y).sum(axis=1) / (centred**2).sum(axis=1)
        a = (y.sum(axis=1) + beta * x.sum(axis=1)) / count
        a += (used * (y - a[:, None] + beta[:, None] * x) ** 2).sum(axis=1) / (count - 2) / 2
        return np.where(
            (count >= FEWEST_BROODS) & (a > 0) & (beta > 0), ricker_s_msy(a, beta), np.nan
        )

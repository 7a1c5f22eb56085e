"""The tables of the escapement goal analysis."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from nerka.analyses.goals.classical import bootstrap, density_dependence
from nerka.analyses.goals.comparison import compare_models
from nerka.analyses.goals.profiles import TIERS, Profiles, percentile_range
from nerka.analyses.goals.settings import TABLES, Study
from nerka.case import Case
from nerka.fitting.broods import fitted_broods
from nerka.fitting.curves import LAGS, Draws, Floats, flat_draws, flattened
from nerka.fitting.job import FitJob
from nerka.fitting.points import Production, productions, reference_points
from nerka.fitting.stability import ruled_by_few, ruled_by_phi

POINTS_ON_A_CURVE = 81
FEWEST_VIABLE = 20
Fitted = tuple[FitJob, xr.DataTree]


def goal_tables(case: Case, fits: Sequence[Fitted]) -> dict[str, pd.DataFrame]:
    """Every table, for each stock of a case. A stock's own model comes first among its fits."""
    rows: dict[str, list[dict[str, object]]] = defaultdict(list)
    for stock in case.study.labels["stock"]:
        _StockAnalysis(case, stock, [fit for fit in fits if fit[0].stock == stock], rows).run()
    return {name: pd.DataFrame(rows[name], columns=own.columns) for name, own in TABLES.items()}


def _interval(values: Floats) -> dict[str, object]:
    if not len(values):
        return {}
    return dict(
        zip(("q2.5", "q50", "q97.5"), np.quantile(values, (0.025, 0.5, 0.975), axis=0), strict=True)
    )


class _StockAnalysis:
    def __init__(
        self, case: Case, stock: str, fits: list[Fitted], rows: dict[str, list[dict[str, object]]]
    ) -> None:
        assert isinstance(case.study, Study)
        self.stock, self.fits, self.rows = stock, fits, rows
        self.settings = case.study.goal_analysis
        self.goal = self.settings.goals.get(stock)
        self.counted = case.escapements.get(stock, {})
        self.broods = case.study.broods_of(stock)

    def add(self, table: str, model: str, **columns: object) -> None:
        """One row; or one for each element, where some columns are arrays."""
        about = {"stock": self.stock, "model": model, "expectation": self.settings.expectation}
        arrays = {name: value for name, value in columns.items() if isinstance(value, np.ndarray)}
        for values in (
            zip(*(array.tolist() for array in arrays.values()), strict=True) if arrays else [()]
        ):
            self.rows[table].append(about | columns | dict(zip(arrays, values, strict=True)))

    def note(self, model: str, text: str) -> None:
        self.add("goal_notes", model, note=text)

    def run(self) -> None:
        for job, fit in self.fits:
            self.analyse(job, fit)
        paired = [(job, fit) for job, fit in self.fits if job.years and not job.observations]
        if with_data := [job for job, _ in self.fits if len(job.years) > 2]:
            self.classical(with_data[0])
        if len(comparable := {job.model: fit for job, fit in paired if job.priors}) > 1:
            for row in compare_models(comparable):
                self.add("model_comparison", str(row.pop("model")), **row)
        if self.counted:
            self.percentiles()

    def analyse(self, job: FitJob, fit: xr.DataTree) -> None:
        draws = flat_draws(fit)
        by_regime = productions(draws, self.settings.expectation)
        points = {regime: reference_points(p.viable()) for regime, p in by_regime.items()}
        for index, (regime, production) in enumerate(by_regime.items()):
            left_out = int(np.sum(production.alpha <= 1))
            for name, values in _parameters(fit, draws, production, index).items():
                self.add(
                    "reference_points",
                    job.model,
                    quantity=name,
                    regime=regime,
                    draws_left_out=0,
                    **_interval(values),
                )
            for name, values in points[regime].items():
                self.add(
                    "reference_points",
                    job.model,
                    quantity=name,
                    regime=regime,
                    draws_left_out=left_out,
                    **_interval(values),
                )
        if left_out:
            self.note(
                job.model,
                f"In {left_out:,} of {len(draws['a']):,} draws the stock cannot replace itself. "
                "They have no MSY, and are left out of the reference points and profiles.",
            )

        if "high" in by_regime:
            self.regimes(job.model, by_regime, points)

        profiles = Profiles(production.viable(), points[regime])
        viable = len(profiles.points["s_msy"]) >= FEWEST_VIABLE
        typical = 2.5 * np.median(profiles.points["s_msy"]) if viable else 1
        seen = job.observations.known("escapement").tolist() if job.observations else []
        reach = 1.1 * max(
            typical, *self.counted.values(), *seen, self.goal.high if self.goal else 0
        )
        spawners = np.linspace(0, reach, POINTS_ON_A_CURVE)
        self.yields(job, draws, by_regime, spawners)
        if viable:
            for (profile, share), chances in profiles.at(spawners).items():
                self.add(
                    "profiles",
                    job.model,
                    profile=profile,
                    share=share,
                    spawners=spawners,
                    probability=chances,
                )
            self.ranges(job.model, profiles)
        if job.years or job.observations:
            broods = fitted_broods(fit)
            medians = {
                name: np.median(getattr(broods, name), axis=0)
                for name in ("spawners", "recruits", "residual")
            }
            self.add(
                "fitted_broods",
                job.model,
                brood_year=broods.years,
                **medians,
                **_interval(broods.ln_alpha),
            )
            if _has_own_slope(job):
                slope = density_dependence(
                    medians["spawners"], medians["recruits"], np.array(job.earlier)
                )
                self.density_dependence(job.model, *slope)
        if "phi" in job.priors and not job.observations:
            apart = np.gcd.reduce(np.diff(job.years))
            if job.step % apart:
                self.note(
                    job.model,
                    f"The broods are {apart} years apart, so phi and sigma are not those of a "
                    f"generation. For those, give --ar1-step {apart}, or a study's 'ar1_step'.",
                )
        if job.earlier:
            self.note(
                job.model,
                "Reference points, profiles and yield are for the same escapement every year. They "
                "are not those of any one line of a cycle.",
            )

    def yields(
        self, job: FitJob, draws: Draws, by_regime: dict[str, Production], spawners: Floats
    ) -> None:
        by_phi = "phi" in job.priors and ruled_by_phi(
            draws,
            job.priors["phi"][:2],
            len(job.observations.known("escapement") if job.observations else job.years),
            self.settings.expectation,
        )
        anywhere = False
        for regime, production in by_regime.items():
            surplus = production.surplus(spawners)
            # Where recruits are far fewer than spawners, even a large change in them is no matter.
            unstable = ruled_by_few(surplus + spawners, spawners) | (by_phi & (spawners > 0))
            anywhere |= bool(unstable.any())
            self.add(
                "expected_yield",
                job.model,
                regime=regime,
                spawners=spawners,
                mean=surplus.mean(axis=0),
                mean_unstable=unstable,
                **_interval(surplus),
            )
        if anywhere:
            self.note(
                job.model,
                "The posterior mean of yield can be ruled by a few draws"
                f"{' with phi near its bound' * by_phi}, and change with the seed. Use its median.",
            )

    def regimes(
        self, model: str, by_regime: dict[str, Production], points: dict[str, Draws]
    ) -> None:
        msy = {regime: np.zeros(len(by_regime[regime].alpha)) for regime in ("low", "high")}
        for regime, values in msy.items():
            values[by_regime[regime].alpha > 1] = points[regime]["msy"]
        if (chance := np.mean(msy["high"] < msy["low"])) > 0.5:
            self.note(
                model,
                f"The high regime has the higher a, but in {chance:.0%} of draws the smaller MSY. "
                "Do not read it as the better one.",
            )

    def ranges(self, model: str, profiles: Profiles) -> None:
        ranges = profiles.ranges(self.settings.probability)
        ranges |= {"given": (self.goal.low, self.goal.high)} if self.goal else {}
        for method, (low, high) in ranges.items():
            chances = (
                profiles.chance_of_good_yield(np.array([low, high]))
                if low <= high
                else [None, None]
            )
            self.add(
                "goal_ranges",
                model,
                method=method,
                low=low,
                high=high,
                chance_at_low=chances[0],
                chance_at_high=chances[1],
            )
        if np.isnan(ranges["profile"][0]):
            near = np.median(profiles.points["s_msy"]) * np.geomspace(0.3, 3, 50)
            self.note(
                model,
                "No escapement gives 90% of MSY with a probability of "
                f"{self.settings.probability:g}. "
                f"The most is {np.floor(100 * profiles.chance_of_good_yield(near).max()) / 100}.",
            )

    def classical(self, job: FitJob) -> None:
        found = bootstrap(job, self.settings.bootstrap, self.settings.expectation)
        for name, (estimate, values) in found.items():
            left_out = self.settings.bootstrap - len(values)
            self.add(
                "least_squares",
                "ricker",
                quantity=name,
                estimate=estimate,
                resamples_left_out=left_out,
                **_interval(values),
            )
        beta, resampled = found["beta"]
        for own, _ in self.fits:
            if own.priors and not _has_own_slope(own):
                self.density_dependence(own.model, beta, float(np.quantile(resampled, 0.025)))
        statistic, by_chance = found["durbin_watson"]
        for model in sorted(
            {"ricker", "beverton-holt", "ricker-mle"} & {job.model for job, _ in self.fits}
        ):
            if len(by_chance) and statistic < np.quantile(by_chance, 0.025):
                self.note(
                    model,
                    f"The residuals are autocorrelated (Durbin-Watson {statistic:.2f}), which "
                    "this model ignores.",
                )

    def density_dependence(self, model: str, beta: float, least: float) -> None:
        if beta <= 0:
            self.note(
                model,
                f"The data show no density dependence (the least-squares beta is {beta:.3g}), "
                "so the goal rests on the prior.",
            )
        elif least <= 0:
            self.note(
                model,
                "The data show little density dependence, so the upper end of any goal rests "
                "on the prior.",
            )

    def percentiles(self) -> None:
        years, counts = np.array(list(self.counted)), np.array(list(self.counted.values()))
        self.add("escapements", "none", year=years, escapement=counts)
        used = counts[(years >= (self.broods[0] or 0)) & (years <= (self.broods[1] or 9999))]
        for tier in [self.settings.percentiles] if self.settings.percentiles else TIERS:
            if len(used):
                low, high = percentile_range(used, tier)
                contrast = used.max() / used.min()
                self.add(
                    "goal_ranges",
                    "none",
                    method=f"percentile_{tier}",
                    low=low,
                    high=high,
                    contrast=contrast,
                    expectation=None,
                )


def _has_own_slope(job: FitJob) -> bool:
    """Whether the Ricker line of the table's pairs is no guide to a model's density dependence."""
    return bool(job.earlier or (job.observations and job.observations.indices))


def _parameters(fit: xr.DataTree, draws: Draws, production: Production, regime: int) -> Draws:
    """The model's own parameters in one regime; for the regimes together, their occupancy."""
    if production.weights.shape[1] > 1:
        return {"occupancy_high": production.weights[:, 1]}
    beta = flattened(fit, "beta") if "beta" in fit["posterior"] else draws["crowding"]
    named = {"ln_alpha": draws["a"], "beta": beta}
    named |= {name: flattened(fit, name) for name in LAGS if name in fit["posterior"]}
    named |= {name: draws[name] for name in ("phi", "sigma", "walk_sigma", "stay") if name in draws}
    return {name: values[:, regime] for name, values in named.items()}

"""Adding a case's products to a plan, each under a key of all that decides it."""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

from nerka.keys import content_key, source_key
from nerka.pipeline.plan import Plan, Product
from nerka.pipeline.registry import STEPS
from nerka.settings.policies import Policy

Settings = dict[str, object]
_version = cache(version)


class Planner:
    """One case. Its fits, arrivals and futures are added when something first needs them."""

    def __init__(self, plan: Plan, name: str) -> None:
        self.plan, self.name, self.case = plan, name, plan.cases[name]
        self.study, self.values = self.case.study, self.case.study.model_dump()

    def add(
        self,
        step: str,
        subject: str = "",
        *,
        settings: Mapping[str, object] | None = None,
        needs: Mapping[str, Iterable[str]] | None = None,
        arguments: dict[str, Any] | None = None,
    ) -> str:
        """Add a product. `settings` and `needs` are named as a dry run should speak of them."""
        inputs = {name: list(keys) for name, keys in (needs or {}).items()}
        parts = {
            **(settings or {}),
            **inputs,
            "nerka's code": source_key(f"nerka.pipeline.steps.{step}"),
            "a library's version": [_version(library) for library in STEPS[step].libraries],
        }
        basis = {name: content_key(value) for name, value in parts.items()}
        size = self.study.execution.block_replicates
        product = Product(
            step=step,
            case=self.name,
            subject=subject,
            basis=basis,
            key=content_key(step, basis),
            needs=list(dict.fromkeys(key for keys in inputs.values() for key in keys)),
            blocks=-(-self.study.replicates // size) if STEPS[step].by_block else 0,
            arguments=arguments or {},
        )
        return self.plan.products.setdefault(product.key, product).key

    @cached_property
    def fits(self) -> dict[str, str]:
        """The key of each stock's fit."""
        keys = {}
        for stock, fit in self.case.fits.items():
            job = fit.model_dump()
            data = [job.pop(field) for field in ("years", "spawners", "recruits", "observations")]
            sampler = [job.pop(field) for field in ("chains", "warmup", "draws")]
            settings = {
                "its data": data,
                "the sampler's settings": sampler,
                "the seed": job.pop("seed"),
            }
            keys[stock] = self.add("fit", stock, settings=settings | {"its model or priors": job})
        return keys

    @cached_property
    def arrivals(self) -> str:
        """The key of the arrival library."""
        if self.case.observed is not None:
            return self.add("build_arrivals", settings={"the past seasons": self.case.observed})
        days = [self.study.season.first_day, self.study.season.last_day]
        timing = [self.values["arrivals"], self.of_stocks("district", "timing"), days]
        return self.add(
            "build_arrivals", settings={"the seed": self.study.seed, "the timing": timing}
        )

    @cached_property
    def futures(self) -> str:
        """The key of the futures."""
        settings = self.chances() | {"the block size": self.study.execution.block_replicates}
        return self.add("draw_futures", settings=settings, needs=self.sources())

    def simulation(self, step: str, subject: str, policy: Policy) -> str:
        """Add the blocks of one policy."""
        settings = self.fishery() | {"its goals or capacity": policy.model_dump()}
        needs = {"the futures": [self.futures], "the arrival library": [self.arrivals]}
        return self.add(
            step, subject, settings=settings, needs=needs, arguments=policy.model_dump()
        )

    def sources(self) -> dict[str, list[str]]:
        """The products from which futures are drawn."""
        return {"a fit": list(self.fits.values()), "the arrival library": [self.arrivals]}

    def chances(self) -> Settings:
        """The settings with which futures are drawn."""
        case, values, hiring = (
            self.case,
            self.values,
            (self.values["processing"] or {}).get("hiring") or {},
        )
        ages = (
            self.of_stocks("ages")
            if case.dirichlets
            else {n: s.oldest_age for n, s in self.study.stocks.items()}
        )
        errors = [
            values["manager"]["count_cv"],
            values["manager"]["test_fishery"],
            hiring.get("forecast_error"),
        ]
        return {
            "the seed": self.study.seed,
            "the years": [case.first_year, self.study.years],
            "the ages": [ages, case.dirichlets],
            "the recruitment settings": [self.of_stocks("centre_deviations"), case.most_recruits],
            "the environment": values["environment"],
            "an error of forecast or count": [values["season"]["forecast_error"], *errors],
        }

    def start(self) -> Settings:
        """The settings that put fish at sea."""
        return {
            "the ages at return": self.of_stocks("ages"),
            "the starting escapements": self.case.start,
        }

    def management(self) -> Settings:
        """The settings of a season in the districts."""
        return {
            "the stocks": self.of_stocks(
                "district", "travel_days", "count_lag_days", "timing_known"
            ),
            **{f"the {part}": self.values[part] for part in ("season", "areas", "manager")},
        }

    def fishery(self) -> Settings:
        """The settings of a simulation, apart from its futures and its policy."""
        plants = {f"the {part}": self.values[part] for part in ("processing", "prices")}
        return self.start() | self.management() | plants

    def of_stocks(self, *fields: str) -> dict[str, list[object]]:
        """Some keys of every stock."""
        return {name: [stock[f] for f in fields] for name, stock in self.values["stocks"].items()}

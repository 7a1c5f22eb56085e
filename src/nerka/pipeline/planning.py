"""The products that a study calls for, each under a key of all that decides it."""

import secrets
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

from nerka.case import Case
from nerka.keys import content_key, source_key
from nerka.pipeline.plan import MAIN, Plan, Product
from nerka.pipeline.registry import STEPS
from nerka.study.policies import Policy
from nerka.summaries.catalog import CATALOG

_version = cache(version)


def make_plan(case: Case) -> Plan:
    """The plan of a study, with no jobs yet."""
    plan = Plan(token=secrets.token_hex(6), cases={MAIN: case})
    study, main = case.study, _Planner(plan, MAIN)
    main.add("summarize_fits", needs={"a fit": main.fits})
    blocks = {name: main.simulation("simulate", name, p) for name, p in study.policies.items()}
    cube = main.add(
        "assemble",
        settings={"the study or its data": [case.provenance, case.first_year]},
        needs={"the futures": [main.futures], "the blocks": blocks.values()},
        arguments={"blocks": list(blocks.values())},
    )
    summary = study.summary.model_dump() | {"baseline": study.baseline}
    main.add("summarize", settings={"the summary settings": summary}, needs={"the cube": [cube]})
    if study.capacity_choice:
        main.capacity_choice()
    if study.hindcast:
        main.hindcast()
    if case.published:
        steps = {CATALOG[entry.table].step for entry in case.published}
        main.add(
            "compare_references",
            settings={"the references": [entry.model_dump() for entry in case.published]},
            needs={"a table": [key for key, p in plan.products.items() if p.step in steps]},
        )
    return plan


class _Planner:
    """Adds one case's products to a plan. It starts with those that every analysis needs."""

    def __init__(self, plan: Plan, name: str) -> None:
        self.plan, self.name, self.case = plan, name, plan.cases[name]
        self.study, self.values = self.case.study, self.case.study.model_dump()
        self.blocks = -(-self.study.replicates // self.study.execution.block_replicates)
        self.fits = [self._fit(stock) for stock in self.study.labels["stock"]]
        self.arrivals = self._arrivals()
        self.futures = self._futures()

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
        product = Product(
            step=step,
            case=self.name,
            subject=subject,
            basis=basis,
            key=content_key(step, basis),
            needs=list(dict.fromkeys(key for keys in inputs.values() for key in keys)),
            blocks=self.blocks if STEPS[step].by_block else 0,
            arguments=arguments or {},
        )
        return self.plan.products.setdefault(product.key, product).key

    def simulation(self, step: str, subject: str, policy: Policy) -> str:
        """Add the blocks of one policy."""
        settings = self._manager() | {
            "the ages": self._of_stocks("ages"),
            "the starting escapements": self.case.start,
            "the processing": self.values["processing"],
            "the prices": self.values["prices"],
            "its goals or capacity": policy.model_dump(),
        }
        needs = {"the futures": [self.futures], "the arrival library": [self.arrivals]}
        return self.add(
            step, subject, settings=settings, needs=needs, arguments=policy.model_dump()
        )

    def capacity_choice(self) -> None:
        """Add each policy at each capacity, and the table of them."""
        assert self.study.capacity_choice is not None
        trials = []
        for name, policy in self.study.policies.items():
            for capacity in sorted(set(self.study.capacity_choice.capacities)):
                trial = policy.model_copy(update={"capacity": capacity})
                key = self.simulation("simulate_totals", f"{name} at {capacity:g}", trial)
                trials.append((name, capacity, key))
        summary = [self.values["capacity_choice"], self.study.burn_in_years, self.study.replicates]
        self.add(
            "choose_capacity",
            settings={"the policies": trials, "the summary settings": summary},
            needs={"the totals": [key for *_, key in trials]},
            arguments={"trials": trials},
        )

    def hindcast(self) -> None:
        """Add the hindcast."""
        assert self.case.past is not None
        settings = self._manager() | {
            "the past seasons or their goals": self.case.past.model_dump(),
            "the tuning": [self.values["hindcast"]["tuning"], self.study.seed],
        }
        self.add("hindcast", settings=settings, needs={"the arrival library": [self.arrivals]})

    def _of_stocks(self, *fields: str) -> dict[str, list[object]]:
        return {name: [stock[f] for f in fields] for name, stock in self.values["stocks"].items()}

    def _manager(self) -> dict[str, object]:
        return {
            "the stocks": self._of_stocks("travel_days", "count_lag_days", "timing_known"),
            "the season": self.values["season"],
            "the areas": self.values["areas"],
        }

    def _fit(self, stock: str) -> str:
        job = self.case.fits[stock].model_dump()
        data = [job.pop(field) for field in ("years", "spawners", "recruits")]
        sampler = [job.pop(field) for field in ("chains", "warmup", "draws")]
        settings = {
            "its data": data,
            "the sampler's settings": sampler,
            "the seed": job.pop("seed"),
        }
        return self.add("fit", stock, settings=settings | {"its model or priors": job})

    def _arrivals(self) -> str:
        if self.case.observed is not None:
            return self.add("build_arrivals", settings={"the past seasons": self.case.observed})
        days = [self.study.season.first_day, self.study.season.last_day]
        timing = [self.values["arrivals"], self._of_stocks("district", "timing"), days]
        return self.add(
            "build_arrivals", settings={"the seed": self.study.seed, "the timing": timing}
        )

    def _futures(self) -> str:
        study = self.study
        settings = {
            "the seed": study.seed,
            "the number of years": study.years,
            "the block size": study.execution.block_replicates,
            "the oldest ages": {name: stock.oldest_age for name, stock in study.stocks.items()},
            "the forecast error": self.values["season"]["forecast_error"],
        }
        needs = {"a fit": self.fits, "the arrival library": [self.arrivals]}
        return self.add("draw_futures", settings=settings, needs=needs)

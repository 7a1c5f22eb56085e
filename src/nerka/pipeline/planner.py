"""Adding a case's products to a plan, each under a key of all that decides it.

The costs are those of docs/performance.md, several times over.
"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Generic, cast

from nerka.case import SCENARIO, Case
from nerka.cube import portable
from nerka.futures import basis
from nerka.inputs.shelf import Shelf
from nerka.keys import code_key, content_key
from nerka.pipeline import steps
from nerka.pipeline.plan import Plan, Product, Step
from nerka.pipeline.work import S
from nerka.settings.policies import Policy
from nerka.variables import kept_variables, variables_of

Settings = dict[str, object]
Needs = Mapping[str, Iterable[str]]
PAGE = 4096  # the least that a file takes on a disk
_version = cache(version)


class Planner(Generic[S]):
    """One case. Its fits, arrivals and futures are added when something first needs them."""

    def __init__(self, plan: Plan, cases: dict[str, Case], name: str, shelf: Shelf) -> None:
        self.plan, self.name, self.case, self.shelf = plan, name, cases[name], shelf
        self.study, self.values = cast(S, self.case.study), self.case.study.model_dump()
        self.values["policies"] = {n: portable(p.terms()) for n, p in self.study.policies.items()}
        others = {n: Planner[S](plan, cases, n, shelf) for n in cases if n and not name}
        self.scenarios = {s: others.pop(f"{SCENARIO}/{s}") for s in self.study.scenarios}
        self.variants, self._cases = others, cases

    def with_case(self, name: str, case: Case) -> "Planner[S]":
        """Add a case of an analysis's own making, named 'kind/...'. It has no scenarios."""
        self._cases[name] = case
        return Planner(self.plan, self._cases, name, self.shelf)

    def add(
        self,
        step: Step,
        subject: str = "",
        *,
        settings: Mapping[str, object] | None = None,
        needs: Needs | None = None,
        arguments: dict[str, Any] | None = None,
        tables: Iterable[str] = (),
        files: Iterable[str] = (),
        block: int = 0,
        cores: int = 1,
        seconds: float = 60,
        size: int = 0,
    ) -> str:
        """Add a product. `settings` and `needs` are named as a dry run should speak of them.

        It publishes those of `tables` that the study makes. The costs are of each of its items.
        `block` is the replicates in each of those, if they are not the study's blocks.
        """
        inputs = {name: list(keys) for name, keys in (needs or {}).items()}
        parts = {**(settings or {}), **inputs}
        parts["a library's version"] = [_version(n) for n in ("numpy", "scipy", *step.libraries)]
        hashes = {name: content_key(value) for name, value in parts.items()}
        hashes["nerka's code"] = code_key(step.run)
        block = (block or self.study.execution.block_replicates) * step.by_block
        layouts = self.study.tables() if tables else {}
        product = Product(
            step=step.name,
            case=self.name,
            subject=subject,
            basis=hashes,
            key=content_key(step.name, hashes),
            needs=list(dict.fromkeys(key for keys in inputs.values() for key in keys)),
            blocks=block and -(-self.study.replicates // block),
            arguments=arguments or {},
            tables={name: layouts[name] for name in tables if name in layouts},
            files=list(files),
            cores=cores,
            seconds=seconds,
            bytes=size,
            replicates=block,
        )
        return self.plan.products.setdefault(product.key, product).key

    def draw(
        self,
        step: Step,
        figures: Mapping[str, object],
        needs: Iterable[str],
        *,
        of_study: bool = False,
        of_policies: bool = True,
        kept: Mapping[str, str] | None = None,
    ) -> None:
        """For a report, add the figures whose condition holds. Each is a function of the step's.

        They are `of_study` if they show settings that do not decide what they need. Those that
        are `of_policies` show labels. They may also open the first block of some `kept` results,
        whose keys these are by policy.
        """
        if self.study.report and (names := [name for name, wanted in figures.items() if wanted]):
            own: Settings = {"the figures": names, "the figures' code": code_key(step.figures)}
            if of_policies:
                own["the labels"] = {n: p.label for n, p in self.study.policies.items()}
            self.add(
                step,
                settings=own | (self.whole_study if of_study else {}),
                needs={"a table": [*needs, *(kept or {}).values()]},
                arguments={"figures": names, "kept": kept or {}},
                files=[f"figures/{name}.{kind}" for name in names for kind in ("png", "svg")],
            )

    def tabulate(
        self, step: Step, trials: Sequence[tuple[Any, ...]], tables: Iterable[str], own: object = ()
    ) -> str:
        """Add tables of simulations' totals. A trial is its labels, and then a simulation's key."""
        settings = {"the trials": [trials, own], "the replicates": self.study.replicates}
        return self.add(
            step,
            settings=self.summary() | settings,
            needs={"the totals": [trial[-1] for trial in trials]},
            arguments={"trials": trials},
            tables=tables,
            seconds=60 + len(trials) * self.study.replicates * 1e-4,
        )

    @cached_property
    def fits(self) -> dict[str, str]:
        """The key of each stock's fit."""
        keys = {}
        for stock, fit in self.case.fits.items():
            job = fit.model_dump()
            data = [
                job.pop(field)
                for field in ("years", "spawners", "recruits", "observations", "given", "earlier")
            ]
            sampler = [job.pop(field) for field in ("chains", "warmup", "draws")]
            settings = {
                "its data": data,
                "the sampler's settings": sampler,
                "the seed": job.pop("seed"),
                "its model or priors": job,
            }
            each = len(fit.observations.catch) * 1e-3 if fit.observations else len(fit.years) * 5e-5
            seconds = 30 + fit.chains * (fit.warmup + 5 * fit.draws) * each
            keys[stock] = self.add(
                steps.FIT, stock, settings=settings, cores=fit.chains, seconds=seconds
            )
        return keys

    @cached_property
    def arrivals(self) -> str:
        """The key of the arrival library."""
        return self.add(steps.ARRIVALS, settings=basis.of_arrivals(self.case))

    @cached_property
    def futures(self) -> str:
        """The key of the futures."""
        study, block = self.study, self.study.execution.block_replicates
        errors = bool(study.manager.count_cv) + bool(study.manager.test_fishery)
        each = len(study.stocks) * (6 + 4 * (errors + 9 * self.case.draws_ages)) + 12
        each += 8 * len(study.fisheries)
        return self.add(
            steps.FUTURES,
            settings=self.chances() | {"the block size": block},
            needs=self.sources(),
            seconds=0.01 + max(block, 256) * study.years * len(study.stocks) * 2e-7,
            size=4 * PAGE + block * (study.years + 24) * each,
        )

    def simulation(self, subject: str, policy: Policy, step: Step = steps.SIMULATE) -> str:
        """Add the blocks of one policy: whole, or with `steps.TOTALS` only their totals."""
        study, block = self.study, self.study.execution.block_replicates
        chosen = variables_of(study) if step == steps.TOTALS else kept_variables(study)
        chosen = {name: own for name, own in chosen.items() if "policy" in own.dims}
        variables = chosen.values()
        widths = [
            int(v.dtype[-1]) * math.prod(len(study.labels[axis]) for axis in v.dims[3:])
            for v in variables
        ]
        if step == steps.TOTALS:
            totals = 4 * (3 + sum(len(v.dims) == 3 for v in variables))
            widths = [totals + study.has_status * sum(widths) // 3]
        return self.add(
            step,
            subject,
            settings=self.fishery()
            | {"its goals or capacity": portable(policy.terms())}
            | (
                {"what is measured": study.has_status}
                if step == steps.TOTALS
                else {"the variables kept": list(chosen)}
            ),
            needs={"the futures": [self.futures], "the arrival library": [self.arrivals]},
            arguments=policy.terms(),
            seconds=0.01 + block * self.replicate_seconds,
            size=(2 + len(widths)) * PAGE + block * study.years * sum(widths),
        )

    @property
    def replicate_seconds(self) -> float:
        """The cost of simulating one replicate under one policy."""
        study = self.study
        return (
            study.years
            * (len(study.season.days) + 8)
            * (len(study.stocks) + len(study.areas) + len(study.fisheries))
            * 4e-9
        )

    @cached_property
    def portable_study(self) -> Any:
        """The study's values, less what differs between machines."""
        return portable(
            self.study.model_dump(mode="json", exclude={"execution"}, exclude_none=True)
        )

    @property
    def whole_study(self) -> Settings:
        """Every setting, and the order of the policies and scenarios."""
        return {"the study": json.dumps(self.portable_study)}

    def summary(self) -> Settings:
        """The settings with which simulations are reduced."""
        own = {"baseline": self.study.baseline, "order": list(self.study.summary.benchmarks)}
        return {"the summary settings": self.values["summary"] | own}

    def sources(self) -> dict[str, list[str]]:
        """The products from which futures are drawn."""
        return {"a fit": list(self.fits.values()), "the arrival library": [self.arrivals]}

    def chances(self) -> Settings:
        """The settings with which futures are drawn."""
        return basis.of_chances(self.case)

    def start(self) -> Settings:
        """The settings that put fish at sea."""
        return {
            "the ages at return": self.of_stocks("ages"),
            "the starting escapements": [self.case.start, self.of_stocks("start_recruits")],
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
        annual = {
            "the annual fisheries": json.dumps(portable(self.values["fisheries"], "fisheries")),
            "the deaths": self.of_stocks("river_mortality", "extinct_below"),
        }
        return self.start() | self.management() | plants | annual

    def of_stocks(self, *fields: str) -> dict[str, list[object]]:
        """Some keys of every stock."""
        return {name: [stock[f] for f in fields] for name, stock in self.values["stocks"].items()}

"""The products that a study calls for, each under a key of all that decides it."""

import secrets
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version

from nerka.cube import provenance
from nerka.inputs import Inputs
from nerka.keys import content_key, source_key
from nerka.pipeline.plan import Plan, Product
from nerka.study.schema import Study

# The libraries whose version can change a step's numbers.
LIBRARIES = {
    "fit": ("numpy", "jax", "numpyro"),
    "build_arrivals": ("numpy",),
    "draw_futures": ("numpy",),
    "simulate": ("numpy", "numba"),
}
_version = cache(version)


class _Products(dict[str, Product]):
    def add(
        self,
        step: str,
        subject: str,
        settings: Mapping[str, object],
        needs: Mapping[str, Iterable[str]],
        blocks: int = 0,
    ) -> str:
        """`settings` and `needs` are named as a dry run should speak of them."""
        inputs = {name: list(keys) for name, keys in needs.items()}
        code = source_key(f"nerka.pipeline.steps.{step}")
        libraries = [_version(library) for library in LIBRARIES.get(step, ())]
        parts = {**settings, **inputs, "nerka's code": code, "a library's version": libraries}
        basis = {name: content_key(value) for name, value in parts.items()}
        key = content_key(step, basis)
        needed = list(dict.fromkeys(key for keys in inputs.values() for key in keys))
        self.setdefault(
            key,
            Product(step=step, subject=subject, basis=basis, key=key, needs=needed, blocks=blocks),
        )
        return key


def make_plan(study: Study, inputs: Inputs) -> Plan:
    """The plan of a study, with no jobs yet."""
    products = _Products()
    fits = [_fit(products, inputs, name) for name in study.labels["stock"]]
    products.add("summarize_fits", "", {}, {"a fit": fits})
    futures, policy_keys = _simulation(products, study, inputs, fits)
    origin = provenance(study, inputs.hashes)
    cube = products.add(
        "assemble",
        "",
        {"the study or its data": [origin, inputs.first_year]},
        {"the futures": [futures], "the blocks": policy_keys.values()},
    )
    summary = study.summary.model_dump() | {"baseline": study.baseline}
    products.add("summarize", "", {"the summary settings": summary}, {"the cube": [cube]})
    return Plan(
        token=secrets.token_hex(6),
        study=study,
        first_year=inputs.first_year,
        start=inputs.start,
        fits=inputs.fits,
        provenance=origin,
        products=products,
        policy_keys=policy_keys,
    )


def _fit(products: _Products, inputs: Inputs, stock: str) -> str:
    job = inputs.fits[stock].model_dump()
    data = [job.pop(field) for field in ("years", "spawners", "recruits")]
    sampler = [job.pop(field) for field in ("chains", "warmup", "draws")]
    settings = {"its data": data, "the sampler's settings": sampler, "the seed": job.pop("seed")}
    return products.add("fit", stock, settings | {"its model or priors": job}, {})


def _simulation(
    products: _Products, study: Study, inputs: Inputs, fits: list[str]
) -> tuple[str, dict[str, str]]:
    """The key of the futures, and of each policy's blocks."""
    values, size = study.model_dump(), study.execution.block_replicates
    blocks = -(-study.replicates // size)

    def of_stocks(*fields: str) -> dict[str, list[object]]:
        return {name: [stock[f] for f in fields] for name, stock in values["stocks"].items()}

    days = [study.season.first_day, study.season.last_day]
    arrivals = products.add(
        "build_arrivals",
        "",
        {
            "the seed": study.seed,
            "the timing": [values["arrivals"], of_stocks("district", "timing"), days],
        },
        {},
    )
    futures = products.add(
        "draw_futures",
        "",
        {
            "the seed": study.seed,
            "the number of years": study.years,
            "the block size": size,
            "the oldest ages": {name: stock.oldest_age for name, stock in study.stocks.items()},
            "the forecast error": values["season"]["forecast_error"],
        },
        {"a fit": fits, "the arrival library": [arrivals]},
        blocks,
    )
    fishery = {
        "the stocks": of_stocks("ages", "travel_days", "count_lag_days", "timing_known"),
        "the starting escapements": inputs.start,
        **{f"the {part}": values[part] for part in ("season", "areas", "processing", "prices")},
    }
    needs = {"the futures": [futures], "the arrival library": [arrivals]}
    return futures, {
        name: products.add(
            "simulate", name, fishery | {"its goals or capacity": policy}, needs, blocks
        )
        for name, policy in values["policies"].items()
    }

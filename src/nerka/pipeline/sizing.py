"""Dividing a plan's products into jobs, and what they need of the disk."""

import math
import os
import shutil
from contextlib import suppress

from nerka.errors import InputError
from nerka.keys import content_key
from nerka.pipeline.layout import BATCHES
from nerka.pipeline.plan import Item, Job, Plan, Product
from nerka.pipeline.results import Results

MOST_BATCHES = 24
MOST_CORES = 64
# A job takes a second or two to start, so it should have a good deal more than that to do.
CORE_SECONDS_A_JOB = 60
# Unless only more jobs can use more cores.
CORE_SECONDS_A_SMALL_JOB, MOST_SMALL_JOBS = 5, 8
LEAST_SECONDS = 2  # for a thread


def make_jobs(plan: Plan) -> dict[str, Job]:
    """Jobs for all the products, whatever a folder holds, each after those that it reads from."""
    jobs: dict[str, Job] = {}
    made_by: dict[Item, str] = {}
    execution = plan.study["execution"]
    cells = len(plan.study["stocks"]) + len(plan.study["areas"])
    block_mb = execution["block_replicates"] * plan.study["years"] * cells // 8000
    for products in _groups(plan):
        first, step = products[0], plan.steps[products[0].step]
        for items in _batches(plan, products):
            key, name, outputs = first.key, step.name, first.outputs
            if step.kept_in:
                key = key if step.file else content_key(sorted(items))
                name = f"{step.name}-{key}"
                own = f"{step.kept_in}/{key}/{step.file}"
                outputs = [own if step.file else f"{BATCHES}/{name}.json"]
            made_by |= dict.fromkeys(items, name)
            cores = first.cores * (len(items) if step.uses_dask else 1)
            seconds = sum(plan.products[item.key].seconds for item in items)
            if step.by_block:  # A core that a short job does not take is free for another job.
                each = CORE_SECONDS_A_JOB if _is_one_at_a_time(plan, first) else LEAST_SECONDS
                cores = min(cores, math.ceil(seconds / each))
            here = not (step.uses_dask and "://" in execution["scheduler"])
            jobs[name] = Job(
                step=step.name,
                key=key,
                items=items,
                after=sorted({made_by[need] for item in items for need in plan.needs(item)}),
                outputs=outputs,
                cores=min(cores, MOST_CORES) if here else 1,
                mb_per_core=step.mb_per_core + block_mb * (step.by_block or step.uses_dask),
                core_minutes=seconds / 60,
            )
    return jobs


def _groups(plan: Plan) -> list[list[Product]]:
    """The products that can share jobs, step by step.

    A failure stops all that waits for its job. So the policies' fits are kept apart from each
    scenario's own and from the rest, and so is whatever comes of them.
    """
    batch_of: dict[str, str] = {}
    by_step: dict[str, dict[str, list[Product]]] = {}
    for product in plan.products.values():
        step, kind = plan.steps[product.step], product.case.partition("/")[0]
        if step.kept_in and not step.file:
            own = product.case if kind == "scenario" and not product.needs else kind
            earlier = sorted({batch_of[key] for key in product.needs if key in batch_of})
            batch_of[product.key] = content_key(
                step.name, own if plan.study["policies"] else "", earlier
            )
        group = batch_of.get(product.key, product.key)
        by_step.setdefault(step.name, {}).setdefault(group, []).append(product)
    return [products for groups in by_step.values() for products in groups.values()]


def _is_one_at_a_time(plan: Plan, product: Product) -> bool:
    threaded = plan.study["execution"]["scheduler"] == "threads"
    return threaded and plan.steps[product.step].holds_python


def _batches(plan: Plan, products: list[Product]) -> list[list[Item]]:
    items = [item for product in products for item in plan.items(product)]
    if not products[0].blocks:  # Fits share one job, for they share compiled code.
        return [items]
    seconds = sum(product.seconds * product.blocks for product in products)
    # A power of two seldom leaves one core with the last job and the others with nothing.
    small = min(1 << int(seconds / CORE_SECONDS_A_SMALL_JOB).bit_length(), MOST_SMALL_JOBS)
    count = math.ceil(
        max(seconds / CORE_SECONDS_A_JOB, small * _is_one_at_a_time(plan, products[0]))
    )
    count = min(count, MOST_BATCHES, len(items))
    items.sort(key=lambda item: (plan.products[item.key].case, item.block, item.key))
    return [items[len(items) * i // count : len(items) * (i + 1) // count] for i in range(count)]


def check_disk(results: Results) -> None:
    """Refuse a run whose missing blocks would not fit. It counts folders, and opens none."""
    plan, needed = results.plan, 0
    for product in plan.products.values():
        if product.blocks:
            present = 0
            with suppress(OSError):
                present = len(os.listdir(results.place(Item(product.key)).folder))
            needed += max(product.blocks - present, 0) * product.bytes
    existing = next(folder for folder in (results.out, *results.out.parents) if folder.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"this run would write about {readable(needed)} to {results.out}, and the disk has "
            f"{readable(free)} free. Lower 'replicates', 'years' or the number of policies, "
            "choose another disk with --out, or free space with 'nerka clean'."
        )


def total_bytes(plan: Plan) -> int:
    """About how much disk a plan's results take."""
    return sum(product.blocks * product.bytes for product in plan.products.values())


def readable(size: float) -> str:
    """A number of bytes in words."""
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"

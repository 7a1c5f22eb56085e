"""Dividing the work into jobs, and what each needs of memory, time and disk.

The costs are those of docs/performance.md, several times over.
"""

import math
import os
import shutil
from contextlib import suppress

import numpy as np

from nerka.errors import InputError
from nerka.pipeline.plan import Item, Job, Plan, Product, Results
from nerka.pipeline.registry import KEPT_IN, STEPS
from nerka.variables import variables_of

MOST_JOBS_A_STEP = 24
MOST_CORES = 64
# A job takes a second or two to start, so it should have a good deal more than that to do.
CORE_SECONDS_A_JOB = 60
# The least that a file takes on a disk.
PAGE = 4096


def make_jobs(plan: Plan, to_make: list[Item]) -> dict[str, Job]:
    """Jobs for the items, each after the jobs that make its inputs."""
    by_step: dict[str, list[Item]] = {}
    for item in to_make:
        by_step.setdefault(plan.products[item.key].step, []).append(item)
    batches = {
        f"{step}-{number}": batch
        for step, items in by_step.items()
        for number, batch in enumerate(_batches(plan, items), 1)
    }
    made_by = {item: name for name, batch in batches.items() for item in batch}
    jobs = {}
    for name, batch in batches.items():
        step = plan.products[batch[0].key].step
        cores, base_mb, mb_per_core = _footprint(plan, step, len(batch))
        jobs[name] = Job(
            step=step,
            items=batch,
            after=sorted({made_by[n] for item in batch for n in plan.needs(item) if n in made_by}),
            cores=min(cores, MOST_CORES),
            base_mb=base_mb,
            mb_per_core=mb_per_core,
            core_minutes=sum(_core_seconds(plan, item) for item in batch) / 60,
        )
    return jobs


def _batches(plan: Plan, items: list[Item]) -> list[list[Item]]:
    if items[0].block is None:  # Fits share one job, for they share compiled code.
        return [items]
    seconds = sum(_core_seconds(plan, item) for item in items)
    count = min(math.ceil(seconds / CORE_SECONDS_A_JOB), MOST_JOBS_A_STEP, len(items))
    ordered = sorted(items, key=lambda item: (plan.products[item.key].case, item.block or 0))
    return [ordered[len(items) * i // count : len(items) * (i + 1) // count] for i in range(count)]


def _core_seconds(plan: Plan, item: Item) -> float:
    product = plan.products[item.key]
    study = plan.cases[product.case].study
    stock_years = study.years * len(study.stocks)
    block = study.execution.block_replicates
    whole = study.replicates * len(study.policies) * stock_years
    replicate = (
        stock_years
        * (len(study.season.days) + 8)
        * (1 + len(study.areas) / len(study.stocks))
        * 4e-9
    )
    match product.step:
        case "fit":
            job = plan.cases[product.case].fits[product.subject]
            each = len(job.observations.catch) * 1e-3 if job.observations else len(job.years) * 5e-5
            return 30 + job.chains * (job.warmup + 5 * job.draws) * each
        case "draw_futures":
            return 0.01 + max(block, 256) * stock_years * 2e-7
        case "simulate" | "simulate_totals":
            return 0.01 + block * replicate
        case "search" | "judge_search" if search := study.search:
            tried = search.generations * search.replicates if product.step == "search" else 20_000
            return 30 + search.population * tried * replicate
        case "simulate_grid" if grid := study.policy_grid:
            return 10 + grid.rules * study.replicates * study.years * 1e-8
        case "summarize":
            return 10 + whole * 1e-6
        case "hindcast" | "experiment" | "program_dynamically" | "analyze_goals":
            return 300
        case _:
            return 10 + whole / block / stock_years * 0.02


def _footprint(plan: Plan, step: str, items: int) -> tuple[int, int, int]:
    """The cores that a job can use, and its megabytes: at the start, and for each core."""
    study = plan.study
    values = study.execution.block_replicates * study.years * (len(study.stocks) + len(study.areas))
    match step:
        case "fit":
            return study.fitting.chains, 1500, 100
        case _ if STEPS[step].by_block or STEPS[step].uses_dask:
            here = STEPS[step].uses_dask and "://" not in study.execution.scheduler
            tasks = MOST_CORES if "search" in step else items
            return tasks if here else 1, 1200 if step == "search" else 500, 300 + values // 8000
        case "summarize":
            return min(len(study.policies), 4), 600, 350
        case _:
            return 1, 1000, 0


def check_disk(results: Results) -> None:
    """Refuse a run whose missing blocks would not fit. It counts folders, and opens none."""
    plan, needed = results.plan, 0
    for product in plan.products.values():
        if product.blocks:
            present = 0
            with suppress(OSError):
                present = len(os.listdir(results.out / KEPT_IN[product.step] / product.key))
            needed += max(product.blocks - present, 0) * _block_bytes(plan, product)
    existing = next(folder for folder in (results.out, *results.out.parents) if folder.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"this run would write about {readable(needed)} to {results.out}, and the disk has "
            f"{readable(free)} free. Lower 'replicates', 'years' or the number of policies, "
            "choose another disk with --out, or free space with 'nerka clean'."
        )


def total_bytes(plan: Plan) -> int:
    """About how much disk a plan's results take."""
    return sum(p.blocks * _block_bytes(plan, p) for p in plan.products.values() if p.blocks)


def readable(size: float) -> str:
    """A number of bytes in words."""
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"


def _block_bytes(plan: Plan, product: Product) -> int:
    study = plan.cases[product.case].study
    size, labels = study.execution.block_replicates, study.labels
    if product.step == "draw_futures":
        drawn = any(not isinstance(stock.ages, dict) for stock in study.stocks.values())
        each = 6 + 4 * (bool(study.manager.count_cv) + bool(study.manager.test_fishery) + 9 * drawn)
        return 4 * PAGE + size * (study.years + 24) * (each * len(study.stocks) + 12)
    variables = variables_of(study, by_policy=True).values()
    if product.step == "simulate_totals":
        return 3 * PAGE + size * study.years * 4 * (3 + sum(len(v.dims) == 3 for v in variables))
    widths = [
        np.dtype(v.dtype).itemsize * math.prod(len(labels[d]) for d in v.dims[3:])
        for v in variables
    ]
    return (2 + len(widths)) * PAGE + size * study.years * sum(widths)

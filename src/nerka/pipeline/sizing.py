"""Dividing the work into jobs, and what each needs of memory, time and disk.

The costs are those of docs/performance.md, several times over.
"""

import math
import os
import shutil
from contextlib import suppress

import numpy as np

from nerka.errors import InputError
from nerka.pipeline.plan import KEPT_IN, Item, Job, Plan, Results
from nerka.study.schema import Study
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
    ordered = sorted(items, key=lambda item: item.block or 0)
    return [ordered[len(items) * i // count : len(items) * (i + 1) // count] for i in range(count)]


def _core_seconds(plan: Plan, item: Item) -> float:
    study, product = plan.study, plan.products[item.key]
    stock_years = study.years * len(study.stocks)
    block = study.execution.block_replicates
    whole = study.replicates * len(study.policies) * stock_years
    match product.step:
        case "fit":
            job = plan.fits[product.subject]
            return 30 + job.chains * (job.warmup + 5 * job.draws) * len(job.years) * 5e-5
        case "draw_futures":
            return 0.01 + max(block, 256) * stock_years * 2e-7
        case "simulate":
            days = len(study.season.days) * (1 + len(study.areas) / len(study.stocks))
            return 0.01 + block * stock_years * days * 4e-9
        case "summarize":
            return 10 + whole * 1e-6
        case _:
            return 10 + whole / block / stock_years * 0.02


def _footprint(plan: Plan, step: str, items: int) -> tuple[int, int, int]:
    """The cores that a job can use, and its megabytes: at the start, and for each core."""
    study = plan.study
    values = study.execution.block_replicates * study.years * (len(study.stocks) + len(study.areas))
    match step:
        case "fit":
            return study.fitting.chains, 1500, 100
        case "draw_futures" | "simulate":
            remote = step == "simulate" and "://" in study.execution.scheduler
            return 1 if remote or step == "draw_futures" else items, 500, 300 + values // 8000
        case "summarize":
            return min(len(study.policies), 4), 600, 350
        case _:
            return 1, 1000, 0


def check_disk(results: Results) -> None:
    """Refuse a run whose missing blocks would not fit. It counts folders, and opens none."""
    plan, needed = results.plan, 0
    sizes = {"simulate": _block_bytes(plan.study), "draw_futures": _futures_bytes(plan.study)}
    for product in plan.products.values():
        if product.step in sizes:
            present = 0
            with suppress(OSError):
                present = len(os.listdir(results.out / KEPT_IN[product.step] / product.key))
            needed += max(product.blocks - present, 0) * sizes[product.step]
    existing = next(folder for folder in (results.out, *results.out.parents) if folder.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"this run would write about {readable(needed)} to {results.out}, and the disk has "
            f"{readable(free)} free. Lower 'replicates', 'years' or the number of policies, "
            "choose another disk with --out, or free space with 'nerka clean'."
        )


def total_bytes(study: Study) -> int:
    """About how much disk a study's results take."""
    blocks = -(-study.replicates // study.execution.block_replicates)
    return blocks * (len(study.policies) * _block_bytes(study) + _futures_bytes(study))


def readable(size: float) -> str:
    """A number of bytes in words."""
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"


def _block_bytes(study: Study) -> int:
    seasons, labels = study.execution.block_replicates * study.years, study.labels
    return 2 * PAGE + sum(
        PAGE + seasons * np.dtype(v.dtype).itemsize * math.prod(len(labels[d]) for d in v.dims[3:])
        for v in variables_of(study, by_policy=True).values()
    )


def _futures_bytes(study: Study) -> int:
    per_replicate = (study.years + 24) * (6 * len(study.stocks) + 8)
    return 4 * PAGE + study.execution.block_replicates * per_replicate

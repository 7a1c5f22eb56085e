"""A results folder: whose it is, beginning a run in it, and clearing it of what is stale."""

import json
import os
import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from nerka.errors import InputError, RunError, listing
from nerka.pipeline.layout import BATCHES, CHECKPOINTS, LOGS, PLAN, PRIVATE
from nerka.pipeline.plan import Item, last_plan
from nerka.pipeline.results import Results, kept, published, published_steps
from nerka.pipeline.store import not_ours, write_atomically

FORMAT_VERSION = 1
MARKER = "folder.json"


def is_ours(out: Path) -> bool:
    """Whether nerka has run in a folder."""
    return (out / PRIVATE / MARKER).is_file()


def check_folder(results: Results) -> None:
    """Refuse a folder in which a run would overwrite what nerka did not write."""
    out, plan = results.out, results.plan
    own = {name.partition("/")[0] for p in plan.products.values() for name in p.outputs}
    own |= {name for step in plan.steps.values() for name in (step.kept_in, *step.perhaps)}
    own = {*own, PLAN, LOGS} - {""}
    try:
        existing = next(folder for folder in (out, *out.parents) if folder.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file. Give --out a folder.")
        if is_ours(out):
            with suppress(ValueError, KeyError, TypeError):
                newer = json.loads((out / PRIVATE / MARKER).read_bytes())["format"] > FORMAT_VERSION
                if newer:
                    raise RunError(f"{out} was written by a later nerka. Upgrade this one.")
        elif out.is_dir() and (taken := [n for n in os.listdir(out) if n.lower() in own]):
            raise InputError(
                f"{out} holds {listing(sorted(taken))}, which nerka did not write and would "
                "overwrite. Give --out a new or an empty folder."
            )
        for part in (out / name for name in sorted(own)):
            if part.is_dir() and part.stat().st_dev != out.stat().st_dev:
                raise InputError(
                    f"{part} is on another disk than its folder. Move the whole folder there."
                )
    except OSError as error:
        raise InputError(f"cannot use {out}: {error.strerror}. Give another --out.") from None


def begin(results: Results, due: Collection[str], forced: Collection[str]) -> None:
    """Freeze the plan, and take down each published result that is stale or is to be made again.

    `due` and `forced` are names of jobs. The caller holds the folder's lock.
    """
    out, plan = results.out, results.plan
    last = {name: job.get("outputs", []) for name, job in last_plan(out).get("jobs", {}).items()}
    steps = plan.published()
    # Snakemake deletes a job's outputs before it starts, whoever wrote them.
    ours = {name for names in last.values() for name in names}
    for step in published_steps(out):
        files = published(out, step).checksums()
        ours |= {*files, *(name.partition("/")[0] for name in files)}
    for name in (name for product in steps.values() for name in product.outputs):
        if name not in ours and os.path.lexists(out / name):
            raise not_ours(out / name)
    current = {s for s, p in steps.items() if s not in due and not results.fault(Item(p.key))}
    for step in set(published_steps(out)) - current:
        for file in published(out, step).strangers(
            [*last.get(step, ()), *(steps[step].outputs if step in steps else ())]
        ):
            raise not_ours(file)

    _clear_scratch(out)
    results.scratch.mkdir()
    if not is_ours(out):
        marker = json.dumps({"format": FORMAT_VERSION})
        write_atomically(out / PRIVATE / MARKER, marker, results.scratch)
    for step in {*published_steps(out), *(last.keys() & plan.steps.keys())} - current:
        published(out, step).discard(also=last.get(step, ()))
    for item in (item for name in forced for item in plan.jobs[name].items):
        results.place(item).discard()
        if checkpoint := results.checkpoint(plan.products[item.key]):
            checkpoint.unlink(missing_ok=True)
    for name in {*due, *(last.keys() - plan.jobs.keys())}:
        (out / LOGS / f"{Path(name).name}.log").unlink(missing_ok=True)
    for stamp in {*(out / BATCHES).glob("begin-*")} - {out / plan.stamp}:
        stamp.unlink()
    write_atomically(out / PLAN, json.dumps(plan.as_json(), indent=1), results.scratch)


def finish(results: Results) -> None:
    """End a run. Any job of it that is still going will stop."""
    shutil.rmtree(results.scratch, ignore_errors=True)


def clean(results: Results, plan: dict[str, Any]) -> tuple[int, int]:
    """Delete kept results that a `plan.json` has no use for. Returns their number and bytes."""
    out, products = results.out, plan["products"]
    count = freed = 0
    _clear_scratch(out)
    for top in {step.kept_in for step in results.plan.steps.values() if step.kept_in}:
        for product in _folders(out / top, r"[0-9a-f]{20}"):
            blocks = range(products.get(product.name, {}).get("blocks", 0))
            stale = [block for block in _folders(product, r"\d+") if int(block.name) not in blocks]
            for folder in stale + [product] * (product.name not in products):
                if kept(folder).seal():
                    count, freed = count + 1, freed + kept(folder).discard()
            with suppress(OSError):  # It is not empty.
                product.rmdir()
    in_use = {*plan["jobs"], *(p["arguments"].get("checkpoint") for p in products.values())}
    for file in (*(out / CHECKPOINTS).glob("*"), *(out / BATCHES).glob("*.json")):
        if file.stem not in in_use:
            file.unlink()
    return count, freed


def _folders(parent: Path, pattern: str) -> list[Path]:
    found = (path for path in parent.glob("*") if re.fullmatch(pattern, path.name))
    return [path for path in found if path.is_dir() and not path.is_symlink()]


def _clear_scratch(out: Path) -> None:
    for scratch in _folders(out / PRIVATE, r"run-\w+"):
        shutil.rmtree(scratch, ignore_errors=True)

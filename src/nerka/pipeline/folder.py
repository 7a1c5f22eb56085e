"""A results folder: whose it is, beginning a run in it, and clearing it of what is stale."""

import json
import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from nerka.errors import InputError, RunError, listing
from nerka.pipeline.layout import CHECKPOINTS, LOGS, PLAN, PRIVATE
from nerka.pipeline.plan import Item, Results, kept, published, published_steps
from nerka.pipeline.registry import KEPT_IN
from nerka.pipeline.store import write_atomically

FORMAT_VERSION = 1
MARKER = "folder.json"
_OWN_NAMES = {
    PLAN,
    LOGS,
    *KEPT_IN.values(),
    "posterior",
    "cube.zarr",
    "tables",
    "figures",
    "report.html",
    "tables.xlsx",
    "recommended.yaml",
}


def is_ours(out: Path) -> bool:
    """Whether nerka has run in a folder."""
    return (out / PRIVATE / MARKER).is_file()


def check_folder(out: Path) -> None:
    """Refuse a folder in which a run would overwrite what nerka did not write."""
    try:
        existing = next(folder for folder in (out, *out.parents) if folder.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file. Give --out a folder.")
        if is_ours(out):
            with suppress(ValueError, KeyError, TypeError):
                newer = json.loads((out / PRIVATE / MARKER).read_bytes())["format"] > FORMAT_VERSION
                if newer:
                    raise RunError(f"{out} was written by a later nerka. Upgrade this one.")
        elif out.is_dir() and (taken := [n for n in os.listdir(out) if n.lower() in _OWN_NAMES]):
            raise InputError(
                f"{out} holds {listing(sorted(taken))}, which nerka did not write and would "
                "overwrite. Give --out a new or an empty folder."
            )
        for part in (out / name for name in sorted(_OWN_NAMES)):
            if part.is_dir() and part.stat().st_dev != out.stat().st_dev:
                raise InputError(
                    f"{part} is on another disk than its folder. Move the whole folder there."
                )
    except OSError as error:
        raise InputError(f"cannot use {out}: {error.strerror}. Give another --out.") from None


def begin(results: Results, to_make: Iterable[Item]) -> None:
    """Freeze the plan, and take down every published result that it will not vouch for."""
    out, plan = results.out, results.plan
    _clear_scratch(out)
    results.scratch.mkdir()
    if not is_ours(out):
        marker = json.dumps({"format": FORMAT_VERSION})
        write_atomically(out / PRIVATE / MARKER, marker, results.scratch)
    current = {p.step for p in plan.products.values()} - {
        plan.products[i.key].step for i in to_make
    }
    for step in published_steps(out):
        if step not in current:
            published(out, step).discard()
    (out / LOGS).mkdir(exist_ok=True)
    write_atomically(out / PLAN, plan.model_dump_json(indent=1), results.scratch)


def finish(results: Results) -> None:
    """End a run. Any job of it that is still going will stop."""
    shutil.rmtree(results.scratch, ignore_errors=True)


def clean(results: Results) -> tuple[int, int]:
    """Delete kept results that the plan has no use for. Returns their number and bytes."""
    plan = results.plan
    wanted = {results.place(item).folder for p in plan.products.values() for item in plan.items(p)}
    count = freed = 0
    _clear_scratch(results.out)
    for top in KEPT_IN.values():
        for product in _folders(results.out / top, r"[0-9a-f]{20}"):
            for folder in [*_folders(product, r"\d+"), product]:
                if folder not in wanted and kept(folder).seal():
                    count, freed = count + 1, freed + kept(folder).discard()
            with suppress(OSError):  # It is not empty.
                product.rmdir()
    in_use = {p.arguments.get("checkpoint") for p in plan.products.values() if p.step == "search"}
    for log in (results.out / CHECKPOINTS).glob("*"):
        if log.name not in in_use:
            log.unlink()
    return count, freed


def _folders(parent: Path, pattern: str) -> list[Path]:
    found = (path for path in parent.glob("*") if re.fullmatch(pattern, path.name))
    return [path for path in found if path.is_dir() and not path.is_symlink()]


def _clear_scratch(out: Path) -> None:
    for scratch in _folders(out / PRIVATE, r"run-\w+"):
        shutil.rmtree(scratch, ignore_errors=True)

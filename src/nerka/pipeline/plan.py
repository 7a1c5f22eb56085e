"""The frozen plan of a run. Jobs read this, and never the study file or its tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from nerka.case import MAIN, Case
from nerka.keys import content_key
from nerka.pipeline.layout import CHECKPOINTS, PRIVATE, scratch_of
from nerka.pipeline.registry import KEPT_IN
from nerka.pipeline.store import SEAL, Place
from nerka.settings.schema import BASE, Study


class Product(BaseModel):
    """What one step makes for one subject, such as a stock's fit or a policy's blocks."""

    step: str
    case: str
    subject: str
    basis: dict[str, str]  # a hash of each thing that decides it, by that thing's name
    key: str
    needs: list[str]  # the keys of other products
    blocks: int = 0  # how many blocks of replicates it comes in, if any
    arguments: dict[str, Any] = {}  # for its step


class Item(NamedTuple):
    """One sealed result: a product, or one block of it."""

    key: str
    block: int | None = None


class Job(BaseModel):
    """One Snakemake job."""

    step: str
    items: list[Item]
    after: list[str]  # the names of the jobs that it waits for
    cores: int  # the most that it can use
    base_mb: int
    mb_per_core: int
    core_minutes: float


class Plan(BaseModel):
    """A study with its data read, every product that it calls for, and the jobs still to run."""

    format: Literal[1] = 1
    token: str  # new for each run
    cases: dict[str, Case]
    products: dict[str, Product] = {}  # by key, each after those that it needs
    jobs: dict[str, Job] = {}

    @property
    def study(self) -> Study:
        """The study as it was given."""
        return self.cases[MAIN].study

    @property
    def scenarios(self) -> dict[str, Case]:
        """The study's own case, and each scenario's."""
        return {BASE: self.cases[MAIN]} | {
            s: self.cases[f"scenario/{s}"] for s in self.study.scenarios
        }

    def items(self, product: Product) -> list[Item]:
        """A product's sealed results."""
        return [Item(product.key, b) for b in range(product.blocks)] or [Item(product.key)]

    def needs(self, item: Item, step: str | None = None) -> Iterator[Item]:
        """The results from which an item is made. A block needs the same block of another."""
        for key in self.products[item.key].needs:
            needed = self.products[key]
            if step in (None, needed.step):
                if needed.blocks and item.block is not None:
                    yield Item(key, item.block)
                else:
                    yield from self.items(needed)

    def replicates(self, block: int) -> range:
        """A block's replicates. The last block is whole too, so that it serves a longer run."""
        size = self.study.execution.block_replicates
        return range(block * size, (block + 1) * size)


class Results:
    """A plan's results in a folder."""

    def __init__(self, out: Path, plan: Plan) -> None:
        self.out, self.plan = out, plan
        self.scratch = scratch_of(out, plan.token)
        self._fingerprints: dict[Item, str] = {}

    def place(self, item: Item) -> Place:
        """Where an item lives."""
        step = self.plan.products[item.key].step
        if step not in KEPT_IN:
            return published(self.out, step, item.key)
        folder = self.out / KEPT_IN[step] / item.key
        return kept(folder if item.block is None else folder / str(item.block), item.key)

    def checkpoint(self, item: Item) -> Path:
        """The file in which a long step keeps its progress."""
        return self.out / CHECKPOINTS / str(self.plan.products[item.key].arguments["checkpoint"])

    def made_from(self, item: Item) -> str:
        """A hash of the content of an item's inputs.

        Another machine may refit a lost posterior to other draws under the same key. This
        keeps blocks of the old draws from being paired with blocks of the new.
        """
        needs = list(self.plan.needs(item))
        for need in needs:
            if need not in self._fingerprints:
                self._fingerprints[need] = self.place(need).fingerprint()
        return content_key([self._fingerprints[need] for need in needs])

    def fault(self, item: Item) -> str | None:
        """Why an item must be made, or None."""
        return self.place(item).fault(self.made_from(item))


def kept(folder: Path, key: str = "") -> Place:
    """The place of a result that has a folder to itself."""
    return Place(folder, folder / SEAL, key)


def published(out: Path, step: str, key: str = "") -> Place:
    """The place of a step's files among those that users open."""
    return Place(out, out / PRIVATE / "seals" / f"{step}.json", key)


def published_steps(out: Path) -> list[str]:
    """The steps that have published files in a folder, the last that did so first."""
    seals = (out / PRIVATE / "seals").glob("*.json")
    return [seal.stem for seal in sorted(seals, key=lambda seal: -seal.stat().st_mtime)]


def read_plan(file: Path) -> Plan:
    """The plan in a file."""
    return Plan.model_validate_json(file.read_bytes())

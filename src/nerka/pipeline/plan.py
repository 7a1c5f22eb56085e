"""The plan of a run. Jobs read this, and never the study file or its tables.

The Snakefile reads it in every cluster job, so it is plain data and imports little.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from nerka.keys import content_key
from nerka.pipeline.layout import BATCHES, PLAN
from nerka.tables import Layout

# Format 1 differs in its jobs. Only an earlier plan's cases and products are ever needed.
FORMAT_VERSION = 2


class Step(NamedTuple):
    """A kind of work, which has a rule of its name. Functions are named as 'module:function'."""

    name: str
    noun: str  # what it makes, as a user would say it
    run: str  # is given a `Work`; or with `in_bulk`, a job's list of them
    findings: str = ""  # is given the tables, and returns a `Finding` or a list
    figures: str = ""  # for a step that draws: the module of its figures
    kept_in: str = ""  # the folder of its results by key; without one, it publishes them
    file: str = ""  # its one kept file, if each result is a job of its own and not of a batch
    perhaps: Sequence[str] = ()  # published files that some results lack, and no rule can declare
    by_block: bool = False
    in_bulk: bool = False
    uses_dask: bool = False
    libraries: Sequence[str] = ()  # whose version can change its numbers, beside numpy and scipy
    imports: Sequence[str] = ()  # slow ones that its module puts off; local jobs get them ready
    holds_python: bool = False  # Its threads would wait for each other, so it has more jobs.
    base_mb: int = 1000
    mb_per_core: int = 0


class Product(NamedTuple):
    """What one step makes for one subject, such as a stock's fit or a policy's blocks."""

    step: str
    case: str
    subject: str
    basis: dict[str, str]  # a hash of each thing that decides it, by that thing's name
    key: str
    needs: list[str]  # the keys of other products
    blocks: int  # how many blocks of replicates it comes in, if any
    arguments: dict[str, Any]  # for its step
    tables: dict[str, Layout]  # those that it publishes
    files: list[str]  # and its other published files
    cores: int  # the most that each of its items can use
    seconds: float  # of one core, for each item
    bytes: int  # for each item
    replicates: int = 0  # in each of its blocks

    @property
    def outputs(self) -> list[str]:
        """All that it publishes."""
        return [*(f"tables/{table}.csv" for table in self.tables), *self.files]


class Item(NamedTuple):
    """One sealed result: a product, or one block of it."""

    key: str
    block: int | None = None


class Job(NamedTuple):
    """One Snakemake job."""

    step: str
    key: str
    items: list[Item]
    after: list[str]  # the names of the jobs whose outputs it reads
    outputs: list[str]
    cores: int  # the most that it can use
    mb_per_core: int
    core_minutes: float


class Plan(NamedTuple):
    """A study with its data read, every product that it calls for, and the jobs that make them."""

    cases: dict[str, Any]  # each a `Case`, as JSON
    steps: dict[str, Step]
    products: dict[str, Product]  # by key, each after those that it needs
    jobs: dict[str, Job]  # by name, likewise
    # The rest is filled in when a run begins.
    token: str = ""
    environment: dict[str, str] = {}
    latency_seconds: float = 0  # how long a shared file system may take to show a file

    @property
    def study(self) -> Any:
        """The study's values."""
        return self.cases[""]["study"]

    def items(self, product: Product) -> list[Item]:
        """A product's sealed results."""
        return [Item(product.key, b) for b in range(product.blocks)] or [Item(product.key)]

    def needs(self, item: Item, step: str | None = None) -> Iterator[Item]:
        """The results from which an item is made. A block needs those that it overlaps."""
        size = self.products[item.key].replicates
        for key in self.products[item.key].needs:
            needed = self.products[key]
            if step in (None, needed.step):
                if needed.blocks and item.block is not None:
                    first, last = item.block * size, (item.block + 1) * size - 1
                    stop = min(last // needed.replicates + 1, needed.blocks)
                    yield from (Item(key, b) for b in range(first // needed.replicates, stop))
                else:
                    yield from self.items(needed)

    def published(self) -> dict[str, Product]:
        """The products that users open, by step."""
        return {p.step: p for p in self.products.values() if not self.steps[p.step].kept_in}

    @property
    def stamp(self) -> str:
        """A file whose name changes with any result that the study asks for."""
        return f"{BATCHES}/begin-{content_key(sorted(self.products))}"

    def as_json(self) -> dict[str, Any]:
        """What `plan.json` holds."""
        parts = {
            part: {name: each._asdict() for name, each in getattr(self, part).items()}
            for part in ("steps", "products", "jobs")
        }
        return {"format": FORMAT_VERSION} | self._asdict() | parts


def last_plan(out: Path) -> dict[str, Any]:
    """What a folder's `plan.json` holds, in any format; nothing if it is missing or damaged."""
    with suppress(OSError, ValueError, TypeError):
        if {"format", "cases", "products", "jobs"} <= set(
            found := json.loads((out / PLAN).read_bytes())
        ):
            return dict(found)
    return {}


def frozen_plan(out: Path) -> Plan | None:
    """The plan of the last run to begin in a folder, if it has this format."""
    if (found := last_plan(out)).pop("format", None) != FORMAT_VERSION:
        return None
    plan = Plan(**found)
    return plan._replace(
        steps={name: Step(**step) for name, step in found["steps"].items()},
        products={
            key: Product(**p | {"tables": {n: Layout(*t) for n, t in p["tables"].items()}})
            for key, p in found["products"].items()
        },
        jobs={
            name: Job(**job | {"items": [Item(*item) for item in job["items"]]})
            for name, job in found["jobs"].items()
        },
    )

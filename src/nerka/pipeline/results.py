"""Where a plan's results are in a folder, and whether each is whole."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from nerka.keys import content_key
from nerka.pipeline.layout import CHECKPOINTS, SEALS, scratch_of
from nerka.pipeline.plan import Item, Plan, Product, frozen_plan
from nerka.pipeline.store import SEAL, Place

Found = TypeVar("Found")
# The longest that NFS keeps a stale view of a folder, by default.
SHARED_DISK_SECONDS = 60


class Results:
    """It remembers what it has seen of the folder, until it is told to `forget`."""

    def __init__(self, out: Path, plan: Plan) -> None:
        self.out, self.plan = out, plan
        self._fingerprints: dict[Item, str] = {}
        self._faults: dict[Item, str | None] = {}

    @property
    def scratch(self) -> Path:
        """The folder of the run's half-written files."""
        return scratch_of(self.out, self.plan.token)

    def place(self, item: Item) -> Place:
        """Where an item lives."""
        step = self.plan.steps[self.plan.products[item.key].step]
        if not step.kept_in:
            return published(self.out, step.name, item.key)
        block = "" if item.block is None else item.block
        return kept(self.out / f"{step.kept_in}/{item.key}/{block}", item.key)

    def checkpoint(self, product: Product) -> Path | None:
        """The file in which a long step keeps its progress."""
        name = product.arguments.get("checkpoint")
        return self.out / CHECKPOINTS / name if name else None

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
        """Why an item is not whole and current, or None."""
        if item not in self._faults:
            self._faults[item] = self.place(item).fault(self.made_from(item))
        return self._faults[item]

    def forget(self) -> None:
        """Look at the folder afresh."""
        self._fingerprints.clear()
        self._faults.clear()

    def lost(self, items: list[Item], seconds: float) -> Item | None:
        """One of the items that should be whole and is not, though it has had time to show."""

        def all_whole() -> bool:
            if any(map(self.fault, items)):
                self.forget()
            return not any(map(self.fault, items))

        return None if patiently(all_whole, seconds) else next(filter(self.fault, items))


def patiently(look: Callable[[], Found], seconds: float) -> Found:
    """What `look` finds, given time: what one machine writes can be slow to show on another."""
    deadline, pause = time.monotonic() + seconds, 0.1
    while not (found := look()) and time.monotonic() < deadline:
        time.sleep(pause := min(2 * pause, 5))
    return found


def live_results(out: Path, seconds: float) -> Results | None:
    """Those of the run that is going on in a folder."""

    def look() -> Results | None:
        plan = frozen_plan(out)
        return Results(out, plan) if plan and scratch_of(out, plan.token).is_dir() else None

    return patiently(look, seconds)


def kept(folder: Path, key: str = "") -> Place:
    """The place of a result that has a folder to itself."""
    return Place(folder, folder / SEAL, key)


def published(out: Path, step: str, key: str = "") -> Place:
    """The place of a step's files among those that users open."""
    return Place(out, out / SEALS / f"{step}.json", key)


def published_steps(out: Path) -> list[str]:
    """The steps that have published files in a folder."""
    return sorted(seal.stem for seal in (out / SEALS).glob("*.json"))

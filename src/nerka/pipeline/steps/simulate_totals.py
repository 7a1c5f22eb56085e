"""Simulate blocks of which only the fishery-wide totals are wanted."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.stored import in_batches, load_arrays
from nerka.pipeline.work import Failures, Work
from nerka.settings.schema import Study
from nerka.simulation.block import totals_of
from nerka.simulation.run import Arrays
from nerka.summaries.scores import fishery_wide
from nerka.variables import VARIABLES


def simulate_totals(works: list[Work[Study]]) -> Failures:
    """Write `totals.npz`, whose arrays are (replicate, year)."""
    return simulate_blocks(works, _write)


def _write(variables: Arrays, folder: Path) -> None:
    np.savez(folder / "totals.npz", allow_pickle=False, **totals_of(variables))


def read_trials(work: Work[Study]) -> dict[Any, Iterator[Arrays]]:
    """For what `Planner.tabulate` planned: by its labels, each trial's totals in batches."""
    study, blocks = work.study, work.inputs()
    seasons = (study.execution.block_replicates, study.years)

    def read(folder: Path) -> Arrays:
        if (folder / "totals.npz").exists():
            return load_arrays(folder / "totals.npz")
        variables = {name: VARIABLES[name] for name in fishery_wide(study)}
        return totals_of(
            {
                name: np.fromfile(folder / name, v.dtype).reshape(
                    *seasons, *[-1] * ("stock" in v.dims)
                )
                for name, v in variables.items()
            }
        )

    return {
        tuple(labels): in_batches(study, [b.folder for b in blocks if b.item.key == key], read)
        for *labels, key in work.arguments["trials"]
    }

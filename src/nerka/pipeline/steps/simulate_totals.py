"""Simulate blocks of which only the fishery-wide totals are wanted."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.store import Draft
from nerka.pipeline.stored import in_batches, load_arrays
from nerka.pipeline.work import Failures, Work
from nerka.settings.schema import Study
from nerka.simulation.block import Block
from nerka.simulation.run import Arrays
from nerka.summaries.scores import fishery_wide
from nerka.summaries.series import series_of
from nerka.variables import VARIABLES


def simulate_totals(works: list[Work[Study]]) -> Failures:
    """Write `totals.npz`, which has the series of `summaries.series`."""
    return simulate_blocks(works, _write)


def _write(block: Block, variables: Arrays, draft: Draft) -> None:
    case, variables = block.case, variables | block.futures.of_cube()
    series = series_of(case.study, variables, case.first_year, parts=case.study.has_status)
    # A name can hold what a file's name cannot.
    named = {name.encode().hex(): values for name, values in series.items()}
    np.savez(draft.folder / "totals.npz", allow_pickle=False, **named)


def read_trials(work: Work[Study]) -> dict[Any, Iterator[Arrays]]:
    """For what `Planner.tabulate` planned: by its labels, each trial's totals in batches."""
    study, blocks = work.study, work.inputs()
    seasons = (study.execution.block_replicates, study.years)

    def read(folder: Path) -> Arrays:
        if (folder / "totals.npz").exists():
            stored = load_arrays(folder / "totals.npz")
            return {bytes.fromhex(name).decode(): values for name, values in stored.items()}
        variables = {
            name: np.fromfile(folder / name, v.dtype).reshape(*seasons, *[-1] * ("stock" in v.dims))
            for name, v in VARIABLES.items()
            if name in fishery_wide(study)
        }
        return series_of(study, variables, work.case.first_year, parts=False)

    return {
        tuple(labels): in_batches(study, [b.folder for b in blocks if b.item.key == key], read)
        for *labels, key in work.arguments["trials"]
    }

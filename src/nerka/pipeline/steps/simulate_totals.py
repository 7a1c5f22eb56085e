"""Simulate blocks of which only the fishery-wide totals are wanted."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from nerka.pipeline.batches import in_batches, load_arrays
from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.context import Context
from nerka.simulation.block import totals_of
from nerka.simulation.run import Arrays
from nerka.summaries.scores import fishery_wide
from nerka.variables import VARIABLES


def run(job: Context) -> None:
    """Write `totals.npz`, whose arrays are (replicate, year)."""
    simulate_blocks(job, _write)


def _write(variables: Arrays, folder: Path) -> None:
    np.savez(folder / "totals.npz", allow_pickle=False, **totals_of(variables))


def read_totals(job: Context, key: str) -> Iterator[Arrays]:
    """The totals of a product of this step or of `simulate`, a batch of replicates at a time."""
    product, study = job.plan.products[key], job.study
    seasons = (study.execution.block_replicates, study.years)

    def read(folder: Path) -> Arrays:
        if product.step == "simulate_totals":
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

    return in_batches(
        study, [job.results.place(item).folder for item in job.plan.items(product)], read
    )

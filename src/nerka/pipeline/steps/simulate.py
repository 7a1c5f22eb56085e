"""Simulate blocks of replicates under the study's policies."""

from pathlib import Path

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.context import Context
from nerka.simulation.run import Arrays


def run(job: Context) -> None:
    """Write each variable of each block as a file, which is a chunk of the cube."""
    simulate_blocks(job, _write)


def _write(variables: Arrays, folder: Path) -> None:
    for name, values in variables.items():
        (folder / name).write_bytes(values.data)

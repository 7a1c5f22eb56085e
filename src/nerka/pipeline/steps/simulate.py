"""Simulate blocks of replicates under the study's policies."""

from pathlib import Path

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.work import Failures, Work
from nerka.settings.schema import Study
from nerka.simulation.block import Block
from nerka.simulation.run import Arrays


def simulate(works: list[Work[Study]]) -> Failures:
    """Write each variable of each block as a file, which is a chunk of the cube."""
    return simulate_blocks(works, _write)


def _write(block: Block, variables: Arrays, folder: Path) -> None:
    for name, values in variables.items():
        (folder / name).write_bytes(values.data)

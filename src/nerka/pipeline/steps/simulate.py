"""Simulate blocks of replicates under the study's policies."""

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.store import Draft
from nerka.pipeline.work import Failures, Work
from nerka.settings.schema import Study
from nerka.simulation.block import Block
from nerka.simulation.run import Arrays
from nerka.variables import kept_variables


def simulate(works: list[Work[Study]]) -> Failures:
    """Write each variable of each block as a file, which is a chunk of the cube."""
    return simulate_blocks(works, _write)


def _write(block: Block, variables: Arrays, draft: Draft) -> None:
    for name in variables.keys() & kept_variables(block.case.study).keys():
        draft.write(name, variables[name].data)

"""Where a task of the reduction gets its slabs: from stored blocks, or by simulating them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.case import Case
from nerka.errors import RunError
from nerka.pipeline.blocks import BlockSource
from nerka.settings.policies import Policy
from nerka.settings.status import POINTS
from nerka.streams import GROUP
from nerka.summaries.parts import divided
from nerka.summaries.series import Values
from nerka.summaries.slab import Reader
from nerka.variables import VARIABLES


class Subject(NamedTuple):
    """A policy, with the folders of its blocks and of their futures by number, if it has any."""

    policy: Policy
    blocks: dict[int, tuple[Path, Path]]


def readers(source: BlockSource, replicates: range, *, stored: bool) -> Callable[[Subject], Reader]:
    """For one slab. Futures that must be drawn are drawn once, for every policy."""
    if stored:
        return lambda subject: partial(_read, source.case, subject, replicates)
    blocks = [source.draw(group) for group in divided(replicates, GROUP)]

    def simulated(subject: Subject) -> Reader:
        each = [block.simulate(subject.policy) | block.futures.of_cube() for block in blocks]
        return lambda name: np.concatenate([variables[name] for variables in each])

    return simulated


def _read(case: Case, subject: Subject, replicates: range, name: str) -> Values:
    study, variable = case.study, VARIABLES[name]
    axes = variable.dims[variable.dims.index("replicate") + 1 :]
    shape = [study.years if axis == "year" else len(study.labels[axis]) for axis in axes]
    values, size = (
        np.empty((len(replicates), *shape), variable.dtype),
        study.execution.block_replicates,
    )
    for number in range(replicates.start // size, (replicates.stop - 1) // size + 1):
        first, stop = (
            max(number * size, replicates.start),
            min((number + 1) * size, replicates.stop),
        )
        into = values[first - replicates.start : stop - replicates.start]
        with open(file := f"{subject.blocks[number][name in POINTS]}/{name}", "rb", 0) as stream:
            stream.seek((first - number * size) * values[0].nbytes)
            if stream.readinto(into.data) != into.nbytes:
                raise RunError(f"{file} was cut short during the run.")
    return values

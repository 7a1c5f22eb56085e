"""Dask tasks that score policies in futures which are drawn on the spot, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial

import numpy as np

from nerka.fitting.curves import Floats
from nerka.pipeline.blocks import BlockSource, block_source
from nerka.pipeline.scheduler import task_runner
from nerka.pipeline.work import Work
from nerka.settings.policies import Policy
from nerka.settings.schema import Study
from nerka.simulation.block import Block, totals_of
from nerka.streams import GROUP
from nerka.summaries.scores import FISHERY_WIDE, quantities

POLICIES_A_TASK = 6
Scores = dict[str, Floats]


def score(block: Block, policy: Policy) -> dict[str, Floats]:
    """Every quantity, by replicate."""
    study, variables = block.case.study, block.simulate(policy, FISHERY_WIDE)
    escapements = dict(
        zip(study.labels["stock"], np.moveaxis(variables["escapement"], 2, 0), strict=True)
    )
    totals = totals_of(variables)
    return {
        name: quantity.by_replicate(totals, escapements)
        for name, quantity in quantities(study).items()
    }


@contextmanager
def scorer(
    work: Work[Study], replicates: range, *, again: bool
) -> Iterator[Callable[[Sequence[Policy]], list[Scores]]]:
    """A function from policies to their scores. If it will be called `again`, futures are kept."""
    source = block_source(work)
    groups = [replicates[first : first + GROUP] for first in range(0, len(replicates), GROUP)]

    with task_runner(work.study.execution, work.job.threads, work.job.scratch) as run:

        def scores(policies: Sequence[Policy]) -> list[Scores]:
            chunks = [
                policies[i : i + POLICIES_A_TASK] for i in range(0, len(policies), POLICIES_A_TASK)
            ]
            done = run(
                [
                    partial(_score, source, group, chunk, again)
                    for group in groups
                    for chunk in chunks
                ]
            )
            flat = [each for chunk in done for each in chunk]
            parts = [flat[index :: len(policies)] for index in range(len(policies))]
            return [
                {name: np.concatenate([p[name] for p in own]) for name in own[0]} for own in parts
            ]

        yield scores


def _score(
    source: BlockSource, replicates: range, policies: Sequence[Policy], keep: bool
) -> list[Scores]:
    block = (_kept_block if keep else BlockSource.draw)(source, replicates)
    return [score(block, policy) for policy in policies]


_kept_block = lru_cache(maxsize=80)(BlockSource.draw)

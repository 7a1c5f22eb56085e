"""Dask tasks that score policies in futures which are drawn on the spot, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from nerka.analyses.search.settings import Study
from nerka.fitting.curves import Floats
from nerka.pipeline.blocks import BlockSource, block_source
from nerka.pipeline.scheduler import task_runner
from nerka.pipeline.work import Work
from nerka.settings.policies import Policy
from nerka.simulation.block import Block
from nerka.streams import GROUP
from nerka.summaries.horizons import years_to_repay
from nerka.summaries.parts import divided
from nerka.summaries.scores import (
    BEATS,
    FISHERY_WIDE,
    REPAY,
    horizon_quantities,
    quantities,
    relative_quantities,
)
from nerka.summaries.series import Series, series_of

POLICIES_A_TASK = 6
Scores = dict[str, Floats]


class Rival(NamedTuple):
    """The baseline, and the quantities that a search sets against it."""

    policy: Policy
    quantities: tuple[str, ...]


def rival_of(study: Study) -> Rival | None:
    """None if the search has no such quantity."""
    assert study.search is not None
    named = tuple(sorted(set(study.search.quantities) & set(relative_quantities(study))))
    return Rival(study.policies[study.baseline], named) if named else None


def score(block: Block, policies: Sequence[Policy], rival: Rival | None) -> Iterator[Scores]:
    """Every quantity, by replicate. A wait for repayment is as yet two running sums."""
    study = block.case.study
    wanted = quantities(study) | horizon_quantities(study)

    def series(policy: Policy) -> Series:
        variables = block.simulate(policy, None if study.has_status else FISHERY_WIDE)
        variables |= block.futures.of_cube()
        return series_of(study, variables, block.case.first_year, parts=True)

    baseline = series(rival.policy) if rival else {}
    for totals in map(series, policies):
        scores = {name: each.by_replicate(totals) for name, each in wanted.items()}
        for name in rival.quantities if rival else ():
            if (of := name.removeprefix(BEATS)) != name:
                scores[name] = 1.0 * wanted[of].wins(scores[of], wanted[of].by_replicate(baseline))
            else:
                both = [each[name.removeprefix(REPAY)] for each in (totals, baseline)]
                scores[name] = np.sum(both, axis=1, dtype=float).cumsum(axis=1)[None]
        yield scores


def _joined(parts: Sequence[Scores]) -> Scores:
    """A wait for repayment is that of the means, so every replicate is given the same."""
    scores = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return scores | {
        name: np.full(len(scores["catch"]), float(years_to_repay(*sums.sum(axis=0))))
        for name, sums in scores.items()
        if sums.ndim > 1
    }


@contextmanager
def scorer(
    work: Work[Study], replicates: range, *, again: bool
) -> Iterator[Callable[[Sequence[Policy]], list[Scores]]]:
    """A function from policies to their scores. If it will be called `again`, futures are kept."""
    source, rival = block_source(work), rival_of(work.study)
    groups = divided(replicates, GROUP)

    with task_runner(work.study.execution, work.job.threads, work.job.scratch) as run:

        def scores(policies: Sequence[Policy]) -> list[Scores]:
            chunks = [
                policies[i : i + POLICIES_A_TASK] for i in range(0, len(policies), POLICIES_A_TASK)
            ]
            done = run(
                [
                    partial(_score, source, group, chunk, rival, again)
                    for group in groups
                    for chunk in chunks
                ]
            )
            flat = [each for chunk in done for each in chunk]
            return [_joined(flat[index :: len(policies)]) for index in range(len(policies))]

        yield scores


def _score(
    source: BlockSource,
    replicates: range,
    policies: Sequence[Policy],
    rival: Rival | None,
    keep: bool,
) -> list[Scores]:
    block = (_kept_block if keep else BlockSource.draw)(source, replicates)
    return list(score(block, policies, rival))


_kept_block = lru_cache(maxsize=80)(BlockSource.draw)

"""A block of the default study, for the kernel and for the scalar build."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import nerka
from benchmarks import scalar
from nerka.case import MAIN
from nerka.fitting.curves import flat_draws
from nerka.futures.draws import draw_futures
from nerka.futures.synthetic import synthetic_library
from nerka.inputs.read import read_inputs
from nerka.simulation.block import Block, fishery_of
from nerka.simulation.goals import goal_terms


def both_builds() -> tuple[Callable[[], Any], Callable[[], Any], int]:
    """Calls of the kernel and of the scalar build, which must agree, and the seasons in each."""
    study = nerka.load_study("bristol-bay")
    case, library, policy = (
        read_inputs(study)[MAIN],
        synthetic_library(study),
        study.policies["tr_based"],
    )
    posteriors = {name: flat_draws(fit) for name, fit in nerka.fit(study).items()}
    futures = draw_futures(case, posteriors, len(library), range(study.execution.block_replicates))
    block = Block(case, fishery_of(case, library), futures)
    plain = partial(
        scalar.simulate,
        block.fishery,
        block.spawning.ages,
        goal_terms(policy, study.labels["stock"]),
        policy.capacity,
        (
            *futures.in_force(slice(-study.years, None)),
            futures.season,
            np.exp(futures.forecast_error),
        ),
        block.at_sea,
        len(study.labels["district"]),
    )
    ours = block.simulate(policy)
    for name, values in zip(scalar.OUTPUTS, plain(), strict=True):
        np.testing.assert_allclose(ours[name].mean(dtype=float), values.mean(), rtol=2e-3)
    return partial(block.simulate, policy), plain, futures.season.size

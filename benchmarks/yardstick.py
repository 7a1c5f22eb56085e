"""Blocks to time: of the default study, for both builds, and of an annual fishery."""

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
from nerka.study.load import study_from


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


def annual_fishery() -> tuple[Callable[[], Any], int]:
    """A call of the kernel on nine stocks under one rule with two sectors, and the years in it."""
    stock = {
        "model": "stated",
        "parameters": {"a": {"mean": 1.4, "sd": 0.2}, "beta": 1e-4, "sigma": 0.4, "phi": 0.6},
        "ages": {4: 0.1, 5: 0.35, 6: 0.45, 7: 0.1},
        "start_escapement": 6000,
        "extinct_below": 50,
    }
    sectors = {"subsistence": {"need": 9000}, "commercial": {}}
    rule = {"escapement": 50_000, "max_rate": 0.8, "catch_when_closed": 1000}
    river = {"forecast_error": {"sd": 0.5}, "outcome_cv": 0.1, "sectors": sectors}
    study = study_from(
        {
            "stocks": {f"stock {number}": stock for number in range(9)},
            "fisheries": {"river": river},
            "policies": {"goal": {"rules": {"river": rule}}},
        }
    )
    case, library = read_inputs(study)[MAIN], synthetic_library(study)
    posteriors = {name: flat_draws(fit) for name, fit in nerka.fit(study).items()}
    futures = draw_futures(case, posteriors, len(library), range(study.execution.block_replicates))
    block = Block(case, fishery_of(case, library), futures)
    return partial(block.simulate, study.policies["goal"]), futures.season.size

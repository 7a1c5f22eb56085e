"""The kernel against a scalar numba build of the same model, on the default study."""

from functools import partial

import numpy as np

import nerka
from benchmarks import scalar
from benchmarks.measure import fastest, finish, report
from nerka.fitting.curves import flat_draws
from nerka.futures.draws import draw_futures
from nerka.futures.synthetic import synthetic_library
from nerka.inputs.read import read_inputs
from nerka.simulation.block import Block
from nerka.simulation.fishery import build_fishery, goal_terms


def main() -> None:
    study = nerka.load_study("bristol-bay")
    posteriors = {name: flat_draws(fit) for name, fit in nerka.fit(study).items()}
    library, policy = synthetic_library(study), study.policies["tr_based"]
    futures = draw_futures(study, posteriors, len(library), range(study.execution.block_replicates))
    block = Block(study, build_fishery(study, library), futures, read_inputs(study).case.start)
    growth, crowding = (values[:, -study.years :].copy() for values in futures.recruitment())
    plain = partial(
        scalar.simulate,
        block.fishery,
        goal_terms(policy, study.labels["stock"]),
        policy.capacity,
        (growth, crowding, futures.season, np.exp(futures.forecast_error)),
        block.at_sea,
        len(study.labels["district"]),
    )
    ours = block.simulate(policy)
    for name, values in zip(scalar.OUTPUTS, plain(), strict=True):
        np.testing.assert_allclose(ours[name].mean(dtype=float), values.mean(), rtol=2e-3)

    seasons = futures.season.size
    yardstick = fastest(plain) / seasons * 1e6
    kernel = fastest(partial(block.simulate, policy)) / seasons * 1e6
    report("Scalar build, one core", yardstick, "us")
    report("Kernel with its arrays made and unpacked, one core", kernel, "us")
    report("Kernel's speed over the scalar build's", yardstick / kernel, "x", least=2)
    finish()


if __name__ == "__main__":
    main()

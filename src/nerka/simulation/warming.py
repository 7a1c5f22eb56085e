"""Compiling the kernel before it is needed. One build serves every study."""

import numpy as np

from nerka.settings.policies import Policy
from nerka.settings.schema import Study
from nerka.simulation.fishery import build_fishery
from nerka.simulation.goals import build_goals, goal_terms
from nerka.simulation.run import replay


def compile_kernel() -> None:
    """Play a season of one day, with one fish."""
    study = Study.model_validate({"stocks": {"any": {"model": "none"}}})
    goals = build_goals(goal_terms(Policy(), ["any"])[None], 1)
    replay(
        study, build_fishery(study, np.ones((1, 1, 1))), goals, np.zeros(1, int), np.ones((1, 1))
    )

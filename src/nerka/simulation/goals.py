"""A policy's goals, as the arrays that the kernel reads."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nerka.settings.policies import AnnualRule, Policy, ShareOfRunGoal, TwoTierGoal
from nerka.simulation import lanes
from nerka.simulation.arrays import UNLIMITED, Goals, Rules, or_unlimited
from nerka.simulation.rules import NO_RULES

# The terms are the first fields of `Goals`, and then whether the stock has an annual rule.
_NO_RULE = (0.0, 0.0, 0.0, False)


def goal_terms(policy: Policy, stocks: list[str]) -> NDArray[np.float64]:
    """(stock, term): every kind of goal in the terms of `Goals`. No goal is a goal of 0."""
    rows = []
    for stock in stocks:
        match policy.goals.get(stock, 0.0):
            case TwoTierGoal(low=low, high=high, above_run=breakpoint):
                rows.append((0.0, low, low, breakpoint, high, *_NO_RULE))
            case ShareOfRunGoal(share_of_run=share, min=least, max=most):
                rows.append((share, least, or_unlimited(most), UNLIMITED, 0.0, *_NO_RULE))
            case AnnualRule() as rule:
                withheld = rule.floor * (rule.rate if rule.rate_of == "excess" else 1)
                rows.append(
                    (0, 0, 0, UNLIMITED, 0, rule.rate, withheld, or_unlimited(rule.ceiling), True)
                )
            case float(goal):
                rows.append((0.0, goal, goal, UNLIMITED, 0.0, *_NO_RULE))
    return np.array(rows)


def set_fixed_goal(terms: NDArray[np.float64], goals: ArrayLike) -> None:
    """Give one stock's (replicate, term) array a fixed goal for each replicate."""
    terms[:] = (0, 0, 0, UNLIMITED, 0, *_NO_RULE)
    terms[:, 1] = terms[:, 2] = goals


def build_goals(terms: NDArray[np.float64], capacity: float, rules: Rules = NO_RULES) -> Goals:
    """A policy for the kernel, from `goal_terms` of shape (replicate, stock, term)."""
    if np.ptp(terms[..., -1], axis=0).any():
        raise ValueError("a stock has an annual rule in some replicates only")
    packed = [lanes.pack(terms[..., term]) for term in range(terms.shape[-1] - 1)]
    return Goals._make(
        [*packed, terms[0, :, -1].astype(bool), lanes.pack(np.full(len(terms), capacity)), rules]
    )

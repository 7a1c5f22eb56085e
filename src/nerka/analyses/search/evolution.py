"""Searching for better goals with NSGA-II (Deb et al. 2002), as pymoo has it."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from nerka.analyses.search.settings import Search, Study
from nerka.fitting.curves import Floats
from nerka.settings.policies import Policy
from nerka.streams import stream

# Far past any study's own replicates, in which the winners are judged.
FIRST_REPLICATE = 2**30
Means = Mapping[str, float]


def losses(search: Search, means: Means) -> list[float]:
    """The objectives, signed so that less is better."""
    return [
        means[name] * (-1 if way == "maximize" else 1) for name, way in search.objectives.items()
    ]


def undominated(points: Floats) -> list[int]:
    """The rows that no other row beats in every column, in order of the first."""
    kept = [
        i
        for i, row in enumerate(points)
        if not ((points <= row).all(axis=1) & (points < row).any(axis=1)).any()
    ]
    return sorted(kept, key=lambda index: points[index, 0])


def find_candidates(
    study: Study, evaluate: Callable[[Sequence[Policy]], list[Means]]
) -> list[list[float]]:
    """The last generation's best, as values of `search.terms`.

    The same evaluations lead to the same path, which is what lets a search resume. A constraint
    on an objective is left to the judging, so that the frontier is traced on both sides of it.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    Config.warnings["not_compiled"] = False
    search = study.search
    assert search is not None
    like, generator = study.policies[search.like], stream(study.seed, "search")
    named = dict(zip(study.policies, evaluate(list(study.policies.values())), strict=True))
    limits = [
        (name, sign, named[level][name] if isinstance(level, str) else level)
        for name, sign, level in search.limits
        if name not in search.objectives or not search.against
    ]
    low, high = np.array([(bounds.min, bounds.max) for *_, bounds in search.terms]).T
    first = generator.uniform(low, high, (search.population, len(low)))
    first[0] = np.clip(search.values_in(like), low, high)
    algorithm = NSGA2(pop_size=search.population, sampling=first)
    problem = Problem(
        n_var=len(low), n_obj=len(search.objectives), n_ieq_constr=len(limits), xl=low, xu=high
    )
    algorithm.setup(problem, termination=NoTermination(), seed=int(generator.integers(2**31)))

    for _ in range(search.generations):
        if (population := algorithm.ask()) is None:  # There is nothing left that is new.
            break
        found = evaluate([search.candidate(like, values) for values in population.get("X")])
        excess = [
            [sign * (m[name] - level) / (abs(level) or 1) for name, sign, level in limits]
            for m in found
        ]
        population.set(
            "F", np.array([losses(search, means) for means in found]), "G", np.array(excess)
        )
        algorithm.tell(infills=population)
    values, objectives, violation = algorithm.pop.get("X", "F", "CV")
    allowed = np.flatnonzero(violation[:, 0] <= violation.min())
    best = allowed[undominated(objectives[allowed])]
    distinct = {search.candidate(like, row).model_dump_json(): row.tolist() for row in values[best]}
    return list(distinct.values())

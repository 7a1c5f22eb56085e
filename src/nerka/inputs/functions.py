"""Reading and trying the users' goal functions, before any work."""

import io
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.case import Case
from nerka.errors import InputError, RunError
from nerka.fitting.curves import Floats
from nerka.inputs.shelf import Shelf, under
from nerka.keys import content_key
from nerka.reading.text import read_text
from nerka.settings.policies import GoalFunction, Policy
from nerka.simulation.functions import history_of, loaded
from nerka.streams import stream

LARGEST_FILE = 1_000_000
# Each made-up replicate's fish, as a multiple of the start's. A function may fairly fail on the
# second kind, which are there to set off any rule that looks across replicates for an extreme.
USUAL, EXTREME = np.ones(6), np.array([1, 0.003, 0.1, 1, 10, 100])
PARTS = (slice(0, 1), slice(1, 3), slice(3, 6))
# Under this name in `uses`: a hash of its goals, for what it learns in ways that cannot be seen.
ANSWERS = "(its goals on trial)"


class _Trial(NamedTuple):
    goals: Floats  # (replicate, year, stock or fishery): its latest, or NaN before the first
    failures: dict[int, str]  # by the year's index
    uses: dict[str, str]


def try_functions(case: Case, shelf: Shelf) -> None:
    """Freeze each function's code and files in the study, so that they are keyed with it.

    One that fails at once, is random, or mixes replicates is an `InputError`.
    """
    policies = dict(case.study.policies)
    for name, policy in case.study.policies.items():
        if given := policy.function:
            file = Path(given.file or "the study").absolute()
            with under(f"policies.{name}.function.file"):
                source = given.source or read_text(file, LARGEST_FILE)
            function = GoalFunction(file=str(file), source=source, name=given.name)
            with under(f"policies.{name}.function"):
                usual, uses = _tried(case, policy, function)
            for failure in list(usual.failures.values())[:1]:
                shelf.warnings.append(
                    f"policies.{name}.function: on a trial history, "
                    f"{failure.rstrip('.')}. It may fail in the run too."
                )
            sets = np.isfinite(usual.goals).any(axis=(0, 1))
            case.set_by_function[name] = np.array(_settable(case))[sets].tolist()
            idle = [stock for stock in case.set_by_function[name] if stock in case.study.stocks]
            if idle and not case.study.areas:
                raise InputError(
                    f"policies.{name}.function: it gives {idle[0]} a goal, which is met by opening "
                    "areas, and there are none. Return a catch under a fishery's name."
                )
            keyed = function.model_copy(update={"uses": uses})
            policies[name] = policy.model_copy(update={"function": keyed})
    case.study = case.study.model_copy(update={"policies": policies})


def _tried(case: Case, policy: Policy, function: GoalFunction) -> tuple[_Trial, dict[str, str]]:
    usual, extreme = (_trial(case, policy, function, sizes) for sizes in (USUAL, EXTREME))
    for year in sorted({0, case.study.years - 1} & usual.failures.keys()):
        raise InputError(f"on a trial history, {usual.failures[year]}")
    if _differ(usual, _trial(case, policy, function, USUAL)):
        raise InputError(
            "it gives other goals when it is given the same history again, so it is random. Every "
            "policy must meet the same chances: draw no random number, and read no clock."
        )
    for sizes, whole in ((USUAL, usual), (EXTREME, extreme)):
        for rows in PARTS:
            part = _trial(case, policy, function, sizes, rows)
            # With other rows beside it, it may have stopped sooner.
            if _differ(whole._replace(goals=whole.goals[rows]), part) or (
                sizes is USUAL
                and min(part.failures, default=np.inf) < min(usual.failures, default=np.inf)
            ):
                raise InputError(
                    "a replicate's goal depends on the other replicates, or on how many there "
                    "are. Work along each row alone, as with mean(axis=1) and np.where."
                )
    answers = content_key([f"{goal:.6g}" for goal in np.ravel([usual.goals, extreme.goals])])
    return usual, usual.uses | extreme.uses | {ANSWERS: answers}


def _settable(case: Case) -> list[str]:
    return [*case.study.labels["stock"], *case.study.fisheries]


def _differ(first: _Trial, second: _Trial) -> bool:
    """Until either fails."""
    stop = min([*first.failures, *second.failures], default=None)
    return not np.allclose(first.goals[:, :stop], second.goals[:, :stop], 1e-9, equal_nan=True)


def _trial(
    case: Case, policy: Policy, function: GoalFunction, sizes: Floats, rows: slice = slice(None)
) -> _Trial:
    """Call a fresh copy of the function in every year of some made-up replicates."""
    stocks, years = case.study.labels["stock"], case.study.years
    noise = stream(0, "trial").lognormal(0, 0.5, (3, len(sizes), years, len(stocks)))
    fish = (noise * sizes[:, None, None] * [max(*case.start[s], 1) for s in stocks])[:, rows]
    forecast, catch, escapement = 2 * fish[0], fish[1], fish[2]
    own = [g if isinstance(g := policy.goals.get(s, 0.0), float) else np.nan for s in stocks]
    unset = np.where(np.isnan(own), escapement, own)
    goals, failures = np.full((*catch.shape[:2], len(names := _settable(case))), np.nan), {}
    members = np.reshape(case.study.vulnerabilities, (-1, len(stocks))) > 0
    expected, landed = ((each[..., None, :] * members).sum(axis=3) for each in (forecast, catch))
    with loaded(function) as copy, redirect_stdout(io.StringIO()):
        for year in range(years):
            given = goals[:, :year, : len(stocks)]
            past = np.where(np.isnan(given), unset[:, :year], given)
            seen = (catch[:, :year], escapement[:, :year], past)
            history = history_of(
                case, forecast[:, year], *seen, (expected[:, year], landed[:, :year])
            )
            try:
                for stock, goal in copy.goals(history).items():
                    goals[:, year:, names.index(stock)] = goal[:, None]
            except RunError as error:
                failures[year] = str(error)
        return _Trial(goals, failures, copy.uses())

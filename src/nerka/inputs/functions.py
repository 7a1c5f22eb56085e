"""Reading and trying the policies whose goals change, before any work."""

from pathlib import Path

import numpy as np

from nerka.case import Case
from nerka.errors import InputError, RunError
from nerka.history import History
from nerka.inputs.shelf import under
from nerka.reading.text import read_text
from nerka.settings.policies import GoalFunction
from nerka.settings.schema import Study
from nerka.streams import stream

LARGEST_FILE = 1_000_000
TRIAL_REPLICATES = 6


def with_sources(study: Study) -> Study:
    """The study with each function's code in it, so that the code is frozen and keyed with it."""
    policies = dict(study.policies)
    for name, policy in study.policies.items():
        if function := policy.function:
            file = Path(function.file or "the study")
            with under(f"policies.{name}.function.file"):
                source = function.source or read_text(file, LARGEST_FILE)
            frozen = GoalFunction(file=file.name, source=source, name=function.name)
            policies[name] = policy.model_copy(update={"function": frozen})
    return study.model_copy(update={"policies": policies})


def check_policies(case: Case) -> None:
    """Call each function on made-up histories, and refuse one that fails or mixes replicates."""
    for name, policy in case.study.policies.items():
        if (function := policy.function) is None:
            continue
        from nerka.simulation.adaptive import call_function

        for year in sorted({0, min(1, case.study.years - 1), case.study.years - 1}):
            try:
                whole = call_function(function, _history(case, year, slice(None)))
                part = call_function(function, _history(case, year, slice(1, 3)))
            except RunError as error:
                raise InputError(f"policies.{name}.function: on a trial history, {error}") from None
            if whole.keys() != part.keys() or not all(
                np.allclose(whole[s][1:3], part[s], rtol=1e-9) for s in part
            ):
                raise InputError(
                    f"policies.{name}.function: a replicate's goal depends on the other "
                    "replicates, or on "
                    "chance. Work along each row alone, as with mean(axis=1), and draw no "
                    "random number."
                )


def _history(case: Case, years: int, rows: slice) -> History:
    forecast, escapement, catch, run = {}, {}, {}, {}
    for stock, start in case.start.items():
        fish = (
            max(*start, 1)
            * stream(0, "trial", stock).lognormal(0, 0.5, (3, TRIAL_REPLICATES, years + 1))[:, rows]
        )
        forecast[stock], catch[stock] = 2 * fish[0, :, 0], fish[1, :, 1:]
        escapement[stock] = np.hstack([np.tile(start, (fish.shape[1], 1)), fish[2, :, 1:]])
        run[stock] = catch[stock] + fish[2, :, 1:]
    return History(
        year=case.first_year + years, forecast=forecast, escapement=escapement, catch=catch, run=run
    )

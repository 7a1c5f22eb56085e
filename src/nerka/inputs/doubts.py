"""Settings that are allowed, but are more often a slip than meant."""

from collections.abc import Mapping

import numpy as np

from nerka.case import Case
from nerka.errors import listing
from nerka.reading.records import Records
from nerka.study.policies import ShareOfRunGoal, TwoTierGoal
from nerka.study.schema import USUAL_BURN_IN


def doubts_about(case: Case, tables: Mapping[str, Records]) -> list[str]:
    """A warning for each."""
    study = case.study
    doubts = []
    for name, start in case.start.items():
        records = tables.get(name)
        seen = records.escapement[np.isfinite(records.escapement)] if records else np.empty(0)
        usual = float(np.median(seen if len(seen) else start))
        amounts = {f"stocks.{name}.priors.b.mean": study.stocks[name].priors.b.mean}
        for policy, settings in study.policies.items():
            key = f"policies.{policy}.goals.{name}"
            match settings.goals.get(name):
                case TwoTierGoal() | ShareOfRunGoal() as goal:
                    terms = goal.model_dump(exclude={"share_of_run"})
                    amounts |= {f"{key}.{term}": value for term, value in terms.items()}
                case goal:
                    amounts[key] = goal
        if odd := [key for key, fish in amounts.items() if fish and not 0.01 < fish / usual < 100]:
            doubts.append(
                f"{listing(odd, 3)}: a hundred times more or less than this stock's usual "
                f"escapement of {usual:,.0f}. Check the units: a study counts single fish."
            )
    if study.summary.burn_in_years is None and study.burn_in_years != USUAL_BURN_IN:
        doubts.append(
            f"{study.years} years are too few to leave out the usual {USUAL_BURN_IN}, so "
            f"fishery-wide means leave out {study.burn_in_years}. Set summary.burn_in_years."
        )
    return doubts

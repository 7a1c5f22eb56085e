"""Simulate every policy at each capacity, and tabulate its days on limits."""

from nerka.analyses.capacity.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work

CHOOSE = steps.tabulating("choose_capacity", "capacity choice", __name__)
DRAW = steps.drawing("draw_capacity", "figure of the capacity choice", __name__)


def plan(main: Planner[Study]) -> None:
    """Only the totals are kept."""
    if (settings := main.study.capacity_choice) is None:
        return
    trials = []
    for name, policy in main.study.policies.items():
        for capacity in sorted(set(settings.capacities)):
            trial, subject = (
                policy.model_copy(update={"capacity": capacity}),
                f"{name} at {capacity:g}",
            )
            trials.append((name, capacity, main.simulation(subject, trial, steps.TOTALS)))
    tables = main.tabulate(CHOOSE, trials, TABLES, settings.model_dump())
    main.draw(DRAW, {"capacity_choice": True}, [tables], of_study=True)


def choose_capacity(work: Work[Study]) -> None:
    """Write `capacity_choice`."""
    from nerka.analyses.capacity.table import capacity_table
    from nerka.pipeline.steps.simulate_totals import read_trials

    work.write_tables({"capacity_choice": capacity_table(work.study, read_trials(work))})

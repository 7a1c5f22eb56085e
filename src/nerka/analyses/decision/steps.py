"""Simulate every policy under every scenario, and tabulate them."""

from nerka.analyses.decision.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.settings.schema import BASE
from nerka.variables import keeps_all

DECIDE = steps.tabulating("decide", "decision table", __name__)
DRAW = steps.drawing("draw_decision", "figure of the scenarios", __name__)


def plan(main: Planner[Study]) -> None:
    """Of a scenario only the totals are kept. The study's own blocks serve, if they have enough."""
    policies = main.study.policies.items()
    if not (policies and main.scenarios):
        return
    own = steps.SIMULATE if keeps_all(main.study) and not main.study.has_status else steps.TOTALS
    trials = [(BASE, name, main.simulation(name, policy, own)) for name, policy in policies]
    for scenario, planner in main.scenarios.items():
        trials += [(scenario, n, planner.simulation(n, p, steps.TOTALS)) for n, p in policies]
    tables = main.tabulate(DECIDE, trials, TABLES)
    main.draw(DRAW, {"decision_table": len(policies) > 1}, [tables], of_study=True)


def decide(work: Work[Study]) -> None:
    """Write `decision_table` and the tables beside it."""
    from nerka.analyses.decision.tables import decision_tables
    from nerka.pipeline.steps.simulate_totals import read_trials

    work.write_tables(decision_tables(work.study, read_trials(work), work.case.first_year))

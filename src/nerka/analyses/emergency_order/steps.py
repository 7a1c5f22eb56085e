"""Run the experiment under each scenario."""

from nerka.analyses.emergency_order.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.plan import Step
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.settings.schema import BASE

_HERE = "nerka.analyses.emergency_order"
EXPERIMENT = Step(
    "experiment", "emergency-order experiment", f"{_HERE}.steps:run", f"{_HERE}.findings:finding"
)
DRAW = steps.drawing("draw_experiment", "figures of the experiment")


def plan(main: Planner[Study]) -> None:
    """It makes its own arrivals."""
    if main.study.emergency_order is None:
        return
    planners = {BASE: main} | main.scenarios
    each = [
        [
            name,
            p.management(),
            p.of_stocks("timing"),
            p.values["arrivals"]["synthetic"],
            p.values["emergency_order"],
        ]
        for name, p in planners.items()
    ]
    table = main.add(
        EXPERIMENT,
        settings={"its settings": each, "the seed": main.study.seed},
        arguments={name: planner.name for name, planner in planners.items()},
        tables=TABLES,
        seconds=300,
    )
    figures = dict.fromkeys(["emergency_order_escapement", "emergency_order_selection"], True)
    main.draw(DRAW, f"{_HERE}.figures", figures, [table], {})


def run(work: Work[Study]) -> None:
    """Write `emergency_order`."""
    import pandas as pd

    from nerka.analyses.emergency_order.experiment import experiment

    tables = [
        experiment(work.job.case(case)[1]).assign(scenario=name)
        for name, case in work.arguments.items()
    ]
    work.write_tables({"emergency_order": pd.concat(tables, ignore_index=True)})

"""Run the experiment under each scenario."""

from nerka.analyses.emergency_order.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.settings.schema import BASE

EXPERIMENT = steps.tabulating(
    "experiment", "emergency-order experiment", __name__, libraries=steps.KERNEL
)
DRAW = steps.drawing("draw_experiment", "figures of the experiment", __name__)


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
    main.draw(DRAW, figures, [table])


def experiment(work: Work[Study]) -> None:
    """Write `emergency_order`."""
    import pandas as pd

    from nerka.analyses.emergency_order.experiment import single_seasons

    tables = [
        single_seasons(work.job.case(case)[1]).assign(scenario=name)
        for name, case in work.arguments.items()
    ]
    work.write_tables({"emergency_order": pd.concat(tables, ignore_index=True)})

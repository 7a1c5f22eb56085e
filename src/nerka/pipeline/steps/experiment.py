"""Run the emergency-order experiment under each scenario."""

import pandas as pd

from nerka.analyses.emergency_order.experiment import experiment
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `emergency_order`."""
    for item in job.pending():
        tables = [
            experiment(case.study).assign(scenario=name)
            for name, case in job.plan.scenarios.items()
        ]
        job.write_tables(item, {"emergency_order": pd.concat(tables, ignore_index=True)})

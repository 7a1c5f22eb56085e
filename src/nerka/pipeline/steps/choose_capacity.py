"""Tabulate days on limits across capacities."""

from nerka.analyses.capacity.table import capacity_table
from nerka.pipeline.context import Context
from nerka.pipeline.steps.simulate_totals import read_totals


def run(job: Context) -> None:
    """Write `capacity_choice`."""
    for item in job.pending():
        job.inputs(item)
        trials = job.product(item).arguments["trials"]
        totals = {(policy, capacity): read_totals(job, key) for policy, capacity, key in trials}
        job.write_tables(item, {"capacity_choice": capacity_table(job.study, totals)})

"""Tabulate days on limits across capacities."""

from nerka.analyses.capacity import capacity_table
from nerka.pipeline.context import Context
from nerka.pipeline.files import write_tables
from nerka.pipeline.steps.simulate_totals import read_totals


def run(job: Context) -> None:
    """Write `capacity_choice`."""
    for item in job.pending():
        job.inputs(item, "simulate_totals")
        trials = job.product(item).arguments["trials"]
        totals = {(policy, capacity): read_totals(job, key) for policy, capacity, key in trials}
        with job.writing(item) as draft:
            write_tables({"capacity_choice": capacity_table(job.study, totals)}, draft.folder)

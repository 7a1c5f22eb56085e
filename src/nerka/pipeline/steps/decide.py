"""Tabulate every policy under every scenario."""

from nerka.analyses.decision.tables import decision_tables
from nerka.pipeline.context import Context
from nerka.pipeline.steps.simulate_totals import read_totals


def run(job: Context) -> None:
    """Write `decision_table` and `regret`."""
    for item in job.pending():
        job.inputs(item)
        trials = job.product(item).arguments["trials"]
        totals = {(scenario, policy): read_totals(job, key) for scenario, policy, key in trials}
        job.write_tables(item, decision_tables(job.study, totals))

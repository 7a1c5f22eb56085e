"""What the choice of capacity found."""

from nerka.analyses.capacity.settings import Study
from nerka.errors import listing
from nerka.report.results import FISHERY, Finding, Run, records


def finding(run: Run[Study]) -> Finding:
    """The capacity that suits each policy."""
    assert run.study.capacity_choice is not None
    chosen = listing(
        f"{r['capacity']:g} for {run.quoted(r['policy'])}"
        for r in records(run.rows("capacity_choice", chosen=True))
    )
    return Finding(
        FISHERY,
        [
            f"The capacity nearest to {run.study.capacity_choice.days_on_limits:g} days on limits "
            f"a season is {chosen}."
        ],
    )

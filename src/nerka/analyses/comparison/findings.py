"""What the report says of the policies."""

from collections.abc import Iterator

from nerka.analyses.comparison import status
from nerka.analyses.comparison.chance import of_chance
from nerka.analyses.comparison.horizons import by_horizon, by_part
from nerka.analyses.comparison.means import means_grid
from nerka.analyses.comparison.overview import overview
from nerka.analyses.comparison.settings import Study
from nerka.errors import listing
from nerka.report.policies import goal_text, schedule_text
from nerka.report.results import Finding, Grid, Run, Section, best_row, capital

LARGEST_SHARE = 0.05  # of a mean, for one replicate
SECTION = Section(10, "policies", "How the policies compare")
STOCKS = Section(40, "stocks", "Stock by stock")
IN_FULL = Section(68, "terms", "The policies in full")


def finding(run: Run[Study]) -> list[Finding]:
    """The answer, and then its details."""
    several = len(run.study.policies) > 1
    grids = [means_grid(run), *([by_horizon(run)] if several else ())]
    found = [overview(run), Finding(SECTION, [], grids, "all", list(_unstable_means(run)))]
    if several:
        found += [Finding(SECTION, [], list(by_part(run)), ""), of_chance(run)]
    if run.study.has_status:
        found.append(Finding(status.SECTION, [], list(status.status_grids(run)), "all"))
    return [*found, Finding(IN_FULL, [], [_in_full(run)], "")]


def _in_full(run: Run[Study]) -> Grid:
    study, rows = run.study, []
    for name, label in run.labels.items():
        policy = study.policies[label]
        terms = [f"{stock}: {goal_text(goal)}" for stock, goal in policy.goals.items()]
        terms += [
            f"{fishery}: {schedule_text(policy, fishery, every=True)}" for fishery in policy.rules
        ]
        terms += [f"plant capacity x{policy.capacity:g}"] * study.has_capacity
        rows.append([label, name, " ".join(f"{capital(term)}." for term in terms)])
    caption = "Goals are in spawners, and the names are those of the tables and the cube"
    return Grid(caption, ["Policy", "Name", "Goals and rules"], rows)


def _unstable_means(run: Run[Study]) -> Iterator[str]:
    """A stock that has died out in most futures is said to collapse instead."""
    table = run["stock_quantiles"]
    most = max(LARGEST_SHARE, 10 / run.study.replicates)
    ruled = table[(table["largest_share"] > most) & (table["q50"] >= 1)]
    if len(ruled):
        worst = best_row(ruled, "largest_share")
        yield (
            f"the means of {listing(dict.fromkeys(ruled['stock']))} are ruled by rare futures: one "
            f"replicate makes {worst['largest_share']:.0%} of the mean {worst['quantity']} of "
            f"{worst['stock']} under {run.quoted(worst['policy'])}. Go by the medians, "
            "or bound those futures "
            "with most_recruits or firmer priors."
        )

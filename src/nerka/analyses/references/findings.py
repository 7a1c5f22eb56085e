"""How the study compares with published results."""

import numpy as np

from nerka.analyses.references.settings import Study
from nerka.report.results import Finding, Grid, Run, Section, figure, groups

SECTION = Section(130, "references", "Published results")


def finding(run: Run[Study]) -> Finding:
    """How near the published numbers the study's own are."""
    table, rows = run["reference_comparison"], []
    for (name, statistic), own in groups(
        table.dropna(subset="ours"), "reference", "statistic"
    ).items():
        near = np.isclose(own["ours"], own["published"], rtol=0.25, atol=0).sum()
        rows.append(
            [
                str(name),
                str(statistic),
                str(len(own)),
                str(near),
                figure(own["ratio"].median()),
                figure(own["difference"].abs().mean(), 2),
            ]
        )
    sentences = [
        f"{table['ours'].notna().sum():,} of {len(table):,} published numbers have a counterpart "
        "in this run."
    ]
    return Finding(
        SECTION,
        sentences,
        [
            Grid(
                "Ours against the published",
                [
                    "Reference",
                    "Statistic",
                    "Numbers",
                    "Within 25%",
                    "Median ratio",
                    "Mean absolute difference",
                ],
                rows,
            )
        ],
    )

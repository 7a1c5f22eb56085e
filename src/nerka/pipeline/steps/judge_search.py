"""Judge a search's candidates in the study's own replicates, and write the winner as a study."""

import json

from nerka.analyses.search.frontier import frontier_table
from nerka.analyses.search.settings import RECOMMENDED
from nerka.pipeline.context import Context
from nerka.pipeline.trials import scorer
from nerka.settings.writing import study_text
from nerka.tables import write_tables

MOST_REPLICATES = 20_000
COMMENT = (
    "The winner of a search, beside the policy that it was compared with. Run it with nerka run."
)


def run(job: Context) -> None:
    """Write `frontier`, and `recommended.yaml` if any candidate meets the constraints."""
    study = job.study
    assert study.search is not None
    for item in job.pending():
        like = study.policies[study.search.like]
        found = json.loads((job.input(item, "search") / "candidates.json").read_text())
        policies = [
            *study.policies.values(),
            *(study.search.candidate(like, values) for values in found),
        ]
        with scorer(
            job, item, range(min(study.replicates, MOST_REPLICATES)), again=False
        ) as scores:
            table, best = frontier_table(study, list(zip(policies, scores(policies), strict=True)))
        with job.writing(item) as draft:
            write_tables({"frontier": table}, draft.folder)
            if best:
                values = job.product(item).arguments
                values["policies"][RECOMMENDED] = best.model_dump(exclude_defaults=True)
                (draft.folder / f"{RECOMMENDED}.yaml").write_text(
                    study_text(values, COMMENT), encoding="utf-8"
                )

"""The search, in which every evaluation is logged so that a stop loses none; and its judging."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from nerka.analyses.search.evolution import FIRST_REPLICATE, Means, find_candidates
from nerka.analyses.search.frontier import frontier_table
from nerka.analyses.search.scoring import scorer
from nerka.analyses.search.settings import MOST_TO_JUDGE, RECOMMENDED, Study
from nerka.keys import content_key
from nerka.pipeline.work import Work
from nerka.settings.policies import Policy
from nerka.settings.writing import study_text
from nerka.tables import write_tables

COMMENT = (
    "The winner of a search, beside the policy that it was compared with. Run it with nerka run."
)


def search(work: Work[Study]) -> None:
    """Write `candidates.json`: the values of the terms that vary, for each of the best."""
    log = work.results.checkpoint(work.product)
    assert work.study.search is not None
    assert log is not None
    replicates = range(FIRST_REPLICATE, FIRST_REPLICATE + work.study.search.replicates)
    log.parent.mkdir(exist_ok=True)
    known, inputs = _read(log), work.made_from
    with scorer(work, replicates, again=True) as scores, log.open("a") as file:

        def evaluate(policies: Sequence[Policy]) -> list[Means]:
            keys = [content_key(inputs, policy.terms()) for policy in policies]
            if new := {
                key: policy for key, policy in zip(keys, policies, strict=True) if key not in known
            }:
                found = [
                    {k: float(v.mean()) for k, v in each.items()}
                    for each in scores(list(new.values()))
                ]
                known.update(generation := dict(zip(new, found, strict=True)))
                # The line end comes first, which closes any line that a crash cut short.
                print("\n" + json.dumps(generation), end="", file=file, flush=True)
            return [known[key] for key in keys]

        candidates = find_candidates(work.study, evaluate)
    with work.writing() as draft:
        (draft.folder / "candidates.json").write_text(json.dumps(candidates))


def _read(log: Path) -> dict[str, Means]:
    known: dict[str, Means] = {}
    for line in log.read_bytes().splitlines() if log.exists() else ():
        with suppress(ValueError, TypeError):
            known |= json.loads(line)
    return known


def judge(work: Work[Study]) -> None:
    """Write `frontier`, and `recommended.yaml` if any candidate meets the constraints."""
    study, values = work.study, work.arguments
    assert study.search is not None
    like = study.policies[study.search.like]
    found = json.loads((work.input("search") / "candidates.json").read_text())
    policies = [*study.policies.values(), *(study.search.candidate(like, each) for each in found)]
    with scorer(work, range(min(study.replicates, MOST_TO_JUDGE)), again=False) as scores:
        table, best = frontier_table(study, list(zip(policies, scores(policies), strict=True)))
    with work.writing() as draft:
        write_tables({"frontier": table}, work.product.tables, draft.folder)
        if best:
            values["policies"][RECOMMENDED] = best.as_written()
            text = study_text(values, COMMENT)
            (draft.folder / f"{RECOMMENDED}.yaml").write_text(text, encoding="utf-8")

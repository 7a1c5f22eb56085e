"""Search for better goals. Every evaluation is logged, so a search that is stopped loses none."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from nerka.analyses.search.evolution import FIRST_REPLICATE, Means, find_candidates
from nerka.keys import content_key
from nerka.pipeline.context import Context
from nerka.pipeline.plan import Item
from nerka.pipeline.trials import scorer
from nerka.settings.policies import Policy


def run(job: Context) -> None:
    """Write `candidates.json`: the values of the terms that vary, for each of the best."""
    for item in job.pending():
        _search(job, item)


def _search(job: Context, item: Item) -> None:
    assert job.study.search is not None
    replicates = range(FIRST_REPLICATE, FIRST_REPLICATE + job.study.search.replicates)
    log = job.results.checkpoint(item)
    log.parent.mkdir(exist_ok=True)
    known, inputs = _read(log), job.results.made_from(item)
    with scorer(job, item, replicates, again=True) as scores, log.open("a") as file:

        def evaluate(policies: Sequence[Policy]) -> list[Means]:
            keys = [content_key(inputs, policy.model_dump()) for policy in policies]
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

        candidates = find_candidates(job.study, evaluate)
    with job.writing(item) as draft:
        (draft.folder / "candidates.json").write_text(json.dumps(candidates))


def _read(log: Path) -> dict[str, Means]:
    known: dict[str, Means] = {}
    for line in log.read_bytes().splitlines() if log.exists() else ():
        with suppress(ValueError, TypeError):
            known |= json.loads(line)
    return known

"""The jobs that reduce each policy's replicates to tables, a part at a time.

`tally` counts each part, `merge_tallies` places the quantiles, `pick_quantiles` goes over each part
again for the values near them, and `summarize` writes the tables. With one part, `tally` does the
first three.
"""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.analyses.comparison import partials
from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.sources import Subject, readers
from nerka.pipeline.blocks import POLICIES_A_TASK, BlockSource, block_source
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.pipeline.work import Failures, Work, carrying_on
from nerka.settings.policies import Policy
from nerka.summaries.loops import Keys
from nerka.summaries.parts import divided, slab_size
from nerka.summaries.scores import COUNTS
from nerka.summaries.series import Values
from nerka.summaries.slab import Slab
from nerka.summaries.tally import Tally, picks

SAMPLED_YEARS = 50_000  # for the figures of single years


class Target(NamedTuple):
    """One policy's result for one part."""

    subject: Subject
    is_baseline: bool
    place: Place
    made_from: str
    merged: Path | None  # for the second pass


class Task(NamedTuple):
    """Some policies over one part. They share its futures, and the baseline's slabs."""

    source: BlockSource
    replicates: range
    baseline: Subject
    targets: list[Target]
    scratch: Path

    def __call__(self) -> Failures:
        """A lost worker may have finished some."""
        study, failures = self.source.case.study, Failures()
        left = {t.place.key: t for t in self.targets if t.place.fault(t.made_from)}
        whole = range(study.replicates)
        tallies = {key: Tally(study) for key, t in left.items() if not t.merged}
        wanted = {key: partials.read_wanted(t.merged) for key, t in left.items() if t.merged}
        picked: dict[str, list[list[Keys]]] = {key: [] for key in left}
        samples: dict[str, dict[str, Values]] = {}

        def first(key: str, slab: Slab) -> None:
            tallies[key].add(slab)
            if slab.numbers.start == 0:
                most = max(SAMPLED_YEARS // study.years, 3)
                samples[key] = {name: slab.read(name)[:most].copy() for name in COUNTS}

        def second(key: str, slab: Slab) -> None:
            picked[key].append(picks(slab, wanted[key] if key in wanted else tallies[key].wanted))

        counting = self.targets[0].merged is None
        passes = [first] * counting + [second] * (not counting or self.replicates == whole)
        for each in passes:
            self._go_over(left, each, failures)
        for key in left.keys() - failures.keys():
            with left[key].place.writing(self.scratch, left[key].made_from) as draft:
                if counting:
                    partials.write_tally(draft.folder, tallies[key])
                    scores = [np.concatenate(own) for own in tallies[key].scores.values()]
                    partials.write_arrays(draft.folder / "scores", scores)
                if picked[key]:
                    partials.write_picks(draft.folder, picked[key])
                if key in samples:
                    np.savez(draft.folder / "sample.npz", allow_pickle=False, **samples[key])
        return failures

    def _go_over(
        self, targets: dict[str, Target], take: Callable[[str, Slab], None], failures: Failures
    ) -> None:
        case = self.source.case
        for numbers in divided(self.replicates, slab_size(case.study)) if targets else ():
            reader, rival = readers(self.source, numbers, stored=bool(self.baseline.blocks)), None
            slab = partial(Slab, case.study, case.first_year, numbers)
            for key, target in targets.items():
                with carrying_on(failures, key):
                    if key in failures:
                        continue
                    if rival is None:
                        rival = slab(self.baseline.policy, reader(self.baseline), None)
                    own = target.subject
                    take(key, rival if target.is_baseline else slab(own.policy, reader(own), rival))


def go_over_parts(works: list[Work[Study]]) -> Failures:
    """Either pass, as dask tasks."""
    job, tasks, source = works[0].job, [], block_source(works[0])

    def subject(work: Work[Study], role: str) -> Subject:
        key, folders = work.arguments[role]["blocks"], {(n.item, n.folder) for n in work.inputs()}
        found = {item: folder for item, folder in folders if item.block is not None}
        blocks = {
            item.block or 0: (folder, found[item._replace(key=work.arguments["futures"])])
            for item, folder in found.items()
            if item.key == key
        }
        return Subject(Policy(**work.arguments[role]["policy"]), blocks)

    for replicates, same in groupby(works, lambda work: work.replicates):
        own = list(same)
        targets = [
            Target(
                subject(work, "own"),
                work.arguments["is_baseline"],
                work.place,
                work.made_from,
                next((need.folder for need in work.inputs("merge_tallies")), None),
            )
            for work in own
        ]
        part, baseline = (
            range(source.case.study.replicates)[replicates.start : replicates.stop],
            subject(own[0], "baseline"),
        )
        for first in range(0, len(targets), POLICIES_A_TASK):
            some = targets[first : first + POLICIES_A_TASK]
            tasks.append(Task(source, part, baseline, some, job.scratch).__call__)
    return run_tasks(tasks, works[0].study.execution, job.threads, job.scratch)


def _parts(work: Work[Study], key: str) -> list[tuple[Path, range]]:
    whole = range(work.study.replicates)
    own = (need for need in work.inputs() if need.item.key == key)
    return [(need.folder, whole[need.replicates.start : need.replicates.stop]) for need in own]


def merge_tallies(work: Work[Study]) -> None:
    """Write the tally of all a policy's replicates."""
    whole = partials.merged(work.study, _parts(work, work.product.needs[0]))
    with work.writing() as draft:
        partials.write_tally(draft.folder, whole)
        partials.write_wanted(draft.folder, whole.wanted)


def summarize(work: Work[Study]) -> None:
    """Write the tables of the policies."""
    from nerka.summaries.leaders import led_quantities
    from nerka.summaries.tables import as_frames

    study, rows, folders = work.study, {}, dict[str, list[Path]]()
    for need in work.inputs():
        folders.setdefault(need.item.key, []).append(need.folder)
    for policy, (_, merged, picked) in work.arguments.items():
        whole = partials.merged(study, [(folders[merged][0], range(study.replicates))])
        parts = [(f, len(divided(own, slab_size(study)))) for f, own in _parts(work, picked)]
        rows[policy] = whole.rows(partials.read_picks(parts), work.case.first_year)

    def scores(policy: str, quantity: str) -> Values:
        place, own = list(led_quantities(study)).index(quantity), folders[work.arguments[policy][0]]
        each = (partials.read_arrays(f / "scores", np.float64, place, place + 1) for f in own)
        return np.concatenate([values for [values] in each])

    work.write_tables(as_frames(study, rows, scores))

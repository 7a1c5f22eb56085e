"""The tables of a policy evaluation: from each policy's rows, or straight from a cube."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nerka.errors import InputError
from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES, STATUS_TABLES
from nerka.summaries.distribution import Keys
from nerka.summaries.horizons import Rows
from nerka.summaries.leaders import leaders
from nerka.summaries.parts import divided, part_size, slab_size
from nerka.summaries.series import Values
from nerka.summaries.slab import Slab
from nerka.summaries.tally import Tally
from nerka.variables import VARIABLES

if TYPE_CHECKING:
    import xarray as xr


def as_frames(
    study: Study, rows: Mapping[str, dict[str, Rows]], scores: Callable[[str, str], Values]
) -> dict[str, pd.DataFrame]:
    """Every table, from the rows by policy and table. One with nothing to report has no rows."""
    tables = {
        name: [
            row | {"policy": policy, "baseline": study.baseline}
            for policy, own in rows.items()
            for row in own[name]
        ]
        for name in rows[study.baseline]
    }
    tables["policy_leaders"] = leaders(study, scores)
    layouts = CUBE_TABLES | STATUS_TABLES
    return {name: pd.DataFrame(own, columns=layouts[name].columns) for name, own in tables.items()}


def summarize(study: Study, cube: "xr.Dataset") -> dict[str, pd.DataFrame]:
    """In one process, by the same sums as a run."""
    study = study.model_copy(update={"replicates": cube.sizes["replicate"]})
    first_year, parts = int(cube["year"][0]), divided(range(study.replicates), part_size(study))
    for axis, labels in study.labels.items():
        if axis in cube.dims and cube[axis].values.tolist() != labels:
            raise InputError(f"the cube's '{axis}' axis is not this study's. Give its own study.")

    def read(policy: str, places: range, variable: str) -> Values:
        chosen = {"replicate": slice(places.start, places.stop)}
        own = cube[variable].variable.transpose(*VARIABLES[variable].dims).isel(chosen)
        return (
            own[cube.get_index("policy").get_loc(policy)] if "policy" in own.dims else own
        ).values

    def slab(policy: str, places: range) -> Slab:
        rival = None if policy == study.baseline else slab(study.baseline, places)
        reader = partial(read, policy, places)
        return Slab(study, first_year, places, study.policies[policy], reader, rival)

    def slabs(policy: str, part: range) -> Iterator[Slab]:
        return (slab(policy, places) for places in divided(part, slab_size(study)))

    rows, scores = {}, {}
    for policy in study.policies:
        tallies = [Tally(study) for _ in parts]
        for tally, part in zip(tallies, parts, strict=True):
            for each in slabs(policy, part):
                tally.add(each)
        whole, picked = Tally(study, tallies[0].cells), dict[int, list[Keys]]()
        for tally, part in zip(tallies, parts, strict=True):
            whole.merge(tally.states(), part)
        for each in slabs(policy, range(study.replicates)):
            for index, keys in whole.picks(each, whole.wanted):
                picked.setdefault(index, []).append(keys)
        rows[policy] = whole.rows(picked.__getitem__, first_year)
        for name in whole.scores:
            scores[policy, name] = np.concatenate([v for t in tallies for v in t.scores[name]])
    return as_frames(study, rows, lambda policy, name: scores[policy, name])

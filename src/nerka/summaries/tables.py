"""The tables of a policy evaluation: from each policy's rows, or straight from a cube."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nerka.errors import InputError
from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES, STATUS_TABLES
from nerka.summaries.horizons import Rows
from nerka.summaries.leaders import leaders
from nerka.summaries.parts import divided, slab_size
from nerka.summaries.series import Values
from nerka.summaries.slab import Slab
from nerka.summaries.tally import picks, tallied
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
    first_year = int(cube["year"][0])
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

    rows, scores = {}, dict[tuple[str, str], Values]()
    for policy in study.policies:
        whole = tallied(study, partial(slab, policy))
        wanted, slabs = whole.wanted, divided(range(study.replicates), slab_size(study))
        picked = [picks(slab(policy, places), wanted) for places in slabs]
        rows[policy] = whole.rows(zip(*picked, strict=True), first_year)
        scores |= {(policy, name): np.concatenate(own) for name, own in whole.scores.items()}
    return as_frames(study, rows, lambda policy, name: scores[policy, name])

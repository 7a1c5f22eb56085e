"""Indices of the escapement, each some unknown multiple q of it."""

from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel

from nerka.errors import InputError, listing
from nerka.reading.options import INDEX
from nerka.reading.records import Floats


class Index(BaseModel):
    """By year. Zero stands for not observed."""

    values: list[float]
    cv: list[float]
    rough_q: float  # It scales the default priors, and starts the chains.


def indices_in(extras: Mapping[str, Floats]) -> dict[str, Floats]:
    """A table's indices, by header and in order."""
    return {
        role.removeprefix(INDEX): extras[role] for role in sorted(extras) if role.startswith(INDEX)
    }


def calibrated(counted: Floats, indices: Mapping[str, Floats]) -> tuple[Floats, dict[str, float]]:
    """The escapement with its gaps roughly filled from the indices, and each one's rough q."""
    filled, left, rough = counted, dict(indices), {}
    while left:
        shared = {name: np.isfinite(values + filled).sum() for name, values in left.items()}
        if not shared[name := max(shared, key=shared.__getitem__)]:
            raise InputError(
                f"the index {listing(map(repr, left))} shares no year with the counted escapement, "
                "or with an index that does, so its scale is unknown. Leave it out."
            )
        rough[name] = float(np.nanmedian(left[name] / filled))
        filled = np.where(np.isnan(filled), left.pop(name) / rough[name], filled)
    return filled, rough

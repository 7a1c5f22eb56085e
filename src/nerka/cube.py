"""The cube's format: its labels and attributes, and opening it whole or not at all."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nerka.case import Case
from nerka.errors import InputError, RunError
from nerka.settings.annual import CURVES
from nerka.settings.policies import WORDS
from nerka.settings.schema import Study
from nerka.variables import kept_variables, variables_of
from nerka.version import __version__

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
_IN_THE_CUBE = set(Study.model_fields) - {"summary", "execution", "scenarios", "report"}
_WORDS: Any = {"title": True, "policies": {"__all__": WORDS}}
_ORDERED = {"policies", "scenarios", "fisheries", "sectors", "benchmarks", "share", *CURVES}
_AXES = {
    "policy": "harvest policy",
    "replicate": "replicate; every policy meets the same future in it",
    "year": "calendar year",
    "stock": "stock",
    "area": "fishing area",
    "district": "district",
    "product": "product",
    "fishery": "annual fishery",
    "sector": "sector of the annual fisheries",
}


def portable(value: Any, key: str = "") -> Any:
    """A study's values with their keys in a fixed order, and files without their folders."""
    if isinstance(value, dict):
        names = value if key in _ORDERED else sorted(value)
        return {name: portable(value[name], name) for name in names}
    if isinstance(value, list):
        return [portable(item) for item in value]
    return Path(value).name if isinstance(value, str) and key == "file" else value


def provenance(study: Study, hashes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The cube's record of its origin: the resolved study, and the SHA-256 of each data file.

    It leaves out what cannot change the cube: the sections that only make tables, `execution`,
    the report's words, and the folders of the files.
    """
    settings = study.model_dump(
        mode="json", include=_IN_THE_CUBE, exclude=_WORDS, exclude_none=True
    )
    return {
        "nerka_version": __version__,
        "study": json.dumps(portable(settings), ensure_ascii=False),
        "data": json.dumps([{"file": file, "sha256": sha256} for file, sha256 in sorted(hashes)]),
    }


def coordinates(case: Case) -> dict[str, NDArray[Any]]:
    """The labels of each axis that the study's variables have."""
    study, first_year = case.study, case.first_year
    labels = {
        "policy": np.array(list(study.policies)),
        "replicate": np.arange(study.replicates, dtype="<i4"),
        "year": np.arange(first_year, first_year + study.years, dtype="<i4"),
    }
    return labels | {axis: np.array(names) for axis, names in study.labels.items() if names}


def as_cube(case: Case, values: Mapping[str, NDArray[Any]]) -> "xr.Dataset":
    """A cube in memory."""
    import xarray as xr

    return xr.Dataset(
        {
            name: (v.dims, values[name], {"units": v.units, "long_name": v.long_name})
            for name, v in variables_of(case.study).items()
        },
        {
            axis: (axis, labels, {"long_name": _AXES[axis]})
            for axis, labels in coordinates(case).items()
        },
        {"format_version": FORMAT_VERSION, **case.provenance},
    )


def write_skeleton(path: Path, case: Case) -> None:
    """Write all of a cube but its variables' chunks, each of which is a block's raw bytes.

    Zarr's format 2 with fixed-width labels is what R's `stars::read_mdim` can open.
    """
    import zarr

    attributes: dict[str, Any] = {"format_version": FORMAT_VERSION, **case.provenance}
    root = zarr.create_group(str(path), zarr_format=2, attributes=attributes)
    labels = coordinates(case)
    plain: dict[str, Any] = {"compressors": None, "config": {"write_empty_chunks": True}}
    for axis, values in labels.items():
        about: dict[str, Any] = {"_ARRAY_DIMENSIONS": [axis], "long_name": _AXES[axis]}
        root.create_array(
            axis, data=values, chunks=values.shape, fill_value=None, attributes=about, **plain
        )
    chunk = {"policy": 1, "replicate": case.study.execution.block_replicates}
    for name, (dims, dtype, units, long_name) in kept_variables(case.study).items():
        root.create_array(
            name,
            shape=tuple(len(labels[axis]) for axis in dims),
            chunks=tuple(chunk.get(axis, len(labels[axis])) for axis in dims),
            dtype=dtype,
            # With a fill value of 0, xarray would read a real zero as missing.
            fill_value=np.nan if np.dtype(dtype).kind == "f" else None,
            attributes={"_ARRAY_DIMENSIONS": list(dims), "units": units, "long_name": long_name},
            **plain,
        )
    zarr.consolidate_metadata(str(path), zarr_format=2)


def chunk_name(position: Sequence[int], axes: int) -> str:
    """The file of the chunk at a position on the leading axes."""
    return ".".join(map(str, [*position, *[0] * (axes - len(position))]))


def open_cube(path: str | Path, *, chunks: Any = "auto") -> "xr.Dataset":
    """Open a cube, or the one in a results folder, lazily. `chunks` is as for `xarray.open_zarr`.

    Unlike `xarray.open_zarr`, which reads a missing chunk as NaN or zero, this raises
    `RunError` if any chunk is missing or cut short.
    """
    import xarray as xr

    store = Path(path) / "cube.zarr" if (Path(path) / "cube.zarr").is_dir() else Path(path)
    try:
        metadata = json.loads((store / ".zmetadata").read_bytes())["metadata"]
        version = metadata[".zattrs"]["format_version"]
    except (OSError, ValueError, KeyError):
        raise InputError(f"there is no nerka cube at {path}. Give a run's folder.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{store} has format {version}, from a later nerka. Upgrade this one.")
    for key, array in metadata.items():
        if key.endswith("/.zarray"):
            _check_chunks(store / key.removesuffix("/.zarray"), array)
    cube: xr.Dataset = xr.open_zarr(store, chunks=chunks, consolidated=True, zarr_format=2)
    return cube


def _check_chunks(folder: Path, array: Mapping[str, Any]) -> None:
    size = math.prod(array["chunks"]) * np.dtype(array["dtype"]).itemsize
    counts = [
        -(-whole // part) for whole, part in zip(array["shape"], array["chunks"], strict=True)
    ]
    for position in product(*map(range, counts)):
        file = folder / chunk_name(position, len(counts))
        if not file.is_file() or (array["compressor"] is None and file.stat().st_size != size):
            raise RunError(
                f"the cube is incomplete: {file} is missing or cut short. Run the study again."
            )

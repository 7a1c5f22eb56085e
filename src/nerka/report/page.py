"""The report: one HTML page that needs no other file, no script and no network."""

import base64
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from nerka.analyses.goals.findings import fit_warnings
from nerka.report.results import Run, capital
from nerka.report.sections import SECTIONS, findings

# A figure of many panels is smaller as pixels.
LARGEST_SVG = 500_000
LIBRARIES = (
    "nerka",
    "numpy",
    "scipy",
    "numba",
    "jax",
    "numpyro",
    "arviz",
    "xarray",
    "zarr",
    "dask",
    "snakemake",
)


def render(run: Run, pictures: Sequence[Mapping[str, str]], about: Mapping[str, Any]) -> str:
    """`pictures` have a `name`, `section`, `title` and `caption`. `about` is the provenance."""
    found, sections = findings(run), []
    for name, section in SECTIONS.items():
        own = [
            {**p, "source": _embedded(run.out / "figures", p["name"])}
            for p in pictures
            if p["section"] == name
        ]
        if name in found or own:
            sections.append(
                {"id": name, "title": section.title, "finding": found.get(name), "pictures": own}
            )
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("page.html").render(
        study=run.study,
        warnings=[capital(warning) for warning in fit_warnings(run)] + list(about["warnings"]),
        sections=sections,
        about=about,
        versions=", ".join(f"{library} {version(library)}" for library in LIBRARIES),
    )


def _embedded(folder: Path, name: str) -> str:
    content, kind = (folder / f"{name}.svg").read_bytes(), "svg+xml"
    if len(content) > LARGEST_SVG:
        content, kind = min(
            (content, kind),
            (_as_palette(folder / f"{name}.png"), "png"),
            key=lambda each: len(each[0]),
        )
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _as_palette(file: Path) -> bytes:
    import io

    from PIL import Image

    with Image.open(file) as image:
        image.convert("RGB").quantize(
            128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE
        ).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()

"""The report: one HTML page that needs no other file, no script and no network."""

import base64
from collections import defaultdict
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from nerka.report.results import FITS, Finding, Run, Section, briefing, capital
from nerka.settings.schema import Study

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


def render(
    run: Run[Study],
    findings: Sequence[Finding],
    pictures: Sequence[Mapping[str, Any]],
    about: Mapping[str, Any],
) -> str:
    """`pictures` are `Picture`s as JSON, with names for figures. `about` is the provenance."""
    sections: dict[Section, dict[str, list[Any]]] = defaultdict(
        lambda: {"findings": [], "pictures": [], "asides": []}
    )
    for finding in findings:
        sections[finding.section]["findings"].append(finding)
    for picture in pictures:
        source = _embedded(run.out / "figures", picture["figure"])
        sections[Section(*picture["section"])]["pictures"].append({**picture, "source": source})
    asides = [*about["asides"], *(capital(text) for each in findings for text in each.asides)]
    doubts = [text for text in about["warnings"] if text not in asides]
    if asides:
        sections[FITS]["asides"] = asides
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("page.html").render(
        study=run.study,
        warnings=[capital(text) for each in findings for text in each.warnings] + doubts,
        brief=briefing(findings),
        sections=[section._asdict() | sections[section] for section in sorted(sections)],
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

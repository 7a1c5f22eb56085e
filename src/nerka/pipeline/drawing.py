"""What the steps that draw figures have in common."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from nerka.pipeline.context import Context
from nerka.pipeline.layout import PICTURES
from nerka.pipeline.plan import Item
from nerka.report.canvas import Picture, save, styled
from nerka.report.results import Run


def draw(
    job: Context, item: Item, figures: Mapping[str, Callable[..., Picture | None]], *more: Any
) -> None:
    """Write each figure that the study has, and a list of them for the report."""
    run, listed = (
        Run(
            job.results.out,
            job.study,
            [
                job.product(need).step
                for need in job.inputs(item)
                if job.product(need).step != "assemble"
            ],
        ),
        [],
    )
    with job.writing(item) as draft, styled():
        for name, function in figures.items():
            if picture := function(run, *more):
                (draft.folder / "figures").mkdir(exist_ok=True)
                save(picture.figure, draft.folder / "figures" / name)
                listed.append(
                    {
                        "name": name,
                        "section": picture.section,
                        "title": picture.title,
                        "caption": picture.caption,
                    }
                )
        (draft.folder / PICTURES).mkdir(parents=True)
        (draft.folder / PICTURES / f"{job.product(item).step}.json").write_text(json.dumps(listed))

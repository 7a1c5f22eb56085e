"""Put the findings and the figures on one page, and the tables in one workbook."""

import json

from nerka.pipeline.context import Context
from nerka.pipeline.layout import PICTURES
from nerka.report.page import render
from nerka.report.results import Run
from nerka.report.workbook import workbook
from nerka.settings.writing import study_text


def run(job: Context) -> None:
    """Write `report.html` and `tables.xlsx`."""
    for item in job.pending():
        out, steps = job.results.out, [job.product(need).step for need in job.inputs(item)]
        finished, about = Run(out, job.study, steps), job.product(item).arguments
        lists = [
            out / PICTURES / f"{step}.json" for step in sorted(steps) if step.startswith("draw_")
        ]
        pictures = [picture for file in lists for picture in json.loads(file.read_text())]
        page = render(finished, pictures, about | {"study": study_text(about["study"], "")})
        with job.writing(item) as draft:
            (draft.folder / "report.html").write_text(page, encoding="utf-8")
            (draft.folder / "tables.xlsx").write_bytes(workbook(finished))

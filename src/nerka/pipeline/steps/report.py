"""Put the findings and the figures on one page, and the tables in one workbook."""

import json

from nerka.pipeline.headlines import findings
from nerka.pipeline.layout import PICTURES
from nerka.pipeline.work import Work
from nerka.report.page import render
from nerka.report.workbook import workbook
from nerka.settings.schema import Study
from nerka.settings.writing import study_text


def report(work: Work[Study]) -> None:
    """Write `report.html` and `tables.xlsx`."""
    products, about = [need.product for need in work.inputs()], work.arguments
    run, found = findings(work.results, work.study, products)
    lists = [run.out / PICTURES / f"{p.step}.json" for p in products if "figures" in p.arguments]
    pictures = [picture for file in lists for picture in json.loads(file.read_text())]
    page = render(run, found, pictures, about | {"study": study_text(about["study"], "")})
    with work.writing() as draft:
        (draft.folder / "report.html").write_text(page, encoding="utf-8")
        (draft.folder / "tables.xlsx").write_bytes(workbook(run))

"""The products that a study calls for: its fits, those of each analysis, and its report."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

from nerka.case import MAIN
from nerka.inputs.read import read_inputs
from nerka.inputs.shelf import Shelf
from nerka.keys import code_key
from nerka.locations import PACKAGE
from nerka.pipeline import steps
from nerka.pipeline.plan import Plan, Step
from nerka.pipeline.planner import Planner
from nerka.settings.schema import BASE, Study
from nerka.summaries.catalog import FIT_TABLES
from nerka.tables import file_name


def make_plan(study: Study, analyses: Sequence[ModuleType]) -> Plan:
    """A study's plan, with no jobs yet. Each of the modules has its `Step`s and a `plan`."""
    declared = [s for module in (steps, *analyses) for s in vars(module).values()]
    plan = Plan({}, {step.name: step for step in declared if isinstance(step, Step)}, {}, {})
    cases = read_inputs(study, shelf := Shelf())
    main: Planner[Study] = Planner(plan, cases, MAIN, shelf)
    _fits(main)
    for analysis in analyses:
        analysis.plan(main)
    main.case.files = [{"file": name, "sha256": sha256} for name, sha256 in sorted(shelf.hashes)]
    if study.report:
        _report(main)
    for name, case in cases.items():
        whole = {"study": case.study.model_dump(mode="json")}
        plan.cases[name] = case.model_dump(mode="json") | whole
    return plan


def _fits(main: Planner[Study]) -> None:
    """Every distinct fit's file and tables."""
    folders = [(BASE, "", main)]
    for variant in main.variants.values():
        folders += [(BASE, f"{fit.model}/", variant) for fit in variant.case.fits.values()]
    if main.study.policies:
        folders += [
            (name, f"scenarios/{file_name(name)}/", p) for name, p in main.scenarios.items()
        ]
    about: dict[str, Any] = {}
    for scenario, folder, planner in folders:
        for stock, key in planner.fits.items():
            about.setdefault(
                key, {"scenario": scenario, "file": f"posterior/{folder}{file_name(stock)}.nc"}
            )
    if about:
        main.add(
            steps.SUMMARIZE_FITS,
            settings={"the fits' names": about, "the ages": main.case.dirichlets},
            needs={"a fit": about},
            arguments=about,
            tables=FIT_TABLES,
            files=[fit["file"] for fit in about.values()],
        )


def _report(main: Planner[Study]) -> None:
    plan, case = main.plan, main.case
    # The workbook's sheets are in this order, and the fits' tables are seldom the point.
    shown = sorted(plan.published().values(), key=lambda p: p.step == steps.SUMMARIZE_FITS.name)
    about = case.model_dump(include={"files", "notes", "warnings", "asides"})
    sentences = [code_key(words) for p in shown if (words := plan.steps[p.step].findings)]
    main.add(
        steps.REPORT,
        settings=main.whole_study
        | {"the provenance": about, "the findings' code": sentences}
        | {"the template": (PACKAGE / "report" / "page.html").read_text(encoding="utf-8")},
        needs={
            "a table": [product.key for product in shown if product.tables],
            "a figure": [product.key for product in shown if "figures" in product.arguments],
        },
        arguments=about | {"study": main.portable_study},
        files=["report.html", "tables.xlsx"],
    )

"""Draw one analysis's figures."""

import json
from importlib import import_module

from nerka.pipeline.layout import PICTURES
from nerka.pipeline.work import Work
from nerka.report.canvas import blank, save, styled
from nerka.report.results import Run
from nerka.settings.schema import Study


def draw(work: Work[Study]) -> None:
    """Write each figure, and a list of them for the report."""
    needs = work.inputs()
    run = Run(work.results.out, work.study, [need.product.tables for need in needs])
    first = {need.item.key: need.folder for need in needs if not need.item.block}
    run.kept = {run.label(name): first[key] for name, key in work.arguments["kept"].items()}
    module, listed = import_module(work.results.plan.steps[work.product.step].figures), []
    with work.writing() as draft, styled():
        (draft.folder / "figures").mkdir()
        for name in work.arguments["figures"]:
            picture = getattr(module, name)(run)
            # Its rule has declared the files, so they are written even with nothing in them.
            save(picture.figure if picture else blank(), draft.folder / "figures" / name)
            if picture:
                listed.append(picture._asdict() | {"figure": name})
        (draft.folder / PICTURES).mkdir(parents=True)
        (draft.folder / PICTURES / f"{work.product.step}.json").write_text(json.dumps(listed))

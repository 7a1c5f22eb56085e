"""Set the study's results beside the published ones."""

from nerka.analyses.references.published import Published, read_published
from nerka.analyses.references.settings import Study
from nerka.inputs.shelf import under
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.tables import read_table

COMPARE = steps.tabulating("compare_references", "comparison with the references", __name__)
DRAW = steps.drawing("draw_references", "figure of the references", __name__)


def plan(main: Planner[Study]) -> None:
    """It waits for whichever steps make the tables that are named."""
    layouts, published = main.study.tables(), []
    for name, reference in sorted(main.study.references.items()):
        with under(f"references.{name}"):
            found = read_published(
                name, reference, layouts[reference.table], *main.shelf.open(reference)
            )
        published += [entry.model_dump() for entry in found]
    if not (wanted := {entry["table"] for entry in published}):
        return
    table = main.add(
        COMPARE,
        settings={"the references": published},
        needs={"a table": [p.key for p in main.plan.products.values() if wanted & p.tables.keys()]},
        arguments={"published": published},
        tables=["reference_comparison"],
    )
    main.draw(DRAW, {"references": True}, [table])


def compare_references(work: Work[Study]) -> None:
    """Write `reference_comparison`."""
    from nerka.analyses.references import comparison

    layouts = {name: own for need in work.inputs() for name, own in need.product.tables.items()}
    published = [Published(**entry) for entry in work.arguments["published"]]
    tables = {
        name: read_table(work.results.out, name, layouts[name])
        for name in {p.table for p in published}
    }
    work.write_tables({"reference_comparison": comparison.compare(published, tables, layouts)})

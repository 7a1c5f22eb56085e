"""Simulate every policy into the cube, and reduce that to tables."""

from nerka.analyses.comparison.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work

SUMMARIZE = steps.tabulating("summarize", "tables", __name__, base_mb=600, mb_per_core=350)
DRAW_CUBE = steps.drawing("draw_cube", "figures of the distributions", __name__, "distributions")
DRAW = steps.drawing("draw_results", "figures of the policies", __name__)
DRAW_STATUS = steps.drawing("draw_status", "figures of status", __name__, "status_figures")


def plan(main: Planner[Study]) -> None:
    """Each policy's blocks, the cube, its tables and their figures."""
    study, several = main.study, len(main.study.policies) > 1
    if not study.policies:
        return
    blocks = [main.simulation(name, policy) for name, policy in study.policies.items()]
    cube = main.add(
        steps.ASSEMBLE,
        settings={"the study or its data": [main.case.provenance, main.case.first_year]},
        needs={"the futures": [main.futures], "the blocks": blocks},
        arguments={"blocks": blocks},
        files=["cube.zarr"],
    )
    tables = main.add(
        SUMMARIZE,
        settings=main.summary(),
        needs={"the cube": [cube]},
        tables=TABLES,
        cores=min(len(blocks), 4),
        seconds=10 + study.replicates * len(blocks) * study.years * len(study.stocks) * 1e-6,
    )
    of_years = dict.fromkeys(["escapement", "run", "catch", "single_futures"], True)
    main.draw(DRAW_CUBE, of_years, [cube, tables])
    figures = {
        "trade_off": several and study.summary.low_catch,
        "catch_change": several,
        "low_catch": study.summary.low_catch,
        "revenue": study.prices or (study.processing and study.processing.daily_limit_lb),
        "closures": study.areas,
        "district_revenue": len(study.labels["district"]) > 1 and study.lands_in_districts,
    }
    main.draw(DRAW, figures, [tables])
    of_status = {"zones": study.has_status, "status_trade_off": study.has_status and several}
    main.draw(DRAW_STATUS, of_status | {"sectors": len(study.labels["sector"]) > 1}, [tables])


def summarize(work: Work[Study]) -> None:
    """Write the tables of the policies."""
    from nerka.cube import open_cube
    from nerka.summaries import tables

    cube = open_cube(work.input("assemble"), chunks=None)
    found = tables.summarize(work.study, cube, threads=work.job.threads)
    work.results.forget()
    work.inputs()  # A chunk lost meanwhile would have been read as zeros.
    work.write_tables(found)

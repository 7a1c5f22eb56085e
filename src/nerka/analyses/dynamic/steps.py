"""Sum the stocks into one, and find its best catch at each run."""

import numpy as np

from nerka.analyses.dynamic.settings import TABLES, Study
from nerka.errors import InputError, listing
from nerka.inputs.shelf import under
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.reading.records import FEWEST_PAIRS, Records

SOLVE = steps.tabulating("program_dynamically", "dynamic programming", __name__)
DRAW = steps.drawing("draw_optimal_catch", "figure of the best catch", __name__)


def plan(main: Planner[Study]) -> None:
    """It needs the stocks' tables, and no fit."""
    if main.study.dynamic_programming is None:
        return
    with under("dynamic_programming"):
        pairs = _aggregate_pairs(main.study, main.shelf.records(main.study))
    settings = {
        "the economics": main.values["economics"],
        "its data": pairs,
        "its settings": main.values["dynamic_programming"],
    }
    tables = main.add(
        SOLVE, settings=settings, arguments={"pairs": pairs}, tables=TABLES, seconds=300
    )
    main.draw(DRAW, {"optimal_catch": True}, [tables])


def _aggregate_pairs(study: Study, records: dict[str, Records]) -> list[tuple[float, float]]:
    """Spawners and recruits summed over stocks, in the broods that all of them have."""
    assert study.dynamic_programming is not None
    stocks = sorted(set(study.dynamic_programming.stocks or study.stocks))
    pairs = [records[stock].pairs(*study.broods_of(stock)) for stock in stocks]
    years = sorted(set.intersection(*(set(each.years.tolist()) for each in pairs)))
    if len(years) < FEWEST_PAIRS:
        raise InputError(
            f"{listing(stocks)} share {len(years)} broods, and a fit needs {FEWEST_PAIRS}."
        )
    total = np.sum([np.array(each[1:])[:, np.isin(each.years, years)] for each in pairs], axis=0)
    return [(spawners, recruits) for spawners, recruits in total.T.tolist()]


def program_dynamically(work: Work[Study]) -> None:
    """Write `optimal_catch` and the tables beside it."""
    from nerka.analyses.dynamic.solution import dynamic_tables

    work.write_tables(dynamic_tables(work.study, work.arguments["pairs"]))

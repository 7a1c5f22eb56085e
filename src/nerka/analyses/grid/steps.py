"""Simulate the grids of annual rules, and tabulate them."""

from nerka.analyses.grid.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work
from nerka.settings.economics import listed

_HERE = "nerka.analyses.grid"
SIMULATE = steps.SIMULATE._replace(
    name="simulate_grid",
    noun="grids",
    run=f"{_HERE}.jobs:simulate",
    kept_in="grids",
    by_block=False,
)
SUMMARIZE = steps.tabulating("summarize_grids", "tables of the grids", __name__)
DRAW = steps.drawing("draw_grids", "figures of the grids", __name__)


def plan(main: Planner[Study]) -> None:
    """A grid for each stock and model."""
    if (grid := main.study.policy_grid) is None:
        return
    keys = [_grid(alone) for name, alone in main.variants.items() if name.startswith("grid/")]
    settings = {"the economics": main.values["economics"], "the grid": main.values["policy_grid"]}
    tables = main.add(SUMMARIZE, settings=settings, needs={"a grid": keys}, tables=TABLES)
    figures = {
        "rule_contours": min(len(listed(grid.floors)), len(listed(grid.rates))) > 1,
        "capacity_curves": grid.ceilings,
    }
    main.draw(DRAW, figures, [tables])


def _grid(alone: Planner[Study]) -> str:
    study, grid, [stock] = alone.study, alone.values["policy_grid"], alone.study.stocks
    assert study.policy_grid is not None
    rules = {key: grid[key] for key in ("floors", "rates", "ceilings", "rate_of")}
    own = {key: grid["stocks"][stock][key] for key in ("scale", "other_catch")}
    money = study.economics and [
        study.economics.discount_rate,
        study.economics.wholesale.elasticity,
    ]
    settings = {
        "the grid": [rules, own],
        "the replicates": study.replicates,
        "the price or discount": money,
    }
    return alone.add(
        SIMULATE,
        stock,
        settings=alone.start() | settings,
        needs={"the futures": [alone.futures]},
        seconds=10 + study.policy_grid.rules * study.replicates * study.years * 1e-8,
    )


def summarize_grids(work: Work[Study]) -> None:
    """Write `policy_grid` and the tables beside it."""
    from nerka.analyses.grid.tables import grid_tables
    from nerka.pipeline.stored import load_arrays

    grids = [(grid.case, load_arrays(grid.folder / "means.npz")) for grid in work.inputs()]
    work.write_tables(grid_tables(grids))

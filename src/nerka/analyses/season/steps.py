"""Play one season again, keeping its every day."""

from nerka.analyses.season.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.plan import Step
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work

_HERE = "nerka.analyses.season"
TRACE = Step("trace_season", "example season", f"{_HERE}.steps:trace", libraries=steps.KERNEL)
DRAW = steps.drawing("draw_season", "figure of the example season", __name__)


def plan(main: Planner[Study]) -> None:
    """It is the first replicate's first year after the burn-in, under the baseline."""
    study = main.study
    if not (study.policies and study.areas and study.report):
        return
    shown = [study.baseline, main.values["policies"][study.baseline], study.burn_in_years]
    settings = main.chances() | main.fishery() | {"the baseline": shown}
    tables = main.add(TRACE, settings=settings, needs=main.sources(), tables=TABLES)
    main.draw(DRAW, {"one_season": True}, [tables])


def trace(work: Work[Study]) -> None:
    """Write `example_season` and `example_openings`."""
    from nerka.analyses.season.trace import example_season
    from nerka.pipeline.blocks import block_source

    block = block_source(work).draw(range(1))
    work.write_tables(example_season(block, work.study.baseline, work.study.burn_in_years))

"""Manage past seasons again, and tune the areas' rates to them."""

import numpy as np

from nerka.analyses.hindcast.seasons import Past, read_past
from nerka.analyses.hindcast.settings import TABLES, Study
from nerka.inputs.shelf import under
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work

HINDCAST = steps.tabulating("hindcast", "hindcast", __name__, libraries=steps.KERNEL)
DRAW = steps.drawing("draw_hindcast", "figure of the hindcast", __name__)


def plan(main: Planner[Study]) -> None:
    """The manager expects the timing of the study's arrival library."""
    if main.study.hindcast is None:
        return
    with under("hindcast"):
        past = read_past(main.study, main.shelf).model_dump(mode="json")
    tuning = [main.values["hindcast"]["tuning"], main.study.seed]
    tables = main.add(
        HINDCAST,
        settings=main.management()
        | {"the past seasons or their goals": past, "the tuning": tuning},
        needs={"the arrival library": [main.arrivals]},
        arguments=past,
        tables=TABLES,
        seconds=300,
    )
    main.draw(DRAW, {"hindcast": True}, [tables])


def hindcast(work: Work[Study]) -> None:
    """Write the hindcast's tables."""
    from nerka.analyses.hindcast.replay import hindcast_tables

    library = np.load(work.input("build_arrivals") / "library.npy")
    work.write_tables(hindcast_tables(work.study, Past(**work.arguments), library))

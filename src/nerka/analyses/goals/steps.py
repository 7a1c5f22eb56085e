"""Work out each stock's reference points, profiles and goal ranges."""

from nerka.analyses.goals.settings import TABLES, Study
from nerka.pipeline import steps
from nerka.pipeline.planner import Planner
from nerka.pipeline.work import Work

ANALYZE = steps.tabulating(
    "analyze_goals", "goal analysis", __name__, imports=["nerka.analyses.goals.tables"]
)
DRAW = steps.drawing("draw_fits", "figures of the fits", __name__)
DRAW_PRIORS = steps.drawing("draw_priors", "figure of the priors", __name__, "prior_figure")


def plan(main: Planner[Study]) -> None:
    """For every fit but a scenario's."""
    planners, counted = [main, *main.variants.values()], main.case.escapements
    jobs = [job for planner in planners for job in planner.case.fits.values()]
    if not (jobs or counted):
        return
    spans = {stock: main.study.broods_of(stock) for stock in main.study.stocks}
    tables = main.add(
        ANALYZE,
        settings={
            "its settings": main.values["goal_analysis"],
            "the escapements": [counted, spans],
        },
        needs={"a fit": [key for planner in planners for key in planner.fits.values()]},
        tables=TABLES,
        seconds=300,
    )
    figures = {
        "profiles": jobs,
        "expected_yield": jobs,
        "past_escapements": any(counted.values()),
        "spawner_recruit": jobs,
        "residuals": any(job.years or job.observations for job in jobs),
        "regime_probability": any(job.model == "ricker-regime" for job in jobs),
    }
    of_fits = [p.key for p in main.plan.products.values() if p.step == steps.SUMMARIZE_FITS.name]
    main.draw(DRAW, figures, [*of_fits, tables], of_policies=False)
    sampled = any(job.priors for job in main.case.fits.values())
    main.draw(DRAW_PRIORS, {"priors": sampled}, of_fits, of_policies=False)


def analyze_goals(work: Work[Study]) -> None:
    """Write `reference_points` and the tables beside it."""
    from nerka.analyses.goals.tables import goal_tables
    from nerka.pipeline.stored import load_fit

    fits = [(fit.case.fits[fit.product.subject], load_fit(fit.folder)) for fit in work.inputs()]
    work.write_tables(goal_tables(work.case, fits))

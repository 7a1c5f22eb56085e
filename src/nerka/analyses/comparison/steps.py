"""Simulate every policy into the cube, and reduce its replicates to tables."""

from nerka.analyses.comparison.settings import TABLES, Study
from nerka.cube import portable
from nerka.pipeline import steps
from nerka.pipeline.plan import Step
from nerka.pipeline.planner import PAGE, Planner
from nerka.summaries.parts import part_size
from nerka.variables import keeps_all, kept_variables

_HERE = "nerka.analyses.comparison"
TALLY = steps.SIMULATE._replace(
    name="tally",
    noun="tallies",
    run=f"{_HERE}.reduction:go_over_parts",
    kept_in="tallies",
    holds_python=True,
)
MERGE = Step(
    "merge_tallies", "merged tallies", f"{_HERE}.reduction:merge_tallies", kept_in="merged"
)
PICK = TALLY._replace(name="pick_quantiles", noun="quantiles", kept_in="picks")
SUMMARIZE = Step("summarize", "tables", f"{_HERE}.reduction:summarize", f"{_HERE}.findings:finding")
DRAW_CUBE = steps.drawing("draw_cube", "figures of the distributions", __name__, "distributions")
DRAW = steps.drawing("draw_results", "figures of the policies", __name__)
DRAW_STATUS = steps.drawing("draw_status", "figures of status", __name__, "status_figures")


def plan(main: Planner[Study]) -> None:
    """Each policy's blocks, the cube, the tables and their figures."""
    study, several = main.study, len(main.study.policies) > 1
    if not study.policies:
        return
    cube = []
    if kept := kept_variables(study):
        any_own = any("policy" in variable.dims for variable in kept.values())
        blocks = [main.simulation(n, policy) for n, policy in study.policies.items() if any_own]
        about = [main.case.provenance, main.case.first_year]
        cube.append(
            main.add(
                steps.ASSEMBLE,
                settings={"the study or its data": about},
                needs={"the futures": [main.futures], "the blocks": blocks},
                arguments={"blocks": blocks},
                files=["cube.zarr"],
            )
        )
    reduced = {name: _reduction(main, name) for name in study.policies}
    tables = main.add(
        SUMMARIZE,
        settings=main.summary() | {"the policies": list(reduced.items())},
        needs={"the cube": cube, "a policy": [key for keys in reduced.values() for key in keys]},
        arguments=dict(reduced),
        tables=TABLES,
        seconds=10 + study.replicates * len(reduced) * study.years * len(study.stocks) * 2e-8,
    )
    of_years = dict.fromkeys(["escapement", "run", "catch", "single_futures"], True)
    main.draw(DRAW_CUBE, of_years, [tables], kept={n: keys[0] for n, keys in reduced.items()})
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


def _reduction(main: Planner[Study], name: str) -> tuple[str, str, str]:
    """The keys of a policy's tallies, of their merger, and of its picks.

    Unless the cube has every variable, each pass simulates its replicates anew.
    """
    study, stored, size = main.study, keeps_all(main.study), part_size(main.study)
    arguments: dict[str, object] = {"is_baseline": name == study.baseline}
    needs, settings = main.sources(), main.chances() | main.fishery()
    for role, each in (("own", name), ("baseline", study.baseline)):
        blocks = main.simulation(each, study.policies[each]) if stored else None
        arguments[role] = {"policy": study.policies[each].terms(), "blocks": blocks}
        needs[f"{role} blocks"] = [blocks] if blocks else []
        settings[f"{role} goals"] = portable(study.policies[each].terms())
    if stored:
        arguments["futures"] = main.futures
        needs, settings = needs | {"the futures": [main.futures]}, {}
    summary = main.values["summary"] | {"baseline": name == study.baseline}
    settings["the summary settings"] = [summary, list(study.summary.benchmarks)]
    settings["the replicates"] = [study.replicates, main.values["fitting"]]
    most = min(size, study.replicates)
    values = most * study.years * (len(study.stocks) + 2)

    def over_parts(step: Step, more: dict[str, list[str]], seconds: float, bytes_each: int) -> str:
        return main.add(
            step,
            name,
            settings=settings,
            needs=needs | more,
            arguments=arguments,
            block=size,
            seconds=0.02 + seconds + (0 if stored else most * main.replicate_seconds),
            size=4 * PAGE + bytes_each,
        )

    tallies = over_parts(TALLY, {}, values * 6e-8, min(values, 2_000_000) + 64 * most)
    if study.replicates <= size:
        return tallies, tallies, tallies
    merged = main.add(MERGE, name, needs={"the tallies": [tallies]}, seconds=20)
    return tallies, merged, over_parts(PICK, {"the tallies": [merged]}, values * 3e-8, values)

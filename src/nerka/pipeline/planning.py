"""The products that a study calls for."""

import json
import secrets
from collections.abc import Mapping
from typing import Any

from nerka.case import MAIN, Case
from nerka.cube import portable
from nerka.keys import content_key
from nerka.locations import PACKAGE
from nerka.pipeline.plan import Plan
from nerka.pipeline.planner import Planner
from nerka.pipeline.registry import STEPS
from nerka.settings.schema import BASE
from nerka.settings.variants import OPERATING_MODEL
from nerka.summaries.catalog import CATALOG
from nerka.tables import file_name


def make_plan(cases: Mapping[str, Case]) -> Plan:
    """The plan of a study, with no jobs yet."""
    plan = Plan(token=secrets.token_hex(6), cases=dict(cases))
    planners = {name: Planner(plan, name) for name in cases}
    main, study = planners[MAIN], plan.study

    def of_kind(kind: str) -> dict[str, Planner]:
        return {
            name.partition("/")[2]: p for name, p in planners.items() if name.startswith(f"{kind}/")
        }

    scenarios, grids = of_kind("scenario"), list(of_kind("grid").values())
    _fits(main, [*of_kind("model").values(), *grids], scenarios if study.policies else {})
    if study.policies:
        blocks = _evaluation(main)
        if scenarios:
            _decision(main, blocks, scenarios)
    if study.capacity_choice:
        _capacity_choice(main)
    if study.search:
        _search(main)
    if study.hindcast:
        past = {
            "the past seasons or their goals": main.case.model_dump(include={"past", "timings"})
        }
        settings = (
            main.management()
            | past
            | {"the tuning": [main.values["hindcast"]["tuning"], study.seed]}
        )
        main.add("hindcast", settings=settings, needs={"the arrival library": [main.arrivals]})
    if grids:
        keys = [_grid(planner) for planner in grids]
        settings = {
            "the economics": main.values["economics"],
            "the grid": main.values["policy_grid"],
        }
        main.add("summarize_grids", settings=settings, needs={"a grid": keys})
    if study.dynamic_programming:
        settings = {"the economics": main.values["economics"], "its data": main.case.aggregate}
        main.add(
            "program_dynamically",
            settings=settings | {"its settings": main.values["dynamic_programming"]},
        )
    if study.emergency_order:
        each = [
            [
                name,
                p.management(),
                p.of_stocks("timing"),
                p.values["arrivals"]["synthetic"],
                p.values["emergency_order"],
            ]
            for name, p in ({BASE: main} | scenarios).items()
        ]
        main.add("experiment", settings={"its settings": each, "the seed": study.seed})
    if published := main.case.published:
        steps = {CATALOG[entry.table].step for entry in published}
        main.add(
            "compare_references",
            settings={"the references": [entry.model_dump() for entry in published]},
            needs={"a table": [key for key, p in plan.products.items() if p.step in steps]},
        )
    if study.report:
        _report(main)
    return plan


def _fits(main: Planner, others: list[Planner], scenarios: dict[str, Planner]) -> None:
    """Every distinct fit's file and tables, and the goal analysis of all but a scenario's."""
    folders = [(BASE, "", main)]
    folders += [(BASE, f"{fit.model}/", p) for p in others for fit in p.case.fits.values()]
    folders += [(name, f"scenarios/{file_name(name)}/", p) for name, p in scenarios.items()]
    about: dict[str, Any] = {}
    for scenario, folder, planner in folders:
        for stock, key in planner.fits.items():
            about.setdefault(
                key, {"scenario": scenario, "file": f"posterior/{folder}{file_name(stock)}.nc"}
            )
    if about:
        settings = {"the fits' names": about, "the ages": main.case.dirichlets}
        main.add("summarize_fits", settings=settings, needs={"a fit": about}, arguments=about)
    if about or main.case.escapements:
        spans = {stock: main.study.broods_of(stock) for stock in main.study.stocks}
        main.add(
            "analyze_goals",
            settings={
                "its settings": main.values["goal_analysis"],
                "the escapements": [main.case.escapements, spans],
            },
            needs={"a fit": [key for key, fit in about.items() if fit["scenario"] == BASE]},
        )


def _evaluation(main: Planner) -> dict[str, str]:
    """The cube and its tables. Returns the key of each policy's blocks."""
    study = main.study
    blocks = {
        name: main.simulation("simulate", name, policy) for name, policy in study.policies.items()
    }
    cube = main.add(
        "assemble",
        settings={"the study or its data": [main.case.provenance, main.case.first_year]},
        needs={"the futures": [main.futures], "the blocks": blocks.values()},
        arguments={"blocks": list(blocks.values())},
    )
    main.add("summarize", settings=_summary(main), needs={"the cube": [cube]})
    return blocks


def _summary(main: Planner) -> dict[str, object]:
    return {"the summary settings": main.values["summary"] | {"baseline": main.study.baseline}}


def _table_of_trials(
    main: Planner, step: str, trials: list[tuple[str, Any, str]], **settings: object
) -> None:
    main.add(
        step,
        settings=_summary(main)
        | {"the trials": [trials, settings], "the replicates": main.study.replicates},
        needs={"the totals": [key for *_, key in trials]},
        arguments={"trials": trials},
    )


def _decision(main: Planner, blocks: dict[str, str], scenarios: dict[str, Planner]) -> None:
    trials = [(BASE, name, key) for name, key in blocks.items()]
    for scenario, planner in scenarios.items():
        for name, policy in main.study.policies.items():
            trials.append((scenario, name, planner.simulation("simulate_totals", name, policy)))
    _table_of_trials(main, "decide", trials)


def _capacity_choice(main: Planner) -> None:
    assert main.study.capacity_choice is not None
    trials = []
    for name, policy in main.study.policies.items():
        for capacity in sorted(set(main.study.capacity_choice.capacities)):
            trial = policy.model_copy(update={"capacity": capacity})
            trials.append(
                (
                    name,
                    capacity,
                    main.simulation("simulate_totals", f"{name} at {capacity:g}", trial),
                )
            )
    _table_of_trials(main, "choose_capacity", trials, **main.values["capacity_choice"])


def _grid(planner: Planner) -> str:
    economics, [stock] = planner.study.economics, planner.study.stocks
    grid = planner.values["policy_grid"]
    rules = {key: grid[key] for key in ("floors", "rates", "ceilings", "rate_of")}
    own = {key: grid["stocks"][stock][key] for key in ("scale", "other_catch")}
    settings = planner.start() | {
        "the grid": [rules, own],
        "the replicates": planner.study.replicates,
        "the price or discount": economics
        and [economics.discount_rate, economics.wholesale.elasticity],
    }
    return planner.add(
        "simulate_grid", stock, settings=settings, needs={"the futures": [planner.futures]}
    )


def _search(main: Planner) -> None:
    study = main.study
    assert study.search is not None
    model = main.chances() | main.fishery() | {"the summary settings": main.values["summary"]}
    named = {
        study.search.like,
        *(level for *_, level in study.search.limits if isinstance(level, str)),
    }
    own = {
        "the search": main.values["search"],
        "a policy": {name: main.values["policies"][name] for name in named},
    }
    # An evaluation serves any search of the same model, whatever its bounds or generations.
    code = main.plan.products[
        main.simulation("simulate", "", study.policies[study.search.like])
    ].basis["nerka's code"]
    log = content_key(model, main.sources(), study.search.replicates, code)
    found = main.add(
        "search", settings=model | own, needs=main.sources(), arguments={"checkpoint": log}
    )

    kept = {*OPERATING_MODEL, "format", "seed", "replicates", "years", "first_year", "summary"} - {
        "emergency_order"
    }
    values = study.model_dump(include=kept, exclude_unset=True, exclude_none=True)
    values.get("summary", {}).pop("baseline", None)
    like = study.policies[study.search.like].model_dump(exclude_defaults=True)
    winner = {
        "name": f"{study.name[:48].strip()}-recommended",
        "policies": {study.search.like: like},
    } | values
    main.add(
        "judge_search",
        settings={"the study": winner, "the policies": list(main.values["policies"].items())},
        needs={"the search": [found], **main.sources()},
        arguments=winner,
    )


def _report(main: Planner) -> None:
    study, values = main.study, main.values
    if study.policies and study.areas:
        shown = {
            "the baseline": [
                study.baseline,
                values["policies"][study.baseline],
                study.burn_in_years,
            ]
        }
        main.add(
            "trace_season", settings=main.chances() | main.fishery() | shown, needs=main.sources()
        )
    made = {p.step: key for key, p in main.plan.products.items() if not STEPS[p.step].kept_in}
    cube = made.pop("assemble", None)
    of_fits = [made.pop(step) for step in ("summarize_fits", "analyze_goals") if step in made]
    resolved = portable(study.model_dump(mode="json", exclude={"execution"}, exclude_none=True))
    whole, figures = {"the study": json.dumps(resolved)}, []
    if made:
        figures.append(main.add("draw_results", settings=whole, needs={"a table": made.values()}))
    if cube:
        figures.append(
            main.add("draw_cube", needs={"the cube": [cube], "a table": [made["summarize"]]})
        )
    if of_fits:
        figures.append(main.add("draw_fits", needs={"a table": of_fits}))
    case = main.case
    about = {"study": resolved, "files": case.files, "notes": case.notes, "warnings": case.warnings}
    main.add(
        "report",
        settings=whole
        | {"the provenance": about, "the template": (PACKAGE / "report" / "page.html").read_text()},
        needs={"a table": [*made.values(), *of_fits], "a figure": figures},
        arguments=about,
    )

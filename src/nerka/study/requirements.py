"""Checks that each analysis which a study asks for has what it needs."""

from itertools import combinations

from pydantic import ValidationError

from nerka.analyses.search.settings import RECOMMENDED
from nerka.errors import listing, suggest
from nerka.settings.consistency import MOST_VALUES_IN_A_BLOCK, Problems, unknown
from nerka.settings.economics import listed
from nerka.settings.schema import BASE, NO_SEASON, Study
from nerka.settings.variants import OPERATING_MODEL
from nerka.summaries.catalog import CATALOG, NUMERIC_LABELS, WORDS, columns_of, tables_of
from nerka.summaries.scores import quantities

MOST_RULES = 200_000
FEWEST_TO_JUDGE = 30


def unmet_requirements(study: Study) -> Problems:
    """Each problem's key and message."""
    for section in ("scenarios", "search", "capacity_choice"):
        if getattr(study, section) and not (
            study.policies or (section == "scenarios" and study.emergency_order)
        ):
            yield (section,), "it needs 'policies'. Add some, or remove this."
            return
    for check in (
        _simulated_stocks,
        _past,
        _grid,
        _dynamic,
        _experiment,
        _environment,
        _search,
        _references,
    ):
        yield from check(study)
    yield from unknown(("goal_analysis", "goals"), study.goal_analysis.goals, study.stocks, "stock")
    if study.capacity_choice and not (study.processing and study.processing.daily_limit_lb):
        yield (
            ("capacity_choice",),
            "it needs 'processing.daily_limit_lb'. Add that, or remove this.",
        )
    for name, changes in study.scenarios.items():
        if name.casefold() == BASE:
            yield ("scenarios", name), f"'{BASE}' is the study itself. Choose another name."
        for key in sorted(changes.keys() - set(OPERATING_MODEL)):
            yield (
                ("scenarios", name, key),
                f"a scenario cannot change this. {suggest(key, OPERATING_MODEL)}",
            )


def _simulated_stocks(study: Study) -> Problems:
    grid = study.policy_grid
    in_grid = (grid.stocks or study.stocks) if grid else {}
    for name, stock in study.stocks.items():
        path = ("stocks", name)
        if not (study.policies or name in in_grid):
            continue
        if stock.model == "none":
            yield (*path, "model"), "a stock that is simulated needs a model. Give one."
        if stock.ages is None:
            yield (*path, "ages"), "this key is required. Add it."
        if stock.data is None and stock.start_escapement is None:
            yield path, "a stock without data needs 'start_escapement'. Add it, in fish."
        if stock.data is None and grid and grid.models and name in in_grid:
            yield (
                path,
                "'policy_grid.models' are fitted to data, and it has none. Leave it out "
                "of the grid.",
            )


def _past(study: Study) -> Problems:
    if observed := study.arrivals.observed:
        path, districts = ("arrivals", "observed"), study.labels["district"]
        yield from unknown((*path, "stock_names"), observed.stock_names, study.stocks, "stock")
        yield from unknown(
            (*path, "district_names"), observed.district_names, districts, "district"
        )
    if study.hindcast:
        if observed is None or not study.areas:
            yield (
                ("hindcast",),
                "it needs 'arrivals.observed' and 'areas'. Add them, or set 'hindcast: null'.",
            )
        for year, goals in study.hindcast.goals.items():
            yield from unknown(("hindcast", "goals", str(year)), goals, study.stocks, "stock")
        if regressions := study.hindcast.regressions:
            yield from unknown(
                ("hindcast", "regressions", "stocks"), regressions.stocks, study.stocks, "stock"
            )


def _grid(study: Study) -> Problems:
    if (grid := study.policy_grid) is None:
        return
    yield from unknown(("policy_grid", "stocks"), grid.stocks, study.stocks, "stock")
    if (most := listed(grid.rates)[-1]) > 1:
        yield ("policy_grid", "rates"), f"found {most:g}. Give rates of at most 1."
    if grid.ceilings and study.economics is None:
        yield (
            ("policy_grid", "ceilings"),
            "the best capacity needs 'economics'. Add it, or remove this.",
        )
    if grid.rules > MOST_RULES:
        yield (
            ("policy_grid",),
            f"it has {grid.rules:,} rules, and the limit is {MOST_RULES:,}. Take larger steps.",
        )


def _dynamic(study: Study) -> Problems:
    if (settings := study.dynamic_programming) is None:
        return
    path, with_data = (
        ("dynamic_programming",),
        [name for name, stock in study.stocks.items() if stock.data],
    )
    yield from unknown(
        (*path, "stocks"), settings.stocks or list(study.stocks), with_data, "stock with data"
    )
    if (settings.capacities or settings.processor) and not (
        study.economics and settings.capacities
    ):
        yield (
            path,
            "the profit objectives need 'capacities', and the study's 'economics'. Add them.",
        )
    if max(settings.start_runs, default=0) > settings.largest_run:
        yield (*path, "start_runs"), "one is above 'largest_run'. Raise that."


def _experiment(study: Study) -> Problems:
    if (settings := study.emergency_order) is None:
        return
    yield from unknown(("emergency_order", "stock"), [settings.stock], study.stocks, "stock")
    if settings.stock in study.stocks and study.stocks[settings.stock].timing is None:
        yield ("stocks", settings.stock, "timing"), "'emergency_order' needs this key. Add it."
    if study.season == NO_SEASON:
        yield ("season",), "'emergency_order' needs this key. Add it."


def _environment(study: Study) -> Problems:
    for name, change in study.environment.productivity.items():
        yield from unknown(
            ("environment", "productivity", name, "stocks"), change.stocks, study.stocks, "stock"
        )
    if (index := study.manager.test_fishery) and index.day > study.season.last_day:
        yield ("manager", "test_fishery", "day"), "it is after the season. Give an earlier day."
    path, given = ("environment", "correlation"), study.environment.correlation
    if isinstance(given, dict):
        yield from unknown(path, given, study.stocks, "stock")
        for first, row in given.items():
            yield from unknown((*path, first), row, study.stocks, "stock")
            if row.get(first, 1) != 1:
                yield (*path, first, first), "a stock's correlation with itself is 1. Remove it."
        for first, second in combinations(given, 2):
            if second in given[first] and given[first][second] != given[second].get(
                first, given[first][second]
            ):
                yield (
                    (*path, first, second),
                    f"it differs from that of {second} with {first}. Keep one.",
                )
    if given not in (None, "residuals"):
        import numpy as np

        if (
            least := np.linalg.eigvalsh(
                study.environment.given_correlations(study.labels["stock"])
            )[0]
        ) < -1e-9:
            yield (
                path,
                "this is not a valid correlation matrix: it is not positive semi-definite (its "
                f"least eigenvalue is {least:.3g}). "
                "Weaken the strongest correlations. Pairs that are not given count as 0.",
            )


def _search(study: Study) -> Problems:
    if (search := study.search) is None:
        return
    path, known = ("search",), quantities(study)
    problems = [
        *unknown((*path, "like"), [search.like], study.policies, "policy"),
        *unknown((*path, "vary"), search.vary, study.stocks, "stock"),
        *unknown((*path, "maximize"), [search.maximize], known, "quantity"),
        *unknown((*path, "against"), search.against, known, "quantity"),
        *unknown((*path, "constraints"), search.constraints, known, "quantity"),
    ]
    for name, _, level in search.limits:
        problems += unknown(
            (*path, "constraints", name),
            [level] if isinstance(level, str) else [],
            study.policies,
            "policy",
        )
    yield from problems
    if search.maximize in search.against:
        yield (
            (*path, "against", search.maximize),
            "this is the objective to maximize. Remove it here.",
        )
    if RECOMMENDED in map(str.casefold, study.policies):
        yield ("policies", RECOMMENDED), "a search gives its winner this name. Choose another."
    if study.replicates < FEWEST_TO_JUDGE:
        yield (
            ("replicates",),
            f"judging a search's winners needs at least {FEWEST_TO_JUDGE}. Give more.",
        )
    if search.replicates > (
        most := MOST_VALUES_IN_A_BLOCK * 4 // (study.years * len(study.stocks))
    ):
        yield (*path, "replicates"), f"they would take too much memory. Give at most {most:,}."
    for end in () if problems else ("min", "max"):
        try:
            search.candidate(
                study.policies[search.like], [getattr(b, end) for *_, b in search.terms]
            )
        except ValidationError as error:
            faults = listing(
                f"{e['loc'][1]}.{e['loc'][-1]} ({e['msg'].lower()})" for e in error.errors()
            )
            yield (
                (*path, "vary"),
                f"at its {end} this is no goal: {faults}. Check the terms and bounds.",
            )


def _references(study: Study) -> Problems:
    tables = tables_of(study)
    for name, reference in study.references.items():
        path = ("references", name)
        if reference.table not in tables:
            found = (
                f"this study makes no table '{reference.table}'. {suggest(reference.table, tables)}"
            )
            yield (*path, "table"), f"{found} Or remove the reference, with null."
            continue
        labels = CATALOG[reference.table].labels
        yield from unknown((*path, "where"), reference.where, set(labels) - NUMERIC_LABELS, "label")
        comparable = [column for column in columns_of(reference.table) if column not in WORDS]
        for header, meaning in reference.columns.items():
            yield from unknown((*path, "columns", header), [meaning.column], comparable, "column")

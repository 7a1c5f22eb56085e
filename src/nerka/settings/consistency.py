"""Checks between the sections of a study: every name used must be a name given."""

from collections.abc import Collection, Iterable
from itertools import combinations

from nerka.errors import listing, suggest
from nerka.settings.document import KeyPath
from nerka.settings.fishery import Prices, Processing
from nerka.settings.policies import AnnualRule
from nerka.settings.schema import BASE, NO_SEASON, Problems, Study
from nerka.settings.variants import OPERATING_MODEL

TOTAL = "total"
NEEDS_POLICIES = "it needs 'policies'. Add some, or remove this."
# Keeps a block's arrays to a few hundred megabytes.
MOST_VALUES_IN_A_BLOCK = 4_000_000


def inconsistencies(study: Study) -> Problems:
    """Each problem's key and message."""
    yield from _names(study)
    yield from _stocks(study)
    yield from _areas(study)
    yield from _fisheries(study)
    yield from _policies(study)
    yield from _summary(study)
    yield from _execution(study)
    if study.processing:
        yield from _processing(study.processing)
    if study.prices:
        yield from _prices(study.prices, study.labels["product"])


def unmet_requirements(study: Study) -> Problems:
    """For a consistent study: what its futures, scenarios and analyses need, and do not have."""
    yield from _simulated_stocks(study)
    yield from _observed(study)
    yield from _environment(study)
    yield from _scenarios(study)
    yield from study.problems()


def unknown(path: KeyPath, used: Iterable[str], known: Collection[str], noun: str) -> Problems:
    """A problem for each name that is used, and is not among those known."""
    for name in used:
        if name not in known:
            where = (*path, name) if isinstance(used, dict) else path
            yield where, f"there is no {noun} '{name}'. {suggest(name, known)}"


def _names(study: Study) -> Problems:
    labels = study.labels
    for path, names in (
        (("stocks",), labels["stock"]),
        (("areas",), labels["area"]),
        (("areas",), labels["district"]),
        (("fisheries",), labels["fishery"]),
        (("fisheries",), labels["sector"]),
        (("summary", "benchmarks"), list(study.summary.benchmarks)),
        (("policies",), list(study.policies)),
        (("scenarios",), list(study.scenarios)),
        (("processing", "products"), labels["product"]),
    ):
        seen: dict[str, str] = {}
        for name in names:
            if (other := seen.setdefault(name.casefold(), name)) != name:
                yield (
                    path,
                    f"'{other}' and '{name}' differ only in case. Spell them alike or apart.",
                )


def _stocks(study: Study) -> Problems:
    season = study.season
    days = f"the season, days {season.first_day} to {season.last_day} ({season.dates})"
    window = season.closure_window
    if window and not (window.first_day in season.days and window.last_day in season.days):
        yield ("season", "closure_window"), f"it reaches outside {days}. Move it inside."
    for name, stock in study.stocks.items():
        path = ("stocks", name)
        if name.casefold() == TOTAL:
            yield path, f"'{TOTAL}' names the sum of the stocks in the tables. Rename the stock."
        if stock.district:
            districts = study.labels["district"]
            yield from unknown((*path, "district"), [stock.district], districts, "district")
        if study.arrivals.observed or len(season.days) == 1 or not study.policies:
            continue
        if stock.timing is None:
            yield (*path, "timing"), "the synthetic arrival library needs this key. Add it."
        elif not season.first_day <= stock.timing.peak_day <= season.last_day:
            yield (*path, "timing", "peak_day"), f"it is outside {days}. Change one of them."


def _areas(study: Study) -> Problems:
    plants = study.processing
    if study.season == NO_SEASON and (
        study.areas or (plants and (plants.daily_limit_lb or plants.mix))
    ):
        yield ("season",), "areas, daily limits and a product mix need this key. Add it."
    for name, area in study.areas.items():
        path, rule = ("areas", name), area.opens_when
        yield from unknown((*path, "rates"), area.rates, study.stocks, "stock")
        yield from unknown((*path, "opens_when", "ahead"), rule.ahead, study.stocks, "stock")
        yield from unknown((*path, "opens_when", "behind"), rule.behind, study.stocks, "stock")
        for stock in sorted(set(rule.ahead) & set(rule.behind)):
            yield (*path, "opens_when"), f"'{stock}' cannot be both ahead and behind. Keep one."


def _fisheries(study: Study) -> Problems:
    sold: dict[str, bool] = {}
    for name, fishery in study.fisheries.items():
        yield from unknown(("fisheries", name, "stocks"), fishery.stocks, study.stocks, "stock")
        for sector, own in study.sectors[name].items():
            if sold.setdefault(sector, own.is_sold) != own.is_sold:
                yield (
                    ("fisheries", name, "sectors", sector),
                    "its fish are sold in one fishery and not in another. Give 'sold' alike.",
                )


def _policies(study: Study) -> Problems:
    called = {name.casefold(): name for name in study.policies}
    for name, policy in study.policies.items():
        if policy.label and (other := called.setdefault(policy.label.casefold(), name)) != name:
            yield ("policies", name, "label"), f"the policy {other} is called that. Give another."
        path = ("policies", name, "goals")
        strangers = list(unknown(path, policy.goals, study.stocks, "stock"))
        yield from strangers
        for stock, goal in () if strangers else policy.goals.items():
            if isinstance(goal, AnnualRule) and study.home_district(stock) is None:
                yield (*path, stock), "an annual rule's catch needs a district. Give the stock one."
            if not (isinstance(goal, AnnualRule) or study.areas):
                yield (
                    (*path, stock),
                    "a goal is met by opening areas, and there are none. Add 'areas', or give an "
                    "annual rule, or 'fisheries' and 'rules'.",
                )
        if review := policy.reestimate:
            fixed = [stock for stock, goal in policy.goals.items() if isinstance(goal, float)]
            yield from unknown(
                ("policies", name, "reestimate", "stocks"),
                review.stocks,
                fixed,
                "stock with a fixed goal",
            )
        yield from unknown(("policies", name, "rules"), policy.rules, study.fisheries, "fishery")
        if policy.function and not (study.areas or study.fisheries):
            yield ("policies", name, "function"), "its goals are met by opening areas. Add 'areas'."
        for both in sorted(study.fisheries.keys() & study.stocks.keys()) if policy.function else ():
            yield ("fisheries", both), "a function could not tell it from the stock. Rename it."
        if not strangers and (missing := sorted(study.managed_stocks - policy.goals.keys())):
            yield (
                path,
                f"there is no goal for {listing(missing)}, on which openings depend. Add one "
                "(0 is always met), or start from another policy with 'like'.",
            )


def _summary(study: Study) -> Problems:
    if study.baseline:
        yield from unknown(("summary", "baseline"), [study.baseline], study.policies, "policy")
    bounds = study.summary.lower_bounds
    yield from unknown(("summary", "lower_bounds"), bounds, study.stocks, "stock")
    for name, benchmark in study.summary.benchmarks.items():
        path = ("summary", "benchmarks", name)
        if name == "lost":
            yield path, "'lost' stands for no spawners at all. Choose another name."
        yield from unknown((*path, "stocks"), benchmark.stocks, study.stocks, "stock")
        for stock, own in study.stocks.items():
            has_peak = not (
                own.model.startswith("bev") or (own.parameters and own.parameters.asymptote)
            )
            if (level := benchmark.of(stock)) and level[0] == "s_max" and not has_peak:
                yield (
                    path,
                    f"the Beverton-Holt curve of {stock} has no Smax. Give it another level.",
                )
    if study.burn_in_years >= study.years:
        yield (
            ("summary", "burn_in_years"),
            f"{study.burn_in_years} leaves none of the {study.years} years. Give fewer.",
        )


def largest_block(study: Study) -> int:
    """The most replicates that may be held at once."""
    return MOST_VALUES_IN_A_BLOCK // (study.years * (len(study.stocks) + len(study.areas)))


def _execution(study: Study) -> Problems:
    execution, most = study.execution, largest_block(study)
    if execution.block_replicates > most:
        yield (
            ("execution", "block_replicates"),
            f"a block of {execution.block_replicates} replicates would take too much memory "
            f"with these years, stocks and areas. Give at most {most}.",
        )
    if execution.tls and execution.scheduler.startswith("tcp"):
        yield ("execution", "tls"), "a tcp:// address is not encrypted. Give a tls:// one."


def _processing(processing: Processing) -> Problems:
    path, products = ("processing",), processing.products
    order = processing.products_in_order
    if sorted(order) != sorted(products) or (len(products) > 1 and not processing.order):
        yield (*path, "order"), f"list each product once: {listing(products) or 'there are none'}."
        return
    if pack := processing.minimum_pack:
        yield from unknown((*path, "minimum_pack", "product"), [pack.product], products, "product")
    takes_the_rest = "the last product in 'order' takes all that is left. Remove this key."
    if order and products[order[-1]].daily_max_lb is not None:
        yield (*path, "products", order[-1], "daily_max_lb"), takes_the_rest
    for index, tier in enumerate(processing.mix):
        where = (*path, "mix", str(index), "shares")
        yield from unknown(where, tier.shares, products, "product")
        if order and tier.shares.get(order[-1], 1) != 1:
            yield (*where, order[-1]), takes_the_rest


def _prices(prices: Prices, products: list[str]) -> Problems:
    if not products:
        yield ("prices",), "prices need 'processing.products'. Add one, or set 'prices: null'."
        return
    yield from unknown(("prices", "wholesale"), prices.wholesale, products, "product")
    shares = prices.exvessel.shares
    yield from unknown(("prices", "exvessel", "shares"), shares, products, "product")
    if missing := [product for product in products if product not in prices.wholesale]:
        yield ("prices", "wholesale"), f"there is no price for {listing(missing)}. Add one."


def _simulated_stocks(study: Study) -> Problems:
    for name in filter(study.simulated_stocks.__contains__, study.stocks):
        path, stock = ("stocks", name), study.stocks[name]
        if stock.model == "none":
            yield (*path, "model"), "a stock that is simulated needs a model. Give one."
        if stock.ages is None and not (stock.has_own_ages and study.start == "present"):
            yield (*path, "ages"), "this key is required. Add it."
        if stock.data is None and stock.start_escapement is None:
            yield path, "a stock without data needs 'start_escapement'. Add it, in fish."


def _observed(study: Study) -> Problems:
    if observed := study.arrivals.observed:
        path, districts = ("arrivals", "observed"), study.labels["district"]
        yield from unknown((*path, "stock_names"), observed.stock_names, study.stocks, "stock")
        yield from unknown(
            (*path, "district_names"), observed.district_names, districts, "district"
        )


def _scenarios(study: Study) -> Problems:
    sections = study.scenario_sections()
    if study.scenarios and not (study.policies or any(getattr(study, s) for s in sections)):
        yield ("scenarios",), NEEDS_POLICIES
    for name, changes in study.scenarios.items():
        if name.casefold() == BASE:
            yield ("scenarios", name), f"'{BASE}' is the study itself. Choose another name."
        for key in sorted(
            changes.keys() - set(allowed := (*OPERATING_MODEL, *sections, "description"))
        ):
            yield (
                ("scenarios", name, key),
                f"a scenario cannot change this. {suggest(key, allowed)}",
            )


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
    if given not in (None, "residuals", "pooled"):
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

"""Checks between the sections of a study: every name used must be a name given."""

from collections.abc import Collection, Iterable, Iterator

from nerka.errors import listing, suggest
from nerka.settings.document import KeyPath
from nerka.settings.fishery import Prices, Processing
from nerka.settings.policies import AnnualRule
from nerka.settings.schema import NO_SEASON, Study

Problems = Iterator[tuple[KeyPath, str]]
TOTAL = "total"
# Keeps a block's arrays to a few hundred megabytes.
MOST_VALUES_IN_A_BLOCK = 4_000_000


def inconsistencies(study: Study) -> Problems:
    """Each problem's key and message."""
    yield from _names(study)
    yield from _stocks(study)
    yield from _areas(study)
    yield from _policies(study)
    yield from _summary(study)
    yield from _execution(study)
    if study.processing:
        yield from _processing(study.processing)
    if study.prices:
        yield from _prices(study.prices, study.labels["product"])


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
    days = f"the season, days {season.first_day} to {season.last_day}"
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


def _policies(study: Study) -> Problems:
    for name, policy in study.policies.items():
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
                    "annual rule.",
                )
        if review := policy.reestimate:
            fixed = [stock for stock, goal in policy.goals.items() if isinstance(goal, float)]
            yield from unknown(
                ("policies", name, "reestimate", "stocks"),
                review.stocks,
                fixed,
                "stock with a fixed goal",
            )
        if policy.function and not study.areas:
            yield ("policies", name, "function"), "its goals are met by opening areas. Add 'areas'."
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
    if study.burn_in_years >= study.years:
        yield (
            ("summary", "burn_in_years"),
            f"{study.burn_in_years} leaves none of the {study.years} years. Give fewer.",
        )


def _execution(study: Study) -> Problems:
    execution = study.execution
    most = MOST_VALUES_IN_A_BLOCK // (study.years * (len(study.stocks) + len(study.areas)))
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

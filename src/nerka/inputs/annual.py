"""Checks of the annual fisheries and of status that need a case's years and escapements."""

from collections.abc import Iterator
from itertools import pairwise

from nerka.case import Case
from nerka.errors import InputError, listing
from nerka.reading.records import spans
from nerka.settings.annual import Rule, points_of, rule_in, rules_of


def check_years(case: Case) -> None:
    """Every year must have a rule, every rule a year, and status some years to be judged over."""
    study, years = case.study, case.years
    for name, policy in study.policies.items():
        for fishery, schedule in policy.rules.items():
            key, rules = f"policies.{name}.rules.{fishery}", rules_of(schedule)
            used = [rule_in(rules, year) for year in years]
            if gap := [year for year, index in zip(years, used, strict=True) if index is None]:
                raise InputError(
                    f"{key}: no rule holds in {listing(spans(gap).split(', '), 4)}, of the years "
                    f"{spans(list(years))}. Close the gap; a first rule needs no 'from_year'."
                )
            for index, rule in enumerate(rules):
                if index not in used and any(map(rule.holds_in, years)):
                    raise InputError(
                        f"{key}: its rule number {index + 1} never holds, for later ones replace "
                        "it in all its years. List the rules in the order of their 'from_year'."
                    )
    if study.policies and not years[study.summary.status_years.among(case.first_year)]:
        raise InputError(
            f"summary.status_years: none of them is simulated, for the years are "
            f"{spans(list(years))}. Correct them, or set first_year."
        )
    if study.policies:
        _check_lines(case)


def _check_lines(case: Case) -> None:
    """Years of an absent line are no years, so a period needs others."""
    study, years = case.study, case.years
    periods = {
        "status_years": years[study.summary.status_years.among(case.first_year)],
        "burn_in_years": years[study.burn_in_years :],
        "early_years": years[: study.summary.early_years],
    }
    for stock in study.stocks:
        present = {year for year in years if case.has_fish(stock, year)}
        for key, period in periods.items():
            if present and present.isdisjoint(period):
                raise InputError(
                    f"summary.{key}: {stock} has no fish in {spans(list(period))}, which is all "
                    "that this leaves to judge. Take in a year of a line that it has."
                )


def doubts_about_rules(case: Case) -> Iterator[str]:
    """Rules that are missing, idle or in other units."""
    study, spawners = case.study, sum(max(start) for start in case.start.values())
    for name, policy in study.policies.items():
        for fishery in study.fisheries:
            key = f"policies.{name}.rules.{fishery}"
            if fishery not in (*policy.rules, *case.set_by_function.get(name, ())):
                yield f"{key}: there is no rule, so it is closed. If that is meant, give 'rate: 0'."
            for index, rule in enumerate(rules_of(policy.rules.get(fishery)), 1):
                if not any(map(rule.holds_in, case.years)):
                    yield f"{key}: its rule number {index} is for years that are not simulated."
                if 0 < 1000 * _largest(rule) < spawners:
                    yield (
                        f"{key}: {_largest(rule):,.10g} is a thousand times less than the stocks' "
                        "escapement. Check the units: a study counts single fish."
                    )
    levels = study.summary.benchmarks.items()
    for stock in study.labels["stock"]:
        own = [(name, *level) for name, each in levels if (level := each.of(stock))]
        for (low, unit, less), (high, same, more) in pairwise(own):
            if unit == same and less > more:
                yield (
                    f"summary.benchmarks: {low} is above {high} for {stock}, so the stock is never "
                    "in the zone between them. List the lowest first."
                )


def _largest(rule: Rule) -> float:
    return max(rule.escapement or 0, *points_of(rule.own_rate), *points_of(rule.min_rate or 0))

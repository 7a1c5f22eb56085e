"""Studies made from a table alone: for a goal review, and as the start of an evaluation."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

import numpy as np

from nerka.errors import InputError, listing, suggest
from nerka.fitting.least_squares import fit_line
from nerka.inputs.present import age_record
from nerka.reading.options import Options
from nerka.reading.records import Records
from nerka.reading.tables import read_stocks
from nerka.settings.consistency import TOTAL
from nerka.settings.layers import overlay, parse_setting
from nerka.settings.stocks import OLDEST_AGE, LognormalAges, SampledModel, Stock
from nerka.settings.writing import study_text
from nerka.study import annual_starter
from nerka.study.load import study_from
from nerka.study.starter import place_for
from nerka.study.whole import Study

DEFAULT_MODEL = "ricker-ar1"
COMMON_AGE = 0.02  # of the fish
_TIMING = {"timing": {"peak_day": 190, "peak_sd": 2.5, "spread_days": 6}, "travel_days": 2}
Span = tuple[float, float] | None
_COMMENTS: dict[tuple[str, ...], str] = {
    ("stocks",): (
        "Counts are in fish, and days are days of the year. "
        "docs/study-reference.md lists every key."
    ),
    ("start",): "Futures carry on from each stock's last broods, and the fish already returned.",
    ("environment",): "The stocks have good and bad years together, as far as they have so far.",
    ("season",): "PLACEHOLDER: the days on which fish arrive, and for how many they can be caught.",
    ("areas",): (
        "PLACEHOLDER: one area for each stock. "
        "A rate is the share of the fish present that a day's opening takes."
    ),
    ("policies",): (
        "Goals to compare: Smsy and 0.8 and 1.6 times it, by least squares. "
        "Where that gives no Smsy,\n"
        "they are the median and quartiles of past escapements. The first is the baseline."
    ),
    ("summary",): (
        "A low catch is under half of the mean past surplus. "
        "A lower bound is half of the first goal."
    ),
}


def _stocks(
    table: Path, options: Options, place: Callable[[Path], str], *, every: bool
) -> dict[str, tuple[dict[str, Any], Records]]:
    """Each stock's `data` and records, under a name that a study allows."""
    found = {}
    for sheet, records in read_stocks(table, options, every=every):
        name = _plain(records.stock)
        name = f"{name} run" if name.casefold() == TOTAL else name
        data = {"file": place(table)} | asdict(options) | {"sheet": sheet, "in_study": None}
        data["where"] = {header: list(values) for header, values in options.where.items()}
        data["missing"] = list(options.missing)
        data["join"] = [
            ({} if file == table and own else {"file": place(file)})
            | ({"sheet": own} if own else {})
            for file, own in options.join
        ]
        data["stock"] = records.stock if name != records.stock else None
        if name in found:
            raise InputError(f"{table}: two stocks' names begin '{name}'. Shorten them.")
        found[name] = ({key: value for key, value in data.items() if value}, records)
    return found


def _plain(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:54].strip() or "stock"


def goal_study(
    table: Path,
    options: Options,
    *,
    every: bool,
    models: Sequence[str],
    years: Span,
    goal: Span,
    priors: Sequence[str],
    settings: dict[str, Any],
    ar1_step: int = 1,
) -> tuple[Study, list[str]]:
    """The study that `nerka goal` runs, and the notes on how its table was read."""
    for model in set(models) - set(get_args(SampledModel)):
        raise InputError(
            f"--model: there is no model '{model}'. {suggest(model, get_args(SampledModel))}"
        )
    stocks = _stocks(table, options, lambda file: str(file.resolve()), every=every)
    if goal and len(stocks) > 1:
        raise InputError("--goal is one stock's. Choose one with --stock.")
    chosen: dict[str, Any] = {"defaults": "flat"}
    for prior in priors:
        chosen = overlay(chosen, parse_setting(prior, chosen, "--prior").value)
    own, *others = dict.fromkeys(models or ["state-space" if options.indices else DEFAULT_MODEL])
    review = settings["goal_analysis"] | {"other_models": others}
    values: dict[str, Any] = settings | {
        "name": f"{_plain(table.stem) if len(stocks) > 1 else next(iter(stocks))}-goal",
        "stocks": {},
        "goal_analysis": review,
    }
    for name, (data, records) in stocks.items():
        if records.layout == "escapement" and (models or not review["percentiles"]):
            raise InputError(
                f"{records.source}: the table has escapement only, and a spawner-recruit fit "
                "needs recruits "
                f"too. {records.hint} For that approach, give no --model, and a tier: "
                "--percentile 20-60, 15-65, 5-65 or 25-75."
            )
        fitted = {"model": own, "priors": chosen, "ar1_step": ar1_step}
        values["stocks"][name] = {"data": data} | (
            {"model": "none"} if records.layout == "escapement" else fitted
        )
        review["goals"] = {name: {"low": goal[0], "high": goal[1]}} if goal else {}
    if years:
        values["fitting"] = {"first_brood": years[0], "last_brood": years[1]}
    return study_from(values), [note for _, records in stocks.values() for note in records.notes]


def starter_study(
    table: Path, options: Options, name: str, *, annual: bool = False
) -> tuple[str, dict[str, Path], list[str], list[str]]:
    """A study's text, the tables to copy for it, notes on the reading, and its assumptions."""
    copies: dict[str, Path] = {}
    stocks = _stocks(table, options, lambda file: place_for(file, copies), every=True)
    first_year = 1 + min(
        r.years[np.isfinite(r.escapement)].max(initial=0) for _, r in stocks.values()
    )
    assumed, comments = ["run timing", "the season", "harvest rates"], dict(_COMMENTS)
    if annual:
        assumed, comments = [*annual_starter.ASSUMED], comments | annual_starter.COMMENTS
    entries: dict[str, dict[str, Any]] = {}
    goals, surplus, returns = {}, 0.0, 0.0
    for stock, (data, records) in stocks.items():
        years, spawners, recruits = records.pairs()
        surplus += float(np.maximum(recruits - spawners, 0).mean())
        returns += float(recruits.mean())
        entry = entries.setdefault(stock, {"model": DEFAULT_MODEL, "data": data})
        goals[stock], has_msy = _candidate_goals(spawners, recruits)
        if not has_msy:
            entry["priors"] = {"defaults": "equilibrium"}
            comments["stocks", stock, "priors"] = (
                "The data show little density dependence, so results rest on this "
                "prior. Set b.mean."
            )
        ages = _ages(records, options)
        if not ages and (np.gcd.reduce(np.diff(years)) == 2):
            ages, comments["stocks", stock, "ages"] = (
                {2: 1},
                "The table has every second brood, so all fish are taken to return at age 2.",
            )
        elif not ages:
            ages, comments["stocks", stock, "ages"] = (
                {4: 0.5, 5: 0.5},
                "PLACEHOLDER: the share that returns at each age. If all return at two years, "
                "write {2: 1}, or give init --age 2.",
            )
            assumed += ["ages"] * ("ages" not in assumed)
        varying = _varying(ages, records, int(first_year))
        entry["ages"], oldest = varying or ages, max(varying.get("lognormal", ages))
        entry["priors"] = entry.get("priors", {}) | {"phi": {"min": 0, "max": 0.9}}
        if start := _start_with_gaps(records, range(first_year - oldest, first_year), ages):
            entry["start_escapement"] = start
            comments["stocks", stock, "start_escapement"] = (
                "The table has gaps in its last years. They are the median, or 0 for a line that "
                "it leaves out."
            )
        entry |= {} if annual else _TIMING
        comments["stocks", stock, "timing"] = (
            "PLACEHOLDER: when the fish come, and the days until they are counted."
        )
    has_gaps = any("start_escapement" in entry for entry in entries.values())
    summary: dict[str, Any] = {"low_catch": [_round(max(surplus / 2, 1))]}
    if annual:
        goal = _round(max(sum(own[0] for own in goals.values()), 1))
        fishery = annual_starter.annual_fishery(stocks, goal, surplus / returns)
        summary["benchmarks"] = annual_starter.BENCHMARKS
    else:
        fishery = _daily_fishery(goals)
        summary["lower_bounds"] = {s: goals[s][0] / 2 for s in stocks}
    values = {
        "format": 1,
        "name": _plain(name),
        "title": f"How should {listing(stocks, 4)} be fished?",
        "replicates": 500,
        "years": 100,
        # Where the tables date the start, a newer or an older one is left free to move it.
        **({"first_year": int(first_year)} if has_gaps else {}),
        "start": "present",
        "stocks": entries,
        **({"environment": {"correlation": "pooled"}} if len(stocks) > 1 else {}),
        **fishery,
        "summary": summary,
    }
    text = study_text(
        values, f"A policy evaluation for the stocks of {_plain(table.name)}.", comments
    )
    return text, copies, [note for _, records in stocks.values() for note in records.notes], assumed


def _daily_fishery(goals: dict[str, list[float]]) -> dict[str, Any]:
    return {
        "season": {"first_day": "9 June", "last_day": "8 August", "residence_days": 2},
        "areas": {s: {"opens_when": {"ahead": [s]}, "rates": {s: 0.6}} for s in goals},
        "policies": {
            p: {"label": f"{p.title()} goal{'s' * (len(goals) > 1)}"}
            | {"goals": {s: own[i] for s, own in goals.items()}}
            for i, p in enumerate(("middle", "low", "high"))
        },
    }


def _round(value: float) -> float:
    return float(f"{value:.2g}")


def _candidate_goals(spawners: Any, recruits: Any) -> tuple[list[float], bool]:
    from nerka.fitting.points import ricker_s_msy

    line = fit_line(spawners, recruits)
    sigma = line.residuals.std(ddof=2)
    if line.ln_alpha > 0 and line.beta > 2 * sigma / (spawners.std() * np.sqrt(len(spawners))):
        s_msy = float(ricker_s_msy(line.ln_alpha + sigma**2 / 2, np.array(line.beta)))
        return [_round(s_msy * factor) for factor in (1, 0.8, 1.6)], True
    return [_round(value) for value in np.percentile(spawners, (50, 25, 75))], False


def _ages(records: Records, options: Options) -> dict[int, float]:
    """The table's mean shares, in thousandths that sum to 1."""
    if options.age:
        return {options.age: 1}
    known = records.age_shares[np.isfinite(records.age_shares).all(axis=1)]
    means = (
        dict(zip(records.ages, known.mean(axis=0).round(3).tolist(), strict=True))
        if known.size
        else {}
    )
    shares = {age: share for age, share in means.items() if share and age <= OLDEST_AGE}
    if shares:
        commonest = max(shares, key=shares.__getitem__)
        shares[commonest] = round(shares[commonest] + 1 - sum(shares.values()), 3)
    return shares


def _varying(shares: dict[int, float], records: Records, first_year: int) -> dict[str, Any]:
    """Ages that differ between broods, if the table can show how."""
    common = [age for age, share in shares.items() if share >= COMMON_AGE]
    ages = {"lognormal": list(range(min(common), max(common) + 1))}
    with suppress(ValueError, InputError):
        lognormal = LognormalAges(lognormal=list(map(str, ages["lognormal"])))
        age_record(Stock.model_construct(ages=lognormal), records, first_year)
        return ages
    return {}


def _start_with_gaps(records: Records, years: range, ages: dict[int, float]) -> list[float]:
    """The starting escapements, if the table cannot give them all."""
    if np.isfinite([records.of_year("escapement", year) for year in years]).all():
        return []
    return [round(fish) for fish in records.filled_escapements(years, one_age=len(ages) == 1)]

"""The settings that decide a case's futures, each under the words for it."""

from collections.abc import Mapping

from pydantic import BaseModel

from nerka.case import Case
from nerka.settings.stocks import LognormalAges


def of_arrivals(case: Case) -> dict[str, object]:
    """For the arrival library."""
    if case.observed is not None:
        return {"the past seasons": case.observed}
    timing = case.study.model_dump(
        include={
            "arrivals": {"synthetic"},
            "season": {"first_day", "last_day"},
            "stocks": {"__all__": {"district", "timing"}},
        }
    )
    return {"the seed": case.study.seed, "the timing": timing}


def of_chances(case: Case) -> dict[str, object]:
    """For all else but the fits."""
    study, stocks = case.study, case.study.stocks.items()
    hiring = study.processing and study.processing.hiring
    errors = [
        study.season.forecast_error,
        study.manager.test_fishery,
        hiring and hiring.forecast_error,
    ]
    drawn = case.draws_ages or bool(case.known)
    lognormal = sorted(name for name, s in stocks if isinstance(s.ages, LognormalAges))
    recruits = {name: s.start_recruits for name, s in stocks}
    present = {"what is known at the start": [_dumped(case.known), case.start, recruits]}
    asked = {
        "the annual fisheries' errors": [
            [name, own.forecast_error.model_dump(), own.outcome_cv]
            for name, own in study.fisheries.items()
        ],
        "the earlier escapements": case.earlier,
        "the tables of draws": {
            name: [study.draw_stream(name), max(s.start_recruits, default=0)]
            + [case.has_fish(name, year) for year in case.years[: s.ar1_step] if s.ar1_step > 1]
            for name, s in stocks
            if s.draws
        },
        "the need of reference points": study.needs_points,
    }
    return (
        (present if case.known else {})
        | {name: own for name, own in asked.items() if own}
        | {
            "the seed": study.seed,
            "the years": [case.first_year, study.years],
            "the ages": [
                {name: [s.oldest_age, *s.age_shares * drawn] for name, s in stocks},
                case.dirichlets,
                *([_dumped(case.age_records), lognormal] if case.age_records else []),
            ],
            "the recruitment settings": [
                {n: s.centre_deviations for n, s in stocks},
                case.most_recruits,
            ],
            "the environment": study.environment.model_dump(),
            "an error of forecast or count": [
                study.manager.count_cv,
                *(error.model_dump() if error else None for error in errors),
            ],
        }
    )


def _dumped(by_stock: Mapping[str, BaseModel]) -> dict[str, object]:
    return {name: own.model_dump() for name, own in by_stock.items()}

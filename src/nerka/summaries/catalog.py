"""The registry of tables: the columns that identify a row, and those that hold results."""

from typing import NamedTuple

from nerka.settings.schema import Study
from nerka.settings.stocks import DirichletAges

_QUANTILES = "q2.5 q5 q25 q50 q75 q95 q97.5"
_INTERVAL = "q2.5 q50 q97.5"
_PERIOD = "first_year last_year"
NUMERIC_LABELS = {
    *[
        "year",
        "brood_year",
        "day",
        "threshold",
        "capacity",
        "share",
        "spawners",
        "floor",
        "rate",
        "ceiling",
        "run",
        "timing",
        "value",
    ]
}


class Layout(NamedTuple):
    """A table's columns, and the step that makes it."""

    step: str
    labels: list[str]
    values: list[str]


def _of(step: str, **tables: tuple[str, str]) -> dict[str, Layout]:
    return {
        name: Layout(step, labels.split(), values.split())
        for name, (labels, values) in tables.items()
    }


def _by_sector(*columns: str) -> str:
    return " ".join(
        f"{column}_{sector}" for column in columns for sector in ("processor", "drift", "set")
    )


CATALOG = {
    **_of(
        "summarize",
        stock_quantiles=("policy stock quantity", f"{_PERIOD} mean {_QUANTILES}"),
        bay_summary=("policy quantity", f"{_PERIOD} median mean standard_error mean_variance"),
        catch_change=(
            "policy stock",
            f"baseline {_PERIOD} baseline_mean policy_mean {_QUANTILES} years_compared "
            "years_left_out",
        ),
        low_catch=("policy threshold", f"{_PERIOD} mean {_QUANTILES}"),
        goal_attainment=(
            "policy stock",
            f"{_PERIOD} lower_bound share_below_lower_bound mean_escapement mean_goal "
            f"share_goal_met mean_ratio {_QUANTILES}",
        ),
        closures=("policy area", f"{_PERIOD} first_day last_day mean {_QUANTILES}"),
        district_revenue=(
            "policy district quantity",
            f"{_PERIOD} mean {_QUANTILES} share_with_none",
        ),
        policy_leaders=("quantity", "leader runner_up lead standard_error clear replicates_needed"),
        policy_comparison=(
            "policy quantity",
            f"baseline {_PERIOD} baseline_mean policy_mean difference standard_error share_won",
        ),
    ),
    **_of(
        "summarize_fits",
        fit_diagnostics=(
            "scenario stock model",
            "broods first_brood last_brood r_hat ess_bulk divergences thinning warning",
        ),
        fit_parameters=("scenario stock model parameter regime", f"mean {_QUANTILES}"),
        regime_probability=("scenario stock brood_year", "p_high"),
        age_distributions=("stock age", "parameter_value mean variance"),
    ),
    **_of(
        "analyze_goals",
        reference_points=("stock model quantity", f"{_INTERVAL} regime expectation draws_left_out"),
        profiles=("stock model profile share spawners", "probability expectation"),
        expected_yield=("stock model regime spawners", f"mean {_INTERVAL} expectation"),
        goal_ranges=(
            "stock model method",
            "low high chance_at_low chance_at_high contrast expectation",
        ),
        least_squares=("stock quantity", f"estimate {_INTERVAL} expectation resamples_left_out"),
        model_comparison=(
            "stock model",
            "elpd_loo elpd_difference difference_error doubtful_broods",
        ),
        fitted_broods=("stock model brood_year", f"spawners recruits residual {_INTERVAL}"),
        escapements=("stock year", "escapement"),
        goal_notes=("stock model", "note"),
    ),
    **_of(
        "trace_season",
        example_season=("policy year stock day", "arrivals catch count target"),
        example_openings=("policy year area day", "open"),
    ),
    **_of(
        "decide",
        decision_table=("scenario policy quantity", "mean standard_error regret relative_regret"),
        regret=("policy quantity", "worst_regret relative_regret worst_scenario least_regret"),
    ),
    **_of(
        "summarize_grids",
        policy_grid=(
            "stock model floor rate",
            f"mean_catch mean_escapement {_by_sector('npv')} relative_catch "
            f"{_by_sector('relative_npv')}",
        ),
        capacity=(
            "stock model ceiling",
            f"{_by_sector('npv')} drift_permits set_permits shore_plants floating_plants "
            f"{_by_sector('best', 'floor', 'rate')}",
        ),
        yield_ranges=("stock model method", "low best high mean_catch"),
        sensitivity=("stock model setting value ceiling", "sector npv best"),
    ),
    **_of(
        "program_dynamically",
        optimal_catch=("objective run", "catch"),
        optimal_capacity=("objective capacity run", "present_value best"),
        aggregate_curve=("curve", "alpha beta sigma"),
    ),
    **_of(
        "experiment",
        emergency_order=(
            "scenario run timing",
            "escapement_mean escapement_sd escapement_day selection_days escapement_day_sd",
        ),
    ),
    **_of(
        "hindcast",
        hindcast=("year stock", "observed simulated"),
        hindcast_summary=(
            "variant stock",
            "seasons median_abs_log_ratio mean_abs_log_ratio median_log_ratio",
        ),
        hindcast_tuning=("year stock", "observed fold tuned_on_other_years tuned_on_all_years"),
        tuned_rates=("area stock", "rate factor tuned_rate"),
        historical_regressions=("stock response term", "estimate standard_error p_value years"),
    ),
    **_of(
        "choose_capacity",
        capacity_choice=(
            "policy capacity",
            "days_on_limits standard_error days_when_fully_staffed chosen",
        ),
    ),
}
WORDS = {
    "baseline",
    "warning",
    "regime",
    "expectation",
    "note",
    "worst_scenario",
    "sector",
    "leader",
    "runner_up",
}  # values that are not numbers


def columns_of(table: str) -> list[str]:
    """A table's columns, in order."""
    return [*CATALOG[table].labels, *CATALOG[table].values]


def tables_of(study: Study) -> list[str]:
    """The tables that a study makes."""
    stocks, hindcast, grid = study.stocks.values(), study.hindcast, study.policy_grid
    steps = {
        "summarize": study.policies,
        "summarize_fits": any(stock.model != "none" for stock in stocks),
        "analyze_goals": any(stock.model != "none" or stock.data for stock in stocks),
        "trace_season": study.policies and study.areas and study.report,
        "decide": study.policies and study.scenarios,
        "summarize_grids": grid,
        "program_dynamically": study.dynamic_programming,
        "experiment": study.emergency_order,
        "hindcast": hindcast,
        "choose_capacity": study.capacity_choice,
    }
    tables = {
        "age_distributions": any(isinstance(stock.ages, DirichletAges) for stock in stocks),
        "historical_regressions": hindcast and hindcast.regressions,
        **dict.fromkeys(("hindcast_tuning", "tuned_rates"), hindcast and hindcast.tuning),
        **dict.fromkeys(("capacity", "sensitivity"), grid and grid.ceilings),
    }
    return [
        name for name, layout in CATALOG.items() if steps[layout.step] and tables.get(name, True)
    ]

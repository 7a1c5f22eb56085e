"""The registry of tables: the columns that identify a row, and those that hold results."""

from typing import NamedTuple

from nerka.study.schema import Study

_QUANTILES = "q2.5 q5 q25 q50 q75 q95 q97.5"
_PERIOD = "first_year last_year"
NUMERIC_LABELS = {"year", "brood_year", "regime", "threshold", "capacity"}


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


CATALOG = {
    **_of(
        "summarize",
        stock_quantiles=("policy stock quantity", f"{_PERIOD} mean {_QUANTILES}"),
        bay_summary=("policy quantity", f"{_PERIOD} median mean standard_error mean_variance"),
        catch_change=(
            "policy stock",
            f"baseline {_PERIOD} mean {_QUANTILES} years_compared years_left_out",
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
        policy_comparison=(
            "policy quantity",
            f"baseline {_PERIOD} baseline_mean policy_mean difference standard_error share_won",
        ),
    ),
    **_of(
        "summarize_fits",
        fit_diagnostics=(
            "stock",
            "model broods first_brood last_brood r_hat ess_bulk divergences thinning warning",
        ),
        fit_parameters=("stock parameter regime", f"model mean {_QUANTILES}"),
        regime_probability=("stock brood_year", "p_high"),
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
    ),
    **_of(
        "choose_capacity",
        capacity_choice=(
            "policy capacity",
            "days_on_limits standard_error days_when_fully_staffed chosen",
        ),
    ),
}
WORDS = {"baseline", "model", "warning"}  # values that are not numbers


def columns_of(table: str) -> list[str]:
    """A table's columns, in order."""
    return [*CATALOG[table].labels, *CATALOG[table].values]


def tables_of(study: Study) -> list[str]:
    """The tables that a study makes."""
    tuning = study.hindcast and study.hindcast.tuning
    asked = {"hindcast": study.hindcast, "choose_capacity": study.capacity_choice}
    wanted = {"hindcast_tuning": tuning, "tuned_rates": tuning}
    return [
        name
        for name, layout in CATALOG.items()
        if asked.get(layout.step, True) and wanted.get(name, True)
    ]

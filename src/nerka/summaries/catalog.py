"""The columns of the cube's tables, and of the fits'."""

from nerka.summaries.distribution import QUANTILES
from nerka.tables import layout

_QUANTILES, _PERIOD = " ".join(QUANTILES), "first_year last_year"
_ERRORS = "standard_error posterior_error"
HORIZONS = f"baseline$ {_PERIOD} baseline_mean policy_mean difference {_ERRORS} share_won"
PAYBACK = "baseline$ deepest_shortfall deepest_year repaid_year share_repaid discounted_repaid_year"
CUBE_TABLES = {
    "stock_quantiles": layout(
        "policy$ stock$ quantity$", f"{_PERIOD} mean {_QUANTILES} {_ERRORS} largest_share"
    ),
    "bay_summary": layout(
        "policy$ quantity$",
        f"{_PERIOD} median mean standard_error mean_variance posterior_error largest_share",
    ),
    "catch_change": layout(
        "policy$ stock$",
        f"baseline$ {_PERIOD} baseline_mean policy_mean {_QUANTILES} years_compared years_left_out",
    ),
    "low_catch": layout("policy$ threshold", f"{_PERIOD} mean {_QUANTILES}"),
    "goal_attainment": layout(
        "policy$ stock$",
        f"{_PERIOD} lower_bound share_below_lower_bound mean_escapement mean_goal "
        f"share_goal_met mean_ratio {_QUANTILES}",
    ),
    "closures": layout("policy$ area$", f"{_PERIOD} first_day last_day mean {_QUANTILES}"),
    "district_revenue": layout(
        "policy$ district$ quantity$", f"{_PERIOD} mean {_QUANTILES} share_with_none"
    ),
    "policy_leaders": layout(
        "quantity$",
        "leader$ runner_up$ lead standard_error clear replicates_needed posterior_error",
    ),
    "policy_comparison": layout(
        "policy$ quantity$",
        f"baseline$ {_PERIOD} baseline_mean policy_mean difference standard_error share_won "
        "posterior_error",
    ),
    "horizons": layout("policy$ quantity$ horizon$", HORIZONS),
    "part_horizons": layout("policy$ kind$ name$ quantity$ horizon$", HORIZONS),
    "payback": layout("policy$ quantity$", PAYBACK),
}
STATUS_TABLES = {
    "performance": layout("policy$ quantity$", f"{_PERIOD} mean {_ERRORS} {_QUANTILES}"),
    "status": layout(
        "policy$ stock$ benchmark$",
        f"{_PERIOD} median_level share_without_level share_below {_ERRORS} chance_in_last_year "
        "chance_in_any_year",
    ),
    "zones": layout("policy$ zone$", f"{_PERIOD} mean_stocks {_ERRORS} stocks_in_last_year"),
    "annual_catch": layout("policy$ kind$ name$", f"{_PERIOD} mean {_QUANTILES}"),
}
FIT_TABLES = {
    "fit_diagnostics": layout(
        "scenario$ stock$ model$",
        "broods first_brood last_brood r_hat ess_bulk divergences thinning warning$",
    ),
    "fit_parameters": layout(
        "scenario$ stock$ model$ parameter$ regime$", f"mean {_QUANTILES} mean_unstable"
    ),
    "priors": layout("scenario$ stock$ model$ parameter$ regime distribution$", _QUANTILES),
    "regime_probability": layout("scenario$ stock$ brood_year", "p_high"),
    "age_distributions": layout("stock$ age$", "parameter_value mean variance"),
}

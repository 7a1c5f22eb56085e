"""The tables of a study with scenarios."""

from nerka.settings import schema
from nerka.summaries.catalog import HORIZONS, PAYBACK
from nerka.tables import Layout, layout

TABLES = {
    "decision_table": layout(
        "scenario$ policy$ quantity$", "mean standard_error regret relative_regret posterior_error"
    ),
    "regret": layout(
        "policy$ quantity$", "worst_regret relative_regret worst_scenario$ least_regret"
    ),
    "scenario_horizons": layout("scenario$ policy$ quantity$ horizon$", f"{HORIZONS} regret"),
    "scenario_payback": layout("scenario$ policy$ quantity$", PAYBACK),
}


class Study(schema.Study):
    """A study with policies and scenarios has a decision table."""

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.policies and self.scenarios else {})

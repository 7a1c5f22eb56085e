"""The tables of the example season."""

from nerka.settings import schema
from nerka.tables import Layout, layout

TABLES = {
    "example_season": layout("policy$ year stock$ day", "arrivals catch count target"),
    "example_openings": layout("policy$ year area$ day", "open"),
}


class Study(schema.Study):
    """The report of a study with daily management shows one season."""

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.policies and self.areas and self.report else {})

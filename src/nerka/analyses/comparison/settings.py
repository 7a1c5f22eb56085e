"""The tables of the comparison. Its settings are the study's own policies and summary."""

from nerka.settings import schema
from nerka.settings.consistency import unknown
from nerka.settings.schema import Problems
from nerka.summaries.catalog import CUBE_TABLES, STATUS_TABLES
from nerka.summaries.scores import clashing_names
from nerka.tables import Layout
from nerka.variables import variables_of

TABLES = CUBE_TABLES | STATUS_TABLES


class Study(schema.Study):
    """A study with policies has their tables."""

    def problems(self) -> Problems:
        yield from super().problems()
        if isinstance(self.cube, list):
            yield from unknown(("cube",), self.cube, variables_of(self), "variable")
        for name in clashing_names(self):
            yield (
                ("summary",),
                f"two quantities would be called '{name}'. Rename the stock, sector, fishery or "
                "benchmark in it.",
            )

    def tables(self) -> dict[str, Layout]:
        own = TABLES if self.has_status else CUBE_TABLES
        return super().tables() | (own if self.policies else {})

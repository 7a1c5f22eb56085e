"""The tables of the comparison. Its settings are the study's own policies and summary."""

from nerka.settings import schema
from nerka.summaries.catalog import CUBE_TABLES
from nerka.tables import Layout

TABLES = CUBE_TABLES


class Study(schema.Study):
    """A study with policies has their tables."""

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.policies else {})

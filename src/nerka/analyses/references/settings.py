"""The study's `references`."""

from nerka.errors import suggest
from nerka.settings import schema
from nerka.settings.base import Name, Number, Section
from nerka.settings.consistency import unknown
from nerka.settings.files import TableFile
from nerka.settings.schema import Problems
from nerka.tables import Layout, layout


class ReferenceColumn(Section):
    """How a published column becomes one of nerka's: its value times `scale`, plus `offset`."""

    column: str
    """The column of nerka's table."""
    scale: Number = 1
    """The factor."""
    offset: Number = 0
    """What is then added."""


class Reference(TableFile):
    """A published table, to set beside one of the study's own."""

    table: str
    """The name of the study's table."""
    where: dict[str, str] = {}
    """Labels that all the published rows share, and that the file therefore leaves out."""
    columns: dict[str, ReferenceColumn] = {}
    """The file's columns whose name or unit is not that of the study's table."""
    ignore: list[str] = []
    """The file's columns that are not to be compared."""


class Study(schema.Study):
    """A study that can name published tables."""

    references: dict[Name, Reference] = {}
    """Published tables to set beside the study's own, by name."""

    def problems(self) -> Problems:
        yield from (earlier := list(super().problems()))
        if earlier or not self.references:
            return
        tables = {name: own for name, own in self.tables().items() if own.values}
        for name, reference in self.references.items():
            path, own = ("references", name), tables.get(reference.table)
            if own is None:
                advice = f"{suggest(reference.table, tables)} Or remove the reference, with null."
                yield (*path, "table"), f"this study makes no table '{reference.table}'. {advice}"
                continue
            labels = [label for label in own.labels if label in own.words]
            yield from unknown((*path, "where"), reference.where, labels, "label")
            comparable = [*own.labels, *(name for name in own.values if name not in own.words)]
            for header, meaning in reference.columns.items():
                yield from unknown(
                    (*path, "columns", header), [meaning.column], comparable, "column"
                )

    def tables(self) -> dict[str, Layout]:
        tables = super().tables()
        compared = [tables[r.table] for r in self.references.values() if r.table in tables]
        labels = [f"{name}$" for own in compared for name in own.labels if name in own.words]
        own = layout(" ".join(["reference$ table$ statistic$", *labels]))
        return tables | ({"reference_comparison": own} if self.references else {})

"""How names and tables are written to files that users open."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from nerka.keys import content_key

if TYPE_CHECKING:
    import pandas as pd

# Windows takes these for devices, with or without an extension.
_DEVICE = r"(?i:CON|PRN|AUX|NUL|(?:COM|LPT)[0-9¹²³]) *(?:\.|$)"
_FORMULA = re.compile(r"'*[=+\-@]")


class Layout(NamedTuple):
    """A table's columns. With no `values`, they depend on the study and are not listed."""

    labels: list[str]  # those that identify a row
    values: list[str]
    words: list[str]  # those of either kind that hold text

    @property
    def columns(self) -> list[str]:
        """In order."""
        return [*self.labels, *self.values]


def layout(labels: str, values: str = "") -> Layout:
    """From names with spaces between them. A `$` marks a column of text, as in SAS."""
    words = [name[:-1] for name in f"{labels} {values}".split() if name.endswith("$")]
    return Layout(labels.replace("$", "").split(), values.replace("$", "").split(), words)


def file_name(name: str) -> str:
    """A name that is safe as a file's on any system, and different for different names."""
    safe = re.sub(
        rf"[^\w .()+,&-]|^[ .-]|[ .]$|^(?={_DEVICE}).",
        lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()),
        name,
    )
    return safe if len(safe.encode()) <= 160 else f"{safe[:35]}-{content_key(name)}"


def as_text(cell: object) -> object:
    """A cell that no spreadsheet will take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_tables(
    tables: Mapping[str, "pd.DataFrame"], layouts: Mapping[str, Layout], folder: Path
) -> None:
    """Write the table of each layout as `tables/<name>.csv` in a folder."""
    import pandas as pd

    (folder / "tables").mkdir(exist_ok=True)
    for name, own in layouts.items():
        table = tables[name][own.columns] if own.values else tables[name]
        words = table.select_dtypes(exclude="number").columns
        safe = table.assign(**{column: table[column].map(as_text) for column in words})
        safe.columns = pd.Index(map(as_text, safe.columns))
        safe.to_csv(folder / "tables" / f"{name}.csv", index=False, float_format="%.10g")


def read_table(out: Path, name: str, own: Layout) -> "pd.DataFrame":
    """A table that `write_tables` wrote. A name stays text, even '2015' or 'NA'."""
    import pandas as pd

    file, texts = out / "tables" / f"{name}.csv", dict.fromkeys(own.words, str)
    table = pd.read_csv(file, dtype=texts, keep_default_na=False, na_values=[""])
    table = table.assign(**{c: table[c].fillna("").map(from_text) for c in texts if c in table})
    return table.rename(columns=from_text)

"""How names and tables are written to files that users open."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from nerka.keys import content_key
from nerka.summaries.catalog import CATALOG, NUMERIC_LABELS, WORDS, columns_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_FORMULA = re.compile(r"'*[=+\-@]")


def file_name(name: str) -> str:
    """A name that is safe as a file's on any system, and different for different names."""
    safe = re.sub(
        r"[^\w .()+,&-]|^[ .-]|[ .]$",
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


def write_tables(tables: Mapping[str, "pd.DataFrame"], folder: Path) -> None:
    """Write each table as `tables/<name>.csv` in a folder."""
    import pandas as pd

    (folder / "tables").mkdir(exist_ok=True)
    for name, table in tables.items():
        if name in CATALOG:
            table = table[columns_of(name)]
        words = table.select_dtypes(exclude="number").columns
        safe = table.assign(**{column: table[column].map(as_text) for column in words})
        safe.columns = pd.Index(map(as_text, safe.columns))
        safe.to_csv(folder / "tables" / f"{name}.csv", index=False, float_format="%.10g")


def read_table(out: Path, name: str) -> "pd.DataFrame":
    """A table that `write_tables` wrote. A name stays text, even '2015' or 'NA'."""
    import pandas as pd

    labels = {
        label
        for table in ([CATALOG[name]] if name in CATALOG else CATALOG.values())
        for label in table.labels
    }
    texts = {*labels, *WORDS} - NUMERIC_LABELS
    file = out / "tables" / f"{name}.csv"
    table = pd.read_csv(
        file,
        dtype=dict.fromkeys(texts, str),
        keep_default_na=False,
        na_values=[""],
    )
    table = table.assign(**{c: table[c].fillna("").map(from_text) for c in texts & set(table)})
    return table.rename(columns=from_text)


def read_fit(folder: Path) -> "xr.DataTree":
    """The posterior in a fit's folder."""
    import xarray as xr

    with xr.open_datatree((folder / "posterior.nc").read_bytes(), engine="h5netcdf") as fit:
        return fit.load()

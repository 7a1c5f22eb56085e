"""The study's results beside published ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from nerka.analyses.references.published import Published
from nerka.tables import Layout


def compare(
    published: Sequence[Published],
    tables: Mapping[str, pd.DataFrame],
    layouts: Mapping[str, Layout],
) -> pd.DataFrame:
    """A row for each published number. `ours` is empty where the study has no such row."""
    indexed = {
        name: {_key(layouts[name], row): row for row in tables[name].to_dict("records")}
        for name in {entry.table for entry in published}
    }
    labels = dict.fromkeys(label for entry in published for label in layouts[entry.table].labels)
    rows = [
        {"reference": entry.reference, "table": entry.table}
        | {label: entry.labels.get(label) for label in labels}
        | {"statistic": entry.statistic, "published": entry.value}
        | {
            "ours": indexed[entry.table]
            .get(_key(layouts[entry.table], entry.labels), {})
            .get(entry.statistic, np.nan)
        }
        for entry in published
    ]
    table = pd.DataFrame(rows).astype({"ours": float})
    return table.assign(
        difference=table["ours"] - table["published"],
        ratio=table["ours"] / table["published"].where(table["published"] != 0),
    )


def _key(layout: Layout, row: Mapping[Any, Any]) -> tuple[str, ...]:
    """A row's labels, alike however a name is capitalised or a number is rounded."""
    return tuple(
        str(row[label]).casefold() if label in layout.words else f"{float(row[label]) + 0:.7g}"
        for label in layout.labels
    )

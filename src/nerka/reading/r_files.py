"""R's .rda and .rds files. Each data frame or matrix is a sheet."""

import bz2
import gzip
import io
import lzma
import re
import warnings
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cache, partial
from typing import Any

from nerka.errors import InputError
from nerka.reading.sheets import (
    LARGEST_UNPACKED,
    Sheet,
    Sheets,
    check_size,
    check_unpacked,
    sheet_of,
)

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_START = re.compile(rb"(RD[ABX][23]\r?\n)?([XB]\n[\0\2\3]|A\r?\n[23]\r?\n\d{6})")
# A vector of text: its type, its length, and the flags of its first element.
_TEXTS = re.compile(rb"(?s)\0\0[\0-\3]\x10(....)\0(?:\x04\0\t|\0[\x40\x80]\t|\0\0\t\xff{4})")


def is_r_file(content: bytes) -> bool:
    """Whether a file begins as R's do, packed or not."""
    return content.startswith(tuple(_PACKINGS)) or _START.match(content) is not None


def open_r_file(content: bytes, source: str) -> Sheets:
    """The tables that a file holds, alone or in a named list."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of classes that rdata does not know
            tables = dict(_tables(_objects(_unpacked(content, source), source), ""))
    except InputError:
        raise
    except Exception as error:  # rdata lets whatever its parser raises pass through
        raise InputError(
            f"{source} is damaged, or holds more than can be read outside R ({error!r:.100}). "
            "Save the data frame alone, with saveRDS or write.csv."
        ) from None
    if not tables:
        raise InputError(f"{source} holds no data frame. Save one, with saveRDS or write.csv.")
    return {
        name: cache(partial(_sheet, table, f"{source}, data frame '{name}'" if name else source))
        for name, table in tables.items()
    }


def _unpacked(content: bytes, source: str) -> bytes:
    """rdata would unpack it too, but without a limit."""
    for start, unpack in _PACKINGS.items():
        if content.startswith(start):
            with unpack(io.BytesIO(content)) as stream:
                content = stream.read(LARGEST_UNPACKED + 1)
            break
    check_unpacked(source, len(content))
    if not _START.match(content):
        raise InputError(f"{source} is packed, and is not one of R's files. Unpack it.")
    return content


def _objects(content: bytes, source: str) -> Any:
    from rdata import conversion, parser

    # rdata takes a minute over millions of words, so their number is looked up first.
    lengths = [int.from_bytes(length) for length in _TEXTS.findall(content)]
    check_size(source, max(lengths, default=0), 1, cells := sum(lengths))

    def counted(name: bytes, state: Any) -> Any:
        # R saves 1:n as three numbers, however large n is.
        nonlocal cells
        if name.startswith(b"compact_"):
            cells += (length := abs(int(state.value[0])))
            check_size(source, length, 1, cells)
        return parser.DEFAULT_ALTREP_MAP[name](state)

    def dates(days: Any, _: Any) -> list[date | None]:
        known = [day if day == day else None for day in days.tolist()]
        return [None if day is None else date(1970, 1, 1) + timedelta(day) for day in known]

    compact = {name: partial(counted, name) for name in parser.DEFAULT_ALTREP_MAP}
    parsed = parser.parse_data(content, altrep_constructor_dict=compact)
    return conversion.convert(parsed, {**conversion.DEFAULT_CLASS_MAP, "Date": dates})


def _tables(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    import pandas as pd
    import xarray as xr

    if isinstance(value, xr.DataArray) and value.ndim == 2:
        value = value.to_pandas()
    if isinstance(value, pd.DataFrame):
        yield name, value
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from _tables(part, f"{name}.{key}" if name else str(key))


def _sheet(table: Any, source: str) -> Sheet:
    check_size(source, len(table), len(table.columns), table.size)
    header = [str(name) for name in table.columns]
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    names = [str(name) for name in table.index]
    named_by_year = all(re.fullmatch(r"(18|19|20)\d\d", name) for name in names)
    if named_by_year and not any(re.search(r"(?i)year|yr|^by$", name) for name in header):
        header, rows = ["year", *header], [[n, *row] for n, row in zip(names, rows, strict=True)]
    return sheet_of(source, [header, *rows])

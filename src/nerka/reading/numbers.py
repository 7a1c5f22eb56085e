"""Numbers as people write them: either decimal mark, separators, footnotes and gaps."""

import math
import re
from functools import lru_cache
from typing import Literal

from nerka.reading.sheets import Cell

Mark = Literal[".", ","]
_MISSING = re.compile(
    r"|n\.?/?[ad]\.?|#n/a|<na>|nan|null|none|no data|unknown|[.?*†]+|[-\u2013\u2014]+|[a-z]",
    re.IGNORECASE,
)
# Letters past h are left alone, for k and m mean thousands and millions.
_FOOTNOTE = re.compile(r"(?<=\d)\s*(?:[a-h]|[*†‡]+|\([a-z]\)|\[\w\]|[ᵃᵇᶜᵈᵉ])$", re.IGNORECASE)
_PLAIN = re.compile(r"0\.\d+|\d+\.(\d{1,2}|\d{4,})", re.ASCII)
_EXPONENT = r"(?:[eE][-+]?\d+)?"


def _written_with(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '\u2019\u00a0\u202f\u2009]\d{{3}})+"
    # A number with an exponent has no thousands, so 4.980E+03 has only one meaning.
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|{plain})", re.ASCII)


_FORMS: dict[Mark, re.Pattern[str]] = {".": _written_with(".", ","), ",": _written_with(",", ".")}


@lru_cache(maxsize=4096)
def is_missing(cell: Cell) -> bool:
    """Whether a cell says that there is no value. A lone letter points to a footnote."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_unnamed(cell: Cell) -> bool:
    """The same for a name or a flag, which may be one letter."""
    return is_missing(cell) and not (len(str(cell)) == 1 and str(cell).isalpha())


def has_footnote(cell: Cell) -> bool:
    """Whether a number ends in a footnote mark."""
    return isinstance(cell, str) and _FOOTNOTE.search(cell) is not None


def readings(cell: Cell) -> dict[Mark, float]:
    """What a cell means under each decimal mark with which it is a finite number."""
    if isinstance(cell, float) or (cell.isascii() and cell.isdigit()):
        values: dict[Mark, float] = {".": float(cell), ",": float(cell)}
    elif _PLAIN.fullmatch(cell):  # by far the commonest, so it is spared the rest
        values = {".": float(cell)}
    else:
        text = _FOOTNOTE.sub("", cell).replace("\u2212", "-").removeprefix("'")
        if wrapped := re.fullmatch(r'="(.*)"', text):
            text = wrapped[1]
        scale = 0.01 if text.endswith("%") else 1
        text = text.removesuffix("%").rstrip()
        values = {
            mark: scale * float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, "."))
            for mark, form in _FORMS.items()
            if form.fullmatch(text)
        }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


@lru_cache(maxsize=4096)
def as_year(cell: Cell) -> int | None:
    """The year in a cell, or None."""
    years = [v for v in readings(cell).values() if v.is_integer() and 1 <= v <= 9999]
    return int(max(years)) if years else None

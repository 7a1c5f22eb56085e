"""What a user can tell the table reader, on the command line or in a study."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from nerka.errors import InputError, suggest

UNITS = {"fish": 1.0, "thousands": 1e3, "millions": 1e6}
ROLES = (
    "stock",
    "year",
    "escapement",
    "recruits",
    "run",
    "catch",
    "ages",
    "cv_escapement",
    "cv_catch",
    "cv_run",
    "sample_size",
)
_ALIASES = {
    "spawners": "escapement",
    "harvest": "catch",
    "age": "ages",
    "cv_e": "cv_escapement",
    "cv_h": "cv_catch",
    "cv_n": "cv_run",
    "efn": "sample_size",
}
# An index of the escapement, and its CV, have these roles with the index's header after them.
INDEX, INDEX_CV = "index ", "CV of index "


def canonical_role(role: str) -> str:
    """The role for any of its names."""
    name = role.strip().casefold()
    if (name := _ALIASES.get(name, name)) not in ROLES:
        raise InputError(f"'{role}' is not a role of a column. {suggest(role, ROLES)}")
    return name


class Part(NamedTuple):
    """A further table, to be joined to the first by year."""

    file: Path
    sheet: str | None = None


@dataclass(frozen=True)
class Options:
    """Each is None, or empty, where the table should speak for itself."""

    sheet: str | None = None
    stock: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # an empty header means no column
    indices: Mapping[str, str] = field(default_factory=dict)  # by header: that of its CV, or ''
    layout: str | None = None
    age: int | None = None
    ages: str | None = None  # their notation
    units: str | None = None
    decimal: str | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    missing: Sequence[str] = ()
    keep_totals: bool | Sequence[int] = False  # of every brood, or of these
    join: Sequence[Part] = ()
    in_study: bool = False

    @property
    def named(self) -> dict[str, str]:
        """The header that is given for each role, under the role's own name."""
        named = {canonical_role(role): header for role, header in self.columns.items()}
        for header, cv in self.indices.items():
            named |= {INDEX + header: header} | ({INDEX_CV + header: cv} if cv else {})
        return named

    def how(self, option: str, value: str) -> str:
        """How to give an option, in the form that this user is using."""
        if self.in_study:
            return f"'{option}: {_for_yaml(value)}'"
        return f"--{option} {_for_shell(value)}"

    def how_column(self, role: str, header: str = "HEADER") -> str:
        """How to name the column for a role."""
        if self.in_study:
            return f"'columns: {{{role}: {json.dumps(header, ensure_ascii=False)}}}'"
        return self.how("column", f"{role}={header}")

    def how_where(self, header: str, values: Sequence[str] = ("VALUE",)) -> str:
        """How to keep the rows with any of these values."""
        if self.in_study:
            return f"'where: {{{_for_yaml(header)}: [{', '.join(map(_for_yaml, values))}]}}'"
        return " ".join(self.how("where", f"{header}={value}") for value in values)

    def how_sheets(self, titles: Sequence[str]) -> str:
        """How to join the sheets of one workbook."""
        if self.in_study:
            rest = ", ".join(f"{{sheet: {_for_yaml(title)}}}" for title in titles[1:])
            return f"{self.how('sheet', titles[0])} and 'join: [{rest}]'"
        return " ".join(self.how("sheet", title) for title in titles)

    @property
    def how_join(self) -> str:
        """How to join another file."""
        return "under 'join'" if self.in_study else "as a further table"

    @property
    def how_keep_totals(self) -> str:
        """How to take every total as it stands."""
        return "'keep_totals: true'" if self.in_study else "--keep-totals"


def _for_shell(value: str) -> str:
    if re.fullmatch(r"[\w.,:/+%=-][\w.,:/+%=#-]*", value):
        return value
    return shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'


def _for_yaml(value: str) -> str:
    plain = re.fullmatch(r"-?[1-9]\d*|0|(?!(?i:true|false|null)$)[^\W\d]([\w. -]*\w)?", value)
    return value if plain else json.dumps(value, ensure_ascii=False)

"""What a user can tell the table reader, on the command line or in a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nerka.errors import InputError, suggest

UNITS = {"fish": 1.0, "thousands": 1e3, "millions": 1e6}
ROLES = (
    "stock",
    "year",
    "escapement",
    "recruits",
    "run",
    "catch",
    "cv_escapement",
    "cv_catch",
    "cv_run",
    "sample_size",
)
_ALIASES = {
    "spawners": "escapement",
    "harvest": "catch",
    "cv_e": "cv_escapement",
    "cv_h": "cv_catch",
    "cv_n": "cv_run",
    "efn": "sample_size",
}


def canonical_role(role: str) -> str:
    """The role for any of its names."""
    name = role.strip().casefold()
    if (name := _ALIASES.get(name, name)) not in ROLES:
        raise InputError(f"'{role}' is not a role of a column. {suggest(role, ROLES)}")
    return name


@dataclass(frozen=True)
class Options:
    """Each is None, or empty, where the table should speak for itself."""

    sheet: str | None = None
    stock: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # an empty header means no column
    layout: str | None = None
    age: int | None = None
    units: str | None = None
    decimal: str | None = None
    in_study: bool = False

    def how(self, option: str, value: str) -> str:
        """How to give an option, in the form that this user is using."""
        if self.in_study:
            return f"'{option}: {value}'"
        return f'--{option} "{value}"' if " " in value else f"--{option} {value}"

    def how_column(self, role: str, header: str = "HEADER") -> str:
        """How to name the column for a role."""
        if self.in_study:
            return f"'columns: {{{role}: \"{header}\"}}'"
        return self.how("column", f"{role}={header}")

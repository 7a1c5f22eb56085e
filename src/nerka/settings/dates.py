"""Days of the year as dates, in a year that is not a leap year."""

import re
from contextlib import suppress
from datetime import date, timedelta

# Not the calendar module's, which follow the locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_NEW_YEAR = date(2001, 1, 1)
_DATE = re.compile(
    r"(?:(\d\d?)(?:st|nd|rd|th)?[ -]*)?([a-z]{3,})\.?(?:[ -]*(\d\d?)(?:st|nd|rd|th)?)?"
)


def day_of(given: object) -> object:
    """The day of the year for a date with a named month. Anything else is left as it is.

    >>> day_of("4 July"), day_of("jul 4"), day_of(185)
    (185, 185, 185)
    """
    found = _DATE.fullmatch(given.strip().casefold()) if isinstance(given, str) else None
    if not found or bool(found[1]) == bool(found[3]):
        return given
    for month, name in enumerate(MONTHS, 1):
        if name.casefold().startswith(found[2]):
            with suppress(ValueError):
                return _NEW_YEAR.replace(month=month, day=int(found[1] or found[3])).timetuple()[7]
            raise ValueError(f"found '{given}', which a common year does not have. Give another")
    return given


def date_of(day: float, *, short: bool = False) -> str:
    """Such as '4 July'."""
    when = _NEW_YEAR + timedelta(round(day) - 1)
    return f"{when.day} {MONTHS[when.month - 1][: 3 if short else None]}"

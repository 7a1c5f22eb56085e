"""The sets of age columns in a table, by their headers."""

import re
import unicodedata
from typing import NamedTuple

from nerka.ages import total_age_of
from nerka.reading.frame import Column

_HEADER = re.compile(
    r"(?P<before>\D*)(?P<first>\d)(?P<point>[._,-]|sub)?(?P<second>\d)?\+?[ ._-]*(?P<after>\D*)"
)
_BEFORE = re.compile(
    r"(n|num|p|prop|pct|percent)?[ ._-]*"
    r"((?P<brood>r|recs?|recruits?)|ret|returns?|run|x|total(?=.?age))?[ ._-]*(age|a)?[ ._-]*"
)
_AFTER = re.compile(r"|returns?|recruits?|prop|%|\(%\)|yo|(yr|year)s?([ ._-]*olds?)?")
# The escapement by age is the run's composition only together with the catch by age.
_OF_PARTS = (r"(esc|escapement)[ ._-]*(age|a)?", r"(catch|harv|harvest)[ ._-]*(age|a)?")
_FOOTNOTE = re.compile(r"[a-h*]")


class Age(NamedTuple):
    """A column of one age class."""

    column: Column
    label: str  # European or total, however the header has it
    of_brood: bool  # the header says that these are recruits
    # How the header was taken where no option says: "gilbert-rich", or "either" if it is a toss-up.
    guessed: str = ""
    plus: Column | None = None  # the catch of this age, where `column` is its escapement


class _Header(NamedTuple):
    column: Column
    stem: tuple[str, str]  # the words before and after the digits
    first: int
    point: str
    second: int | None
    known: bool
    of_brood: bool

    @property
    def digits(self) -> tuple[int, int | None]:
        return self.first, self.second


def _parse(column: Column) -> _Header | None:
    name = unicodedata.normalize("NFKC", column.name if column.parts else "")  # 4₂ is 42
    if not (found := _HEADER.fullmatch(name.casefold())):
        return None
    after = "" if _FOOTNOTE.fullmatch(found["after"]) else found["after"]
    before = _BEFORE.fullmatch(found["before"])
    return _Header(
        column,
        (found["before"].strip(" ._-"), after),
        int(found["first"]),
        found["point"] or "",
        int(found["second"]) if found["second"] else None,
        bool(before and _AFTER.fullmatch(after)),
        bool(before and before["brood"]),
    )


def find_age_sets(
    columns: list[Column], notation: str | None, named: Column | None = None
) -> list[list[Age]]:
    """Each set of ages: European ('1.2', 'R1_2', 'P12'), Gilbert-Rich ('4_2') or total ('Age4').

    With a `named` column, only the set that it is in, whatever words its headers have.
    """
    headers = [header for header in map(_parse, columns) if header]
    stem = next((h.stem for h in headers if h.column == named), None)
    parts = [[h for h in headers if re.fullmatch(words, h.stem[0])] for words in _OF_PARTS]
    headers = [h for h in headers if h.known or h.stem == stem]
    if not headers and all(len(part) > 1 for part in parts):
        headers = parts[0] + parts[1]
    # Two digits are a total age only where the list runs on from single digits.
    if any(h.digits == (9, None) for h in headers):
        headers = [
            h._replace(first=10 * h.first + h.second, second=None)
            if h.second is not None and not h.point
            else h
            for h in headers
        ]
    sets = [ages for group in _grouped(headers) if (ages := _labelled(group, notation))]
    return [ages for ages in sets if not named or named in {age.column for age in ages}]


def _grouped(headers: list[_Header]) -> list[list[_Header]]:
    def kind(header: _Header) -> tuple[bool, bool, bool]:
        return header.second is None, header.of_brood, header.known

    if len({h.digits for h in headers}) == len(headers) and len(set(map(kind, headers))) == 1:
        return [headers]
    groups: list[list[_Header]] = []
    for place, header in enumerate(headers):
        alike = [g for g in groups if (g[0].stem, kind(g[0])) == (header.stem, kind(header))]
        # Sets follow one another, unless each age's columns stand together.
        together = [h.digits for h in headers[max(place - 1, 0) : place + 2]].count(header.digits)
        for group in alike if together > 1 else alike[-1:]:
            if header.digits not in {h.digits for h in group}:
                group.append(header)
                break
        else:
            groups.append([header])
    return groups


def _labelled(group: list[_Header], notation: str | None) -> list[Age]:
    pairs = [(h.first, h.second) for h in group if h.second is not None]
    gilbert_rich = all(1 <= second <= min(first, 5) and first > 1 for first, second in pairs)
    european = all(first <= (7 if notation else 4) and second <= 7 for first, second in pairs)
    guessed = ""
    if len(group) == 1 and group[0].stem[1].startswith("y"):
        return []  # A lone '5 yrs' is a mean.
    if not pairs:
        labels = [str(h.first) for h in group]
    elif gilbert_rich and (notation == "gilbert-rich" or (not european and len(pairs) > 1)):
        labels = [f"{second - 1}.{first - second}" for first, second in pairs]
        guessed = "" if notation else "gilbert-rich"
    elif european and notation != "gilbert-rich":
        labels = [f"{first}.{second}" for first, second in pairs]
        could_be = all(first >= max(second, 2) for first, second in pairs) and max(pairs)[0] >= 3
        if could_be and not notation and all(h.point != "." for h in group):
            guessed = "either"
    else:
        return []  # such as rec25, rec50 and rec75
    return [
        Age(h.column, label, h.of_brood, guessed)
        for h, label in zip(group, labels, strict=True)
        if total_age_of(label) > 0
    ]

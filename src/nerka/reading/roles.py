"""What each column of a stock's table holds, by its header."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

from nerka.ages import total_age_of
from nerka.reading.frame import Column

# A header is compared word by word, and with its words run together.
_PATTERNS = {
    "stock": r"(stock|system|river|population|stream|cu)(name|id)?|riversystem",
    "year": r"(brood|return|run|calendar|spawn(ing)?|cal|ret|b)?(years?|yr)|by|brood",
    "escapement": r"(tot(al)?)?(esc|escp|escape|escapements?[a-h]?|spawn|spawners?|spn|parents?)",
    "recruits": r"(tot(al)?)?(recs?|recr|recruits?|recruitment|progeny)",
    "run": r"(tot(al)?|annual)?runs?(size)?",
    # A sector's harvest is a rival for the catch, so that none is taken for the whole unasked.
    "catch": r"(tot(al)?)?(catch|harvests?|harv|hvst|commercial|subsistence|sport|recreational)"
    r"|personaluse",
    # Returns are by brood year in some tables, and by run year in others.
    "returns": r"(t|tot|total)?(returns?|re?tu?rn)",
}
_WHOLE_HEADERS = {
    "escapement": r"s|e|spawning(stock|abundance)|stocksize",
    "recruits": r"r|brood(year)?(total)?returns?",
    "catch": r"h|c",
    "returns": r"total|tot|ret",
    "cv_escapement": r"cv(e|s|esc\w*|spawn\w*)|(e|s|esc\w*|spawn\w*)cv",
    "cv_catch": r"cv(h|c|catch|harv\w*)|(h|c|catch|harv\w*)cv",
    "cv_run": r"cv(n|run)|(n|run)cv",
    "sample_size": r"efn|ess|neff|effn|(effective|age)?samplesize|nage[sd]?",
}
# Words that make a column something derived from a count, and not the count.
_DERIVED = re.compile(
    r"rate|ratio|per|cv|se|sd|var|ln|log|goal|target|lower|upper|low|high|min|max|pct|percent"
    r"|prop|proportion|share|lci|uci|ci|lb|ub|timing|date|day|method|source|type|flag|notes?|age"
    r"|pred|predicted|fitted|forecast|residuals?|comments?|quality|class|mean|avg"
)
_OF_BROOD = r"r|rec|recruits?"
_AGE = re.compile(
    rf"(?:(?P<brood>{_OF_BROOD})|ret|returns?|run|prop|pct|[pnx])?[ ._-]*(?P<age>age|a)?[ ._-]*"
    r"(?P<first>\d)(?P<point>[._,-])?(?P<second>\d)?\+?[ ._]*"
    r"(?:returns?|recruits?|prop|%|\(%\)|[a-h*])?"  # The last is a footnote's mark.
)


class Age(NamedTuple):
    """A column of one age class."""

    column: Column
    label: str
    european: bool
    of_brood: bool  # the header says that these are recruits


def words(header: str) -> list[str]:
    """A header's words, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def squeezed(header: str) -> str:
    """A header's letters alone, in lower case."""
    return "".join(words(header))


def is_year(header: str) -> bool:
    """Whether a header names years."""
    return role_of(header) == "year"


def role_of(header: str) -> str | None:
    """The role that a header suggests."""
    parts, whole = words(header), squeezed(header)
    for role, pattern in _WHOLE_HEADERS.items():
        if re.fullmatch(pattern, whole) and not re.search(r"[\d/]", header):
            return role
    if re.search(r"[/%]", header) or any(_DERIVED.fullmatch(word) for word in parts):
        return None
    bare = squeezed(re.sub(r"\(.*?\)", "", header))
    for role, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, bare):
            return role
    if len(parts) <= 5:
        for role in ("escapement", "recruits", "catch", "returns", "run"):
            if any(re.fullmatch(_PATTERNS[role], word) for word in parts):
                return role
    misspelt = {"escapement": "escapement", "spawners": "escapement", "recruits": "recruits"}
    near = get_close_matches(whole, misspelt, n=1, cutoff=0.85)
    return misspelt[near[0]] if near else None


def column_role(column: Column) -> str | None:
    """The role that a column's header suggests. Its lowest row has the first say."""
    for spelling in reversed(column.spellings):
        if role := role_of(spelling):
            # 'Total' under 'Harvest' is a catch, and 'Escapement' under 'ln' is no count.
            if any(_DERIVED.fullmatch(part.casefold()) for part in column.parts):
                return None
            if role == "returns":
                return next(filter(None, map(role_of, column.parts)), role)
            return role
    return None


def find_ages(columns: list[Column]) -> list[Age]:
    """The columns of age classes, European ('1.2', 'R1_2', 'P12') or total ('Age4', 'x4')."""
    found = {
        column: match
        for column in columns
        if column.parts and (match := _AGE.fullmatch(column.name.casefold()))
    }
    # Two digits are a total age only where the list runs on from single digits.
    counts_on = any(match["first"] == "9" and not match["second"] for match in found.values())
    ages = []
    for column, match in found.items():
        first, second, of_brood = match["first"], match["second"], bool(match["brood"])
        if second is None or (counts_on and not match["point"]):
            ages.append(Age(column, str(int(first + (second or ""))), False, of_brood))
        elif int(first) <= 4 and int(second) <= 7:
            ages.append(Age(column, f"{first}.{second}", True, of_brood))
        else:
            return []  # such as rec25, rec50 and rec75
    return [age for age in ages if total_age_of(age.label) > 0]


def cv_beside(columns: list[Column], roles: Mapping[str, Column]) -> dict[str, list[Column]]:
    """Columns such as 'cv.w' that are named after the column whose CV they hold."""
    found = {}
    for role in ("escapement", "catch", "run"):
        if role in roles and roles[role].parts:
            name = squeezed(roles[role].name)
            found[f"cv_{role}"] = [
                column
                for column in columns
                if squeezed(column.header) in ("cv" + name, name + "cv")
            ]
    return found


def may_be_gilbert_rich(ages: list[Age]) -> bool:
    """Whether headers such as '4_2' could give the total age first, and so not be European."""
    if any(not age.european or re.search(r"\d\.\d", age.column.name) for age in ages):
        return False
    digits = [tuple(map(int, age.label.split("."))) for age in ages]
    return all(first >= max(second, 2) for first, second in digits) and max(digits)[0] >= 3

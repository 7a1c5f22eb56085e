"""What each column of a stock's table holds, by its header."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from nerka.reading.frame import Column
from nerka.reading.options import INDEX, INDEX_CV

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
    r"|fac|factors?|multiplier|scalar|fraction|frac"
)
# These count only where no header says the same more plainly.
_LOOSE = {
    "escapement": r"(tot(al)?)?(escap|escape?me?n?t|escp?m?t|spwn(e?rs?)?|spawnrs?|spnrs?|spwr?s?"
    r"|efs|eff(ective)?fem(ales?)?|[nt]s?osa(ij|ej)?|tsa(ij|ej)?)",
    "recruits": r"(tot(al)?)?(recrts?|rcts?|rcrts?)",
    "stock": r"(stock|stk|stck|pop|popn|population|river|riv|rvr|system|sys|stream|creek|lake|site"
    r"|location|watershed|drainage|cu|smu|esu)(name|nm|id|code|no)?|conservationunit",
}
_LOOSE_HEADERS = {
    "escapement": r"sp|ssb|spawning|ets|[se](t|obs)",
    "recruits": r"r(t|obs)",
    "stock": r"name|area|district",
}
_SPECIES = re.compile(r"(species|spp?|spec)(name|code|id)?")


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


def is_derived(column: Column) -> bool:
    """Whether a header is that of a rate, a bound or the like, and not of a count."""
    return bool(re.search("[/%]", column.header)) or any(
        map(_DERIVED.fullmatch, words(column.header))
    )


def loose_role(column: Column) -> str | None:
    """The role that an abbreviation suggests, or a longer header such as 'adult return year'."""
    parts, whole = words(column.header), squeezed(column.name) if column.parts else ""
    if parts[-1:] in (["year"], ["yr"]):
        return "year"
    if is_derived(column):
        return None
    for role, pattern in _LOOSE.items():
        is_whole = re.fullmatch(f"{pattern}|{_LOOSE_HEADERS.get(role, pattern)}", whole)
        if is_whole or (len(parts) <= 5 and any(re.fullmatch(pattern, word) for word in parts)):
            return role
    return None


def is_species(column: Column) -> bool:
    """Whether a column's header says that it names species."""
    return any(_SPECIES.fullmatch(squeezed(spelling)) for spelling in column.spellings)


def is_whole(column: Column, role: str) -> bool:
    """Whether a header names a count with no qualifier, or as a total."""
    bare = squeezed(re.sub(r"\(.*?\)", "", column.header))
    own = "|".join(patterns[role] for patterns in (_PATTERNS, _LOOSE) if role in patterns)
    is_sector = role == "catch" and not re.search("catch|harv|hvst", bare)
    said_total = bool({"total", "tot"} & {*words(column.header)})
    return said_total or (re.fullmatch(own, bare) is not None and not is_sector)


def counts_by(year_header: str) -> str | None:
    """'brood' or 'run', where the header of the years says which they are."""
    letters = squeezed(year_header)
    if re.fullmatch(r".*brood.*|by|byr|byear", letters):
        return "brood"
    return "run" if re.search("ret|run|cal", letters) else None


def cv_beside(columns: list[Column], roles: Mapping[str, Column]) -> dict[str, list[Column]]:
    """Columns such as 'cv.w' that are named after the column whose CV they hold."""
    found = {}
    cv_roles = {role: f"cv_{role}" for role in ("escapement", "catch", "run")}
    cv_roles |= {r: INDEX_CV + r.removeprefix(INDEX) for r in roles if r.startswith(INDEX)}
    for role, cv_role in cv_roles.items():
        if role in roles and roles[role].parts:
            name = squeezed(roles[role].name)
            found[cv_role] = [
                column
                for column in columns
                if squeezed(column.header) in ("cv" + name, name + "cv")
            ]
    return found

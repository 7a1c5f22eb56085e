"""Pydantic's complaints about a study, in words that say what to do."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from nerka.errors import listing, suggest
from nerka.settings.document import KeyPath

# The tags by which the schema tells one kind of value from another.
_TAGS = {
    "<fixed>",
    "<two-tier>",
    "<share>",
    "<one>",
    "<list>",
    "<path>",
    "<download>",
    "<annual>",
    "<dirichlet>",
    "<lognormal>",
    "<word>",
    "<steps>",
}
_WANTED = {
    "greater_than": "a number above {gt:,.15g}",
    "greater_than_equal": "a number of at least {ge:,.15g}",
    "less_than": "a number below {lt:,.15g}",
    "less_than_equal": "a number of at most {le:,.15g}",
    "finite_number": "a finite number",
    "float_parsing": "a plain number, with a point for decimals and no commas or units",
    "float_type": "a number",
    "int_parsing": "a whole number, with no commas or units",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "string_too_long": "at most {max_length} characters",
    "string_pattern_mismatch": "a name of letters, digits and simple marks, with no spaces",
    "list_type": "a list, in square brackets",
    "dict_type": "a mapping, as 'name: value'",
    "literal_error": "{expected}",
}


def explain(error: ValidationError, study: type[BaseModel]) -> Iterator[tuple[KeyPath, str]]:
    """Each problem's key and message, unknown keys first: a misspelt key is a missing one too."""
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    misspelt = {p["loc"][:-1] for p in problems if p["type"] == "extra_forbidden"}
    for problem in problems:
        if problem["type"] != "missing" or problem["loc"][:-1] not in misspelt:
            path = tuple(str(part) for part in problem["loc"] if not _is_marker(str(part)))
            yield path, _message(problem, path, study)


def _is_marker(part: str) -> bool:
    return part == "[key]" or part in _TAGS


def _message(problem: ErrorDetails, path: KeyPath, study: type[BaseModel]) -> str:
    kind, found, context = problem["type"], problem["input"], problem.get("ctx", {})
    if kind == "extra_forbidden":
        valid = _keys_at(path[:-1], study)
        if path[-1] in valid:
            return "this key belongs to another kind of value than the keys beside it. Remove one."
        return f"unknown key. {suggest(path[-1], valid)}"
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "value_error":
        text = str(context["error"])
        return text if text.endswith("?") else f"{text}."
    if found is None:
        return (
            "null removes an inherited entry, and there is none of this name. Check its spelling."
        )
    if kind == "too_short":
        return "it is empty. Give at least one entry."
    if kind == "too_long":
        return f"it has {len(found):,} entries, and the limit is {context['max_length']:,}."
    if path == ("format",):
        return f"found {_show(found)}, which this release cannot read. Upgrade nerka."
    if kind == "model_type":
        keys = listing(_keys_at(path, study))
        return f"found {_show(found)}. Give a mapping with keys from: {keys}."
    if kind.startswith(("int_", "float_")) and path[-1].rpartition("_")[2] == "day":
        return f"found {_show(found)}. Give a date such as 4 July, or its day of the year, 185."
    if kind in _WANTED:
        return f"found {_show(found)}. Give {_WANTED[kind].format(**context)}."
    return f"found {_show(found)}. {problem['msg']}."


def _show(value: object) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= 70 else text[:70] + "..."


def _keys_at(path: KeyPath, study: type[BaseModel]) -> list[str]:
    """The keys that the schema allows in the section at `path`."""
    kinds = _alternatives(study)
    for part in path:
        inner = []
        for kind in kinds:
            if get_origin(kind) in (dict, list):
                inner += _alternatives(get_args(kind)[-1])
            elif part in kind.model_fields:
                inner += _alternatives(kind.model_fields[part].annotation)
        kinds = inner
    return [key for kind in kinds if get_origin(kind) is None for key in kind.model_fields]


def _alternatives(annotation: Any) -> list[Any]:
    """The sections and containers that an annotation allows, out of any union or annotation."""
    if get_origin(annotation) in (dict, list):
        return [annotation]
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [kind for argument in get_args(annotation) for kind in _alternatives(argument)]

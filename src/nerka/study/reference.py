"""The study's JSON schema and reference page, both made from the pydantic model.

`make reference` writes them, and a test fails when they are out of date.
"""

import json
import sys
from pathlib import Path
from typing import Any

from nerka.study.whole import Study

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_RAW_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false"}


def _schema() -> dict[str, Any]:
    def standard(value: Any) -> Any:
        """Pydantic leaves bounds that follow a validator under its own names."""
        if isinstance(value, list):
            return [standard(item) for item in value]
        if not isinstance(value, dict):
            return value
        return {_RAW_BOUNDS.get(key, key): standard(item) for key, item in value.items()}

    schema: dict[str, Any] = standard(Study.model_json_schema())
    return schema


def json_schema() -> str:
    """The schema of a study once `extends` and `like` are resolved."""
    return json.dumps(_schema(), indent=1, ensure_ascii=False) + "\n"


def reference_page() -> str:
    """A Markdown table for each section, in the order in which a reader meets them."""
    schema = _schema()
    sections, lines = {"Study": schema}, []
    waiting = ["Study"]

    def describe(kind: dict[str, Any]) -> str:
        if "$ref" in kind:
            name = kind["$ref"].rpartition("/")[2]
            if name not in sections:
                sections[name] = schema["$defs"][name]
                waiting.append(name)
            return f"[{name}](#{name.lower()})"
        if choices := kind.get("anyOf") or kind.get("oneOf"):
            return " or ".join(describe(each) for each in choices if each.get("type") != "null")
        if "enum" in kind or "const" in kind:
            return ", ".join(f"`{value}`" for value in kind.get("enum") or [kind["const"]])
        if kind.get("format") == "day-and-month":
            return "date, as `4 July`"
        if kind["type"] == "array":
            return f"list of {describe(kind['items'])}"
        if kind["type"] == "object":
            if kind["additionalProperties"] is True:
                return "keys of a study"
            most = f" (at most {kind['maxProperties']})" if "maxProperties" in kind else ""
            return f"names{most}, each with {describe(kind['additionalProperties'])}"
        bounds = [
            f"{s} {kind[b]:,.10g}" for b, s in _BOUNDS.items() if abs(kind.get(b, 1e12)) < 1e12
        ]
        return " ".join([_TYPES.get(kind["type"], kind["type"]), ", ".join(bounds)]).strip()

    while waiting:
        section = sections[name := waiting.pop(0)]
        lines += [f"## {name}", "", " ".join(section["description"].split()), ""]
        lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        for key, kind in section["properties"].items():
            value = kind.get("default")
            default = "required" if key in section.get("required", ()) else ""
            if isinstance(value, int | float | str) and value != "":
                default = f"`{json.dumps(value).strip(chr(34))}`"
            elif (
                isinstance(value, dict)
                and value
                and all(isinstance(v, float) for v in value.values())
            ):
                default = ", ".join(f"{part} {number:g}" for part, number in value.items())
            meaning = " ".join(kind.get("description", "").split())
            lines.append(f"| `{key}` | {describe(kind)} | {default} | {meaning} |")
        lines.append("")
    head = (
        "# Study file reference\n\nEvery key of a study. `make reference` writes this page from "
        "the schema. [study.md](study.md) explains how studies are put together.\n"
    )
    return "\n".join([head, *lines])


if __name__ == "__main__":
    for file, text in zip(sys.argv[1:], (json_schema(), reference_page()), strict=True):
        Path(file).write_text(text, encoding="utf-8")

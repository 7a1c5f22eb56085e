"""Print the installed nerka's public surface, one fact to a line. It uses no private name."""

import inspect
import re
import subprocess
import sys

import nerka


def names():
    for name in nerka.__all__:
        yield f"name {name}"
        public = getattr(nerka, name)
        if isinstance(public, type) and issubclass(public, Exception):
            yield from (f"name {name} is a {base.__name__}" for base in public.__mro__[1:])
            continue
        for place, p in enumerate(inspect.signature(public).parameters.values()):
            where = "keyword" if p.kind is p.KEYWORD_ONLY else f"position {place}"
            default = "" if p.default is p.empty else f" = {p.default!r}"
            yield f"argument {name} {p.name} {where}{default}"


def commands():
    def help_of(*command):
        call = [sys.executable, "-m", "nerka", *command, "--help"]
        return subprocess.run(call, capture_output=True, text=True, check=True).stdout

    for command in ["", *re.findall(r"^  (\w+)", help_of().partition("Commands:")[2], re.M)]:
        options = help_of(*command.split()).partition("Options:")[2]
        for flags in re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)", options, re.M):
            yield from (f"flag nerka {command} {flag}" for flag in flags.split(", "))


def keys():
    schema = type(nerka.load_study()).model_json_schema()

    def within(kind, path):
        if "$ref" in kind:
            kind = schema["$defs"][kind["$ref"].rpartition("/")[2]]
        for choice in kind.get("anyOf") or kind.get("oneOf") or ():
            yield from within(choice, path)
        yield from (f"word {path} {word}" for word in kind.get("enum", ()))
        for key, inner in kind.get("properties", {}).items():
            default = inner.get("default")
            plain = isinstance(default, int | float | str)
            yield f"key {path}.{key}" + f" = {default!r}" * plain
            yield from within(inner, f"{path}.{key}")
        for inner in (kind.get("items"), kind.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from within(inner, f"{path}.*")

    return within(schema, "study")


if __name__ == "__main__":
    print(*sorted({*names(), *commands(), *keys()}), sep="\n")

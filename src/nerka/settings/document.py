"""YAML 1.2 text as plain values, with the line of every key."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from nerka.errors import InputError

KeyPath = tuple[str, ...]
# Aliases can make a small file stand for a vast one, or for an endless one.
MOST_VALUES = 200_000
MOST_DEPTH = 20
_TAG = "tag:yaml.org,2002:"
_ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000]"


class _AsTyped:
    """A number that, where a name is wanted, is the text that was typed: 0.50, and not 0.5."""

    text: str

    def __str__(self) -> str:
        return self.text


class _Whole(_AsTyped, int):
    pass


class _Real(_AsTyped, float):
    pass


_AS_TYPED: dict[str, Any] = {"int": _Whole, "float": _Real}


@dataclass
class Document:
    """One layer of a study: a file, or an override."""

    source: str
    value: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    has_lines: bool = True

    def place(self, path: KeyPath) -> str:
        """The source, and the line of a key if there is one."""
        if self.has_lines and path in self.lines:
            return f"{self.source}, line {self.lines[path]}"
        return self.source

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error at a key of this document."""
        key = f"{'.'.join(path)}: " if path else ""
        return InputError(f"{self.place(path)}: {key}{message}")


def parse(text: str, source: str, *, has_lines: bool = True) -> Document:
    """Read YAML text. Keys stay as typed, so the age 1.10 is not the number 1.1."""
    try:
        return _parse(text, source, has_lines)
    except InputError:
        if not (found := re.search(rf"(?m)(?:^ *|[:,-])({_ODD_SPACE})", text)):
            raise
    line = f", line {text.count(chr(10), 0, found.start(1)) + 1}" if has_lines else ""
    raise InputError(
        f"{source}{line}: it has a {unicodedata.name(found[1]).lower()}, as text that is copied "
        "from a page or a letter can. Replace every one with a plain space."
    )


def _parse(text: str, source: str, has_lines: bool) -> Document:
    document = Document(source, has_lines=has_lines)
    yaml = YAML(typ="safe", pure=True)
    try:
        node = yaml.compose(text)
        document.value = None if node is None else _Converter(yaml, document, text).value(node, ())
    except MarkedYAMLError as error:
        # YAML allows a tab wherever it is no indent, but this parser does not.
        spaced = re.sub(r"(?m)^\s*(?:#.*)?$|\S.*", lambda m: m[0].replace("\t", " "), text)
        if "'\\t'" in str(error.problem) and spaced != text:
            return _parse(spaced, source, has_lines)
        mark = error.problem_mark or error.context_mark
        line = f", line {mark.line + 1}" if mark and has_lines else ""
        problem = " ".join(filter(None, (error.context, error.problem)))
        advice = (
            "Indent with spaces, not tabs"
            if "'\\t'" in problem
            else "Check the indents, colons, brackets and quotes there and just above"
        )
        raise InputError(f"{source}{line}: this is not valid YAML ({problem}). {advice}.") from None
    except (YAMLError, RecursionError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{source}: this is not valid YAML ({reason}).") from None
    return document


class _Converter:
    def __init__(self, yaml: YAML, document: Document, text: str) -> None:
        self.yaml = yaml
        self.text = text
        self.document = document
        self.count = 0

    def value(self, node: Node, path: KeyPath) -> Any:
        self.count += 1
        if self.count > MOST_VALUES or len(path) > MOST_DEPTH:
            raise self.document.error(
                (),
                f"it holds more than {MOST_VALUES:,} values, or more than {MOST_DEPTH} levels. "
                "Look for an alias (*name) that repeats itself.",
            )
        if isinstance(node, MappingNode):
            return self.mapping(node, path)
        if isinstance(node, SequenceNode):
            self.check_commas(node, path)
            return [self.value(item, (*path, str(i))) for i, item in enumerate(node.value)]
        kind = str(node.tag).removeprefix(_TAG)
        if kind == "null" and not node.value and path:
            raise self.document.error(path, "it has no value. Give one, or null to remove it.")
        if kind in ("str", "timestamp", "value", "merge"):
            return node.value
        if kind not in ("null", "bool", "int", "float"):
            raise self.document.error(path, f"the tag '{kind}' is not supported. Remove it.")
        try:
            value = self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError):
            return node.value
        if kind in _AS_TYPED and str(value) != node.value:
            value = _AS_TYPED[kind](value)
            value.text = node.value
        return value

    def check_commas(self, node: SequenceNode, path: KeyPath) -> None:
        """Refuse [62,500], but not [400,520,610], which as one number would be too exact."""
        if not node.flow_style or not all(isinstance(item, ScalarNode) for item in node.value):
            return
        text = self.text[node.start_mark.index : node.end_mark.index]
        parts = re.split(r",\s+", re.sub(r"#.*", "", text).strip("[] \n"))
        for part in parts:
            grouped = re.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d*)?", part)
            if re.search(r"\d,0\d\d\b", part) or (
                grouped and (len(parts) > 1 or part.count(",") == 1)
            ):
                raise self.document.error(
                    path,
                    f"in a list, {part} is several numbers. Write a number with no thousands "
                    "separator, or put a space after each comma between numbers.",
                )

    def mapping(self, node: MappingNode, path: KeyPath) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, child in node.value:
            if not isinstance(key, ScalarNode):
                raise self.document.error(path, "found a list or a mapping as a key. Give a name.")
            if key.tag == _TAG + "merge":
                for base in child.value if isinstance(child, SequenceNode) else [child]:
                    if not isinstance(values := self.value(base, (*path, "<<")), dict):
                        raise self.document.error(path, "'<<' must be given a mapping.")
                    merged = values | merged
                continue
            if re.match(_ODD_SPACE, key.value):
                raise self.document.error(path, f"the key {key.value!r} begins with a space.")
            if key.value.isdecimal() and not child.value and own and node.flow_style:
                line = self.text[self.text.rfind("\n", 0, key.start_mark.index) + 1 :]
                numbers = re.finditer(r"\d+(,\d+)+", line.partition("\n")[0])
                for number in (n for n in numbers if n.start() < key.start_mark.column < n.end()):
                    raise self.document.error(
                        (*path, list(own)[-1]),
                        f"the commas in {number[0]} end the number early. Write it with no "
                        "thousands separator, and with a point for decimals.",
                    )
            where = (*path, key.value)
            earlier = self.document.lines.get(where)
            self.document.lines[where] = key.start_mark.line + 1
            if key.value in own:
                raise self.document.error(
                    where, f"this key is repeated; it is also on line {earlier}. Keep one of them."
                )
            own[key.value] = self.value(child, where)
        return merged | own

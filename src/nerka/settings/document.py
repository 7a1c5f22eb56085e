"""YAML 1.2 text as plain values, with the line of every key."""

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
    document = Document(source, has_lines=has_lines)
    yaml = YAML(typ="safe", pure=True)
    try:
        node = yaml.compose(text)
        document.value = None if node is None else _Converter(yaml, document).value(node, ())
    except MarkedYAMLError as error:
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
    def __init__(self, yaml: YAML, document: Document) -> None:
        self.yaml = yaml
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
            return [self.value(item, (*path, str(i))) for i, item in enumerate(node.value)]
        kind = str(node.tag).removeprefix(_TAG)
        if kind == "null" and not node.value and path:
            raise self.document.error(path, "it has no value. Give one, or null to remove it.")
        if kind in ("str", "timestamp", "value", "merge"):
            return node.value
        if kind not in ("null", "bool", "int", "float"):
            raise self.document.error(path, f"the tag '{kind}' is not supported. Remove it.")
        try:
            return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError):
            return node.value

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
            where = (*path, key.value)
            earlier = self.document.lines.get(where)
            self.document.lines[where] = key.start_mark.line + 1
            if key.value in own:
                raise self.document.error(
                    where, f"this key is repeated; it is also on line {earlier}. Keep one of them."
                )
            own[key.value] = self.value(child, where)
        return merged | own

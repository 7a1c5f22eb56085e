"""Building one study from layers: the files that it extends, itself, and its overrides."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nerka.errors import InputError, note, suggest
from nerka.locations import bundled_studies
from nerka.reading.text import decode, read_bytes
from nerka.settings.annual import may_have_points
from nerka.settings.document import Document, KeyPath, parse
from nerka.settings.policies import WORDS, goal_kind
from nerka.settings.stocks import DRAWN_AGES, ages_kind

LARGEST_FILE = 1_000_000
MOST_LAYERS = 50
FOLDER_STUDY = "study.yaml"
# Stands where a null removed something, until every layer is in.
_REMOVED = object()
# Their order has a meaning, as that of sectors has. A layer that names every entry sets it.
_IN_ORDER = {("fisheries",), ("summary", "benchmarks")}


def find_study(name: str | Path, folder: Path = Path()) -> Path:
    """The file for a path relative to `folder`, or else for a bundled study's name."""
    path = folder / os.path.expanduser(name)
    try:
        if path.is_file():
            return path
        if (path / FOLDER_STUDY).is_file():
            return path / FOLDER_STUDY
        if str(name) in bundled_studies():
            return bundled_studies()[str(name)]
    except OSError as error:
        raise InputError(f"cannot read the study {path}: {error.strerror}.") from None
    raise InputError(
        f"there is no study file '{path}'. Give the path of one, or a bundled study's name. "
        + suggest(str(name), bundled_studies())
    )


class Layers:
    """A study's merged values, and the documents that they came from."""

    def __init__(self, file: Path | None) -> None:
        self.documents: list[Document] = []
        self._values: dict[str, Any] = {}
        self._removed_policies: dict[str, Any] = {}
        for layer, document in reversed(list(_ancestry(file))) if file else ():
            name = layer.resolve().parent.name if layer.name == FOLDER_STUDY else layer.stem
            self._values |= {"name": name, "title": "", "description": ""}
            self._add(document, layer.parent)

    def override(self, settings: Iterable[str]) -> None:
        """Lay `KEY=VALUE` settings on top. A path in one is relative to the working folder."""
        # A `like` can start a policy afresh, so it goes before that policy's other settings.
        for setting in sorted(
            settings, key=lambda text: not re.match(r"policies\..*\.like\s*=", text)
        ):
            self.lay_over(parse_setting(setting, self._values, "--set"))

    def lay_over(self, document: Document) -> None:
        """Add a layer that is no file."""
        if "extends" in document.value:
            raise InputError(f"{document.source}: 'extends' can only be given in a study file.")
        self._add(document, Path())

    def resolve(self) -> dict[str, Any]:
        """The study's values, with each `like` spelled out and each removal carried out."""
        values = dict(self._values)
        if isinstance(policies := values.get("policies"), dict):
            done: dict[str, Any] = {}
            values["policies"] = {name: self._spell_out(name, done) for name in policies}
        resolved: dict[str, Any] = _without_removed(values)
        return resolved

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error at a key, placed in the last layer that gives the key or a section around it."""
        place = self.documents[-1].source
        for depth in range(1, len(path) + 1):
            for document in self.documents:
                if path[:depth] in document.lines:
                    place = document.place(path[:depth])
        # An override names only its own key, but can be what spoils the section around it.
        last = self.documents[-1]
        if not last.has_lines and any(key[: len(path)] == path for key in last.lines):
            place = last.source
        return InputError(f"{place}: {'.'.join(path) or 'the study'}: {message}")

    def _add(self, document: Document, folder: Path) -> None:
        self.documents.append(document)
        given = _anchor_files(document.value, folder)
        given.pop("extends", None)
        before, after = self._values.get("policies"), given.get("policies")
        if isinstance(before, dict) and isinstance(after, dict):
            for name in before.keys() & after.keys():
                if after[name] is None and isinstance(before[name], dict):
                    self._removed_policies[name] = before[name]
                elif _has_like(after[name]) and not _has_like(before[name]):
                    before[name] = {}  # Spelled out in full, it would hide all that it is now like.
        self._values = _merge(self._values, given, ())

    def _spell_out(self, name: str, done: dict[str, Any]) -> Any:
        """A policy, after each that it is like. `done` keeps those that have been spelled out."""
        policies, chain = self._values["policies"], dict[str, Any]()
        if policies[name] is _REMOVED:
            return _REMOVED
        while name not in done:
            policy = policies[name]
            policy = self._removed_policies.get(name, {}) if policy is _REMOVED else policy
            if not _has_like(policy):
                done[name] = policy
                break
            chain[name], where = policy, ("policies", name, "like")
            if (name := str(policy["like"])) not in policies:
                raise self.error(where, f"there is no policy '{name}'. {suggest(name, policies)}")
            if name in chain:
                cycle = " -> ".join((*chain, name))
                raise self.error(where, f"these form a cycle: {cycle}. Spell one of them out.")
        spelled = done[name]
        for name, policy in reversed(chain.items()):
            own = dict.fromkeys(WORDS, _REMOVED) | policy | {"like": _REMOVED}
            spelled = done[name] = _merge(spelled, own, ("policies", name))
        return spelled


def parse_setting(setting: str, values: dict[str, Any], option: str) -> Document:
    """A `KEY=VALUE` setting, as a layer to go over `values`."""
    source = f"{option} {setting}"
    key, equals, text = setting.partition("=")
    if not (equals and key.strip() and text.strip()):
        raise InputError(f"{source}: give KEY=VALUE, with no space around the '='.")
    path = _split_key(key.strip(), values, source)
    document = parse(text, source, has_lines=False)
    document.lines = {(*path, *inner): 1 for inner in [(), *document.lines]}
    for part in reversed(path):
        document.value = {part: document.value}
    return document


def _ancestry(file: Path) -> Iterator[tuple[Path, Document]]:
    """A study file, then the one that it extends, and so on."""
    seen: list[Path] = []
    while True:
        seen.append(file.resolve())
        document = parse(_text_of(file), str(file))
        if not isinstance(document.value, dict):
            raise document.error((), "a study is a mapping of keys, such as 'extends: NAME'.")
        yield file, document
        if (parent := document.value.get("extends")) is None:
            return
        if not isinstance(parent, str):
            raise document.error(("extends",), "give one bundled study's name, or one path.")
        try:
            file = find_study(parent, file.parent)
        except InputError as error:
            raise document.error(("extends",), str(error)) from None
        if file.resolve() in seen:
            cycle = " -> ".join(path.name for path in (*seen, file))
            raise document.error(("extends",), f"these form a cycle: {cycle}. Remove one link.")
        if len(seen) == MOST_LAYERS:
            raise document.error(("extends",), f"more than {MOST_LAYERS} files extend each other.")


def _text_of(file: Path) -> str:
    text = decode(content := read_bytes(file, LARGEST_FILE), str(file))
    if b"\0" not in content and (
        bad := re.search("[\udc80-\udcff]", seen := content.decode(errors="surrogateescape"))
    ):
        line = seen.count("\n", 0, bad.start()) + 1
        note(
            f"Warning: {file}, line {line}: this is not UTF-8, so the whole file was read as "
            "Windows-1252. Check the accents in its names, and save it as UTF-8."
        )
    return text


def _has_like(policy: object) -> bool:
    return isinstance(policy, dict) and policy.get("like") not in (None, _REMOVED)


def _merge(base: Any, top: Any, path: KeyPath) -> Any:
    """Mappings merge, a null removes, and anything else replaces."""
    if top is None:
        return _REMOVED
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    if may_have_points(path):
        return top  # Points are one value.
    is_goal = len(path) == 4 and path[0::2] == ("policies", "goals")
    if is_goal and top and goal_kind(top) != goal_kind(base) and not top.keys() & base.keys():
        return top
    if (
        path[0::2] == ("stocks", "ages")
        and ages_kind(top) != ages_kind(base)
        and not any(top.keys() <= own.model_fields.keys() - {k} for k, own in DRAWN_AGES.items())
    ):
        return top
    merged = {
        key: _merge(base[key], value, (*path, key)) if key in base else value
        for key, value in top.items()
    }
    in_order = path in _IN_ORDER or (path[-3:-2], path[-1:]) == (("fisheries",), ("sectors",))
    if in_order and all(key in top for key, value in base.items() if value is not _REMOVED):
        return merged | {key: _REMOVED for key in base if key not in top}
    return base | merged


def overlay(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    """One mapping laid over another, by the rules of `extends`."""
    merged: dict[str, Any] = _without_removed(_merge(base, top, ()))
    return merged


def _without_removed(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: _without_removed(item) for key, item in value.items() if item is not _REMOVED}


def _anchor_files(value: Any, folder: Path) -> Any:
    """A copy in which every `file` and `*_file` is an absolute path."""
    if isinstance(value, list):
        return [_anchor_files(item, folder) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: str((folder / os.path.expanduser(item.replace("\\", "/"))).resolve())
        if key.rpartition("_")[2] == "file" and isinstance(item, str)
        else (item if key == "where" else _anchor_files(item, folder))  # Its keys are headers.
        for key, item in value.items()
    }


def _split_key(key: str, values: Any, source: str) -> KeyPath:
    """Split a dotted key. A name with a dot is kept whole if it is quoted or already there."""
    parts = [part.strip("\"'") for part in re.findall(r""""[^"]+"|'[^']+'|[^.]+""", key)]
    if not parts:
        raise InputError(f"{source}: give a key before the '=', such as replicates=1000.")
    path: list[str] = []
    while parts:
        if isinstance(values, list):
            raise InputError(f"{source}: {'.'.join(path)} is a list. Set the whole list.")
        if may_have_points(tuple(path)):
            raise InputError(
                f"{source}: {'.'.join(path)} has points. Set them all, as in "
                "'{0: 0, 90000: 0.4}'."
            )
        known = values if isinstance(values, dict) else {}
        taken = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in known), 1)
        path.append(".".join(parts[:taken]))
        parts, values = parts[taken:], known.get(path[-1])
    return tuple(path)

"""Writing pinned candidates as a study that extends the one explored."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from nerka.errors import InputError, disk_trouble
from nerka.explorer.trials import Candidate
from nerka.locations import bundled_studies
from nerka.settings import variants
from nerka.settings.annual import may_have_points
from nerka.settings.document import KeyPath, parse
from nerka.settings.layers import Layers, find_study
from nerka.settings.policies import Policy
from nerka.settings.schema import BASE
from nerka.settings.writing import study_text
from nerka.study.load import study_of
from nerka.study.whole import Study

_MOVED = {"goals", "rules", "capacity"}


def new_name(given: object, taken: Collection[str]) -> str:
    """A name for a pin, from the page."""
    name = " ".join(given.split()) if isinstance(given, str) else ""
    if not (0 < len(name) <= 60 and name.isprintable()):
        raise InputError("Give the candidate a name, of at most 60 characters.")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"There is already a policy called {name}. Give another name.")
    return name


class Saver(NamedTuple):
    """`study` is as it was loaded from `file`. Both paths are absolute."""

    study: Study
    file: Path
    folder: Path  # where studies are saved
    replicates: int

    def save(self, name: object, pins: Mapping[str, Candidate], scenario: str = BASE) -> Path:
        """Write a new file. A `scenario` becomes its own model. Raises `InputError`."""
        name = name.strip().removesuffix(".yaml") if isinstance(name, str) else ""
        if not re.fullmatch(r"[^\W_][\w -]{0,59}(?<! )", name):
            raise InputError("Give the study a name of letters, digits, spaces, - and _.")
        if name.casefold() == self.study.name.casefold():
            raise InputError(f"{name} is this study's own name. Give another.")
        values, file = self._values(pins, scenario), self.folder / f"{name}.yaml"
        if not self._gives(parent := self._parent(), values, pins, scenario):
            raise InputError(
                f"{self.file.name} has changed since the explorer began, so the saved study would "
                "not give these numbers. Undo the change, or start the explorer again."
            )
        text = study_text({"extends": parent} | values, "Candidates from nerka explore.")
        try:
            with file.open("x", encoding="utf-8") as stream:
                stream.write(text)
        except FileExistsError:
            raise InputError(
                f"{file.name} exists, and was left as it is. Give another name."
            ) from None
        except OSError as error:
            raise InputError(f"Cannot write {file}: {disk_trouble(error)}") from None
        return file

    def _values(self, pins: Mapping[str, Candidate], scenario: str) -> dict[str, Any]:
        study, values = self.study, dict[str, Any]()
        if study.title:
            values["title"] = study.title
        if scenario != BASE:
            supposes = study.scenarios[scenario].get("description") or ""
            values |= study.scenarios[scenario] | {"scenarios": None}
            values["description"] = f"All of this is in the scenario {scenario}. {supposes}".strip()
            values |= {"backtest": {"scenarios": []}} if study.backtest else {}
            values |= {"references": None} if study.references else {}
        if self.replicates != study.replicates:
            values["replicates"] = self.replicates
        values["policies"] = {
            name: {"like": like} | _changes(_terms(study.policies[like]), _terms(own), ("", name))
            for name, (like, own) in pins.items()
        }
        return values

    def _parent(self) -> str:
        """A bundled study goes by its name, which holds on another machine too."""
        name, words = self.study.name, {"title", "description", "extends"}
        bundled = bundled_studies().get(name)
        if bundled and find_study(name, self.folder) == bundled:
            theirs = study_of(Layers(bundled))
            if theirs.model_dump(exclude=words) == self.study.model_dump(exclude=words):
                return name
        return Path(
            os.path.relpath(self.file.parent.resolve(), self.folder), self.file.name
        ).as_posix()

    def _gives(
        self, parent: str, values: dict[str, Any], pins: Mapping[str, Candidate], scenario: str
    ) -> bool:
        """Whether the file, read back, would have the model and the policies that were shown."""
        layers = Layers(find_study(parent, self.folder))
        layers.lay_over(parse(study_text(values, ""), "the saved study"))
        saved, study = study_of(layers), self.study
        shown = study if scenario == BASE else variants.scenario(study, scenario)
        keys = {*variants.OPERATING_MODEL, "seed", "years", "first_year", "summary"}
        keys |= {"scenarios"} if scenario == BASE else set()
        policies = {name: own.terms() for name, own in study.policies.items()}
        policies |= {
            name: policies[like] | own.model_dump(include=_MOVED)
            for name, (like, own) in pins.items()
        }
        return (
            saved.model_dump(include=keys) == shown.model_dump(include=keys)
            and (saved.baseline, saved.replicates) == (study.baseline, self.replicates)
            and {name: own.terms() for name, own in saved.policies.items()} == policies
        )


def _terms(policy: Policy) -> dict[str, Any]:
    own = policy.model_dump(include=_MOVED, exclude_defaults=True)
    return own | {"capacity": policy.capacity}


def _changes(before: Any, after: Any, path: KeyPath) -> Any:
    """The least layer that makes one value of the other."""
    if not (isinstance(before, dict) and isinstance(after, dict)) or may_have_points(path):
        return after
    return dict.fromkeys(key for key in before if key not in after) | {
        key: _changes(before.get(key), value, (*path, key))
        for key, value in after.items()
        if value != before.get(key)
    }

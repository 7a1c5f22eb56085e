"""From a study's name or path to a checked `Study`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from nerka.errors import InputError
from nerka.locations import DEFAULT_STUDY
from nerka.settings.consistency import inconsistencies, unmet_requirements
from nerka.settings.document import KeyPath
from nerka.settings.layers import Layers, find_study
from nerka.settings.messages import explain
from nerka.settings.variants import scenario_values
from nerka.study.whole import Study

MOST_PROBLEMS_SHOWN = 10


def load_study(study: str | Path | None = None, *, overrides: Iterable[str] = ()) -> Study:
    """Read a study file, or a bundled study by name; by default, the default study.

    `overrides` are `KEY=VALUE` strings, as for `--set`. Raises `InputError` with the
    file, line and key of whatever is wrong. The study's tables are not opened yet.

    >>> load_study(overrides=["replicates=2000"]).replicates
    2000
    """
    layers = Layers(DEFAULT_STUDY if study is None else find_study(study))
    layers.override([overrides] if isinstance(overrides, str) else overrides)
    return study_of(layers)


def study_of(layers: Layers) -> Study:
    """The checked study of some layers."""
    loaded, problems = _checked(layers.resolve())
    if loaded and not problems:
        for name in loaded.scenarios:
            problems += [
                (("scenarios", name, *path), text)
                for path, text in _scenario_problems(loaded, name)
            ]
    if loaded and not problems:
        return loaded
    lines = list(dict.fromkeys(str(layers.error(path, text)) for path, text in problems))
    if (more := len(lines) - MOST_PROBLEMS_SHOWN) > 0:
        lines[MOST_PROBLEMS_SHOWN:] = [f"... and {more} more."]
    raise InputError("\n".join(lines))


def study_from(values: dict[str, Any]) -> Study:
    """A checked study from values that a command has put together."""
    study, problems = _checked(values)
    if study is None or problems:
        raise InputError("\n".join(f"{'.'.join(path)}: {text}" for path, text in problems))
    return study


def _checked(values: dict[str, Any]) -> tuple[Study | None, list[tuple[KeyPath, str]]]:
    try:
        study = Study.model_validate(values)
    except ValidationError as error:
        return None, list(explain(error, Study))
    return study, list(inconsistencies(study)) or list(unmet_requirements(study))


def _scenario_problems(study: Study, name: str) -> list[tuple[KeyPath, str]]:
    changed, problems = _checked(scenario_values(study, name))
    for axis in ("fishery", "sector") if changed else ():
        if changed and changed.labels[axis] != study.labels[axis]:
            problems.append((("fisheries",), f"a scenario cannot add, remove or move a {axis}."))
    if changed and study.has_status and not changed.has_status:
        text = "with no floor left, status would not be measured. Keep one, as 'extinct_below: 1'."
        problems.append((("stocks",), text))
    for section in ("prices", *study.scenario_sections()) if changed else ():
        if (getattr(changed, section) is None) != (getattr(study, section) is None):
            problems.append(((section,), "a scenario can change this, but not add or remove it."))
    return problems

"""From a study's name or path to a checked `Study`."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from nerka.errors import InputError
from nerka.locations import DEFAULT_STUDY
from nerka.study.consistency import inconsistencies
from nerka.study.layers import Layers, find_study
from nerka.study.messages import explain
from nerka.study.schema import Study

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
    try:
        loaded = Study.model_validate(layers.resolve())
    except ValidationError as error:
        problems = list(explain(error))
    else:
        problems = list(inconsistencies(loaded))
        if not problems:
            return loaded
    lines = list(dict.fromkeys(str(layers.error(path, text)) for path, text in problems))
    if (more := len(lines) - MOST_PROBLEMS_SHOWN) > 0:
        lines[MOST_PROBLEMS_SHOWN:] = [f"... and {more} more."]
    raise InputError("\n".join(lines))

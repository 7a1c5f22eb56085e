"""Starting a study of one's own from a copy of another."""

import io
import os
import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from nerka.errors import InputError
from nerka.locations import bundled_studies
from nerka.reading.text import read_text
from nerka.settings.layers import FOLDER_STUDY, LARGEST_FILE, find_study
from nerka.study.load import load_study


def copy_study(source: str, folder: Path) -> Path:
    """Copy a study, with its comments and the tables that it names, and return the new file."""
    load_study(source)
    original = find_study(source)
    yaml = YAML()
    yaml.width = 1000
    yaml.indent(mapping=2, sequence=4, offset=2)
    study = yaml.load(read_text(original, LARGEST_FILE))
    study["name"] = folder.resolve().name[:60].strip()
    if (parent := study.get("extends")) and parent not in bundled_studies():
        study["extends"] = str(find_study(parent, original.parent).resolve())
    tables: dict[str, Path] = {}
    _relocate(study, original.parent, tables)
    text = io.StringIO()
    yaml.dump(study, text)
    return write_study(folder, text.getvalue(), tables)


def write_study(folder: Path, text: str, tables: dict[str, Path]) -> Path:
    """Write `study.yaml` and copies of its tables. Nothing that is there is overwritten."""
    study = folder / FOLDER_STUDY
    try:
        for name, source in tables.items():
            if not source.is_file():
                raise InputError(f"{source} does not exist. Correct the study that names it.")
            if (folder / name).exists() and not (folder / name).samefile(source):
                raise InputError(f"{folder / name} is already there. Give a new folder.")
        if study.exists():
            raise InputError(f"{study} is already there. Give a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, source in tables.items():
            (folder / name).parent.mkdir(exist_ok=True)
            if not (folder / name).exists():
                shutil.copyfile(source, folder / name)
        study.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}.") from None
    return study


def place_for(source: Path, tables: dict[str, Path]) -> str:
    """Where a table's copy goes, which is noted in `tables`. No two share a name."""
    names = (f"data/{n or ''}{source.name}" for n in range(len(tables) + 1))
    return next(name for name in names if tables.setdefault(name, source) == source)


def _relocate(values: Any, folder: Path, tables: dict[str, Path]) -> None:
    """Point each `file` at a copy in `data/`, and note the copies to make."""
    for item in values if isinstance(values, list) else ():
        _relocate(item, folder, tables)
    if not isinstance(values, dict):
        return
    for key, value in values.items():
        if key == "file" and isinstance(value, str):
            if value in tables and not (folder / value).exists():
                continue  # an alias of a mapping that has been done
            values[key] = place_for((folder / os.path.expanduser(value)).resolve(), tables)
        elif key != "where":
            _relocate(value, folder, tables)

"""Content keys: short hashes of the settings, data and source code that decide a result."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

from nerka.locations import PACKAGE, cache_folder

# Parsing the source would cost every job a fifth of a second. A test holds the two to agree.
_IMPORT = re.compile(r"^ *from (nerka[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def content_key(*parts: object) -> str:
    """A hash of JSON-like values, in which the order of a mapping's keys does not count."""
    text = json.dumps(parts, sort_keys=True, allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def code_key(name: str) -> str:
    """The `source_key` for 'module' or 'module:function'."""
    return source_key(name.partition(":")[0])


def machine_code_folder(module: str) -> Path:
    """Where numba keeps a module's functions. Its own check misses a callee in another file."""
    return cache_folder() / "kernels" / source_key(module)


def is_kept(folder: Path, function: str = "*") -> bool:
    """Whether such a folder has a function's machine code, or any."""
    return any(folder.glob(f"*/*.{function}-*.nbc"))


@cache
def package_key() -> str:
    """A hash of every nerka module."""
    files = sorted(PACKAGE.rglob("*.py"))
    return content_key([hashlib.sha256(file.read_bytes()).hexdigest() for file in files])


@cache
def source_key(module: str) -> str:
    """A hash of a nerka module and of every nerka module that it imports, however deeply."""
    hashes: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in hashes and (found := _read_module(name)):
            hashes[name], imports = found
            waiting.extend(imports)
    if not hashes:
        raise ModuleNotFoundError(module)
    return content_key(hashes)


@cache
def _read_module(name: str) -> tuple[str, list[str]] | None:
    """A module's hash and the names that it imports; None if nerka has no such module."""
    top, *parts = name.split(".")
    if top != "nerka" or not parts:
        return None
    file = Path(PACKAGE, *parts).with_suffix(".py")
    if not file.is_file():
        return None
    source = file.read_bytes()
    imports = []
    for module, names in _IMPORT.findall(source.decode()):
        imports += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return hashlib.sha256(source).hexdigest(), imports

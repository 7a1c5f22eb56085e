"""Where nerka's own files are, in a checkout and in an installed wheel alike."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the Snakefile, workflow, config and data inside the package.
BUNDLE = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parents[1]
DEFAULT_STUDY = BUNDLE / "config" / "config.yaml"


def bundled_studies() -> dict[str, Path]:
    """The study files that come with nerka, by name."""
    files = (BUNDLE / "config" / "studies").glob("*.yaml")
    return dict(sorted((file.stem, file) for file in files))


def cache_folder() -> Path:
    """The folder for compiled code and downloads. It is safe to delete."""
    if chosen := os.environ.get("NERKA_CACHE"):
        return Path(chosen).expanduser().absolute()
    return _users_folder("XDG_CACHE_HOME", ".cache") / "nerka"


def environment_for_jobs(otherwise: Path) -> dict[str, str]:
    """Variables that give nerka and its libraries somewhere to write, even if home is read-only."""
    cache = cache_folder() if _is_writable(cache_folder()) else otherwise
    found = {"NERKA_CACHE": str(cache)}
    for variable, name in (("XDG_CACHE_HOME", ".cache"), ("XDG_CONFIG_HOME", ".config")):
        if not _is_writable(_users_folder(variable, name)):
            found[variable] = str(cache / "libraries")
        elif variable in os.environ:
            found[variable] = os.environ[variable]
    return found


def _users_folder(variable: str, name: str) -> Path:
    return Path(os.environ.get(variable) or Path(os.path.expanduser("~"), name))


def _is_writable(folder: Path) -> bool:
    existing = next(each for each in (folder, *folder.parents) if os.path.exists(each))
    return existing.is_dir() and os.access(existing, os.W_OK)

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
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "nerka"

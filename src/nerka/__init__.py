"""Choose salmon harvest policies by simulating day-by-day fishery management.

The names here are the public interface. Every submodule is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nerka.errors import InputError, RunError
from nerka.version import __version__ as __version__

if TYPE_CHECKING:
    from nerka.api import draw_futures, fit, run, simulate, summarize
    from nerka.cube import open_cube
    from nerka.history import History
    from nerka.study.load import load_study

__all__ = [
    "History",
    "InputError",
    "RunError",
    "draw_futures",
    "fit",
    "load_study",
    "open_cube",
    "run",
    "simulate",
    "summarize",
]

# Loaded on first use, so that the command line and the jobs import only what they need.
_HOMES = {
    "History": "history",
    "open_cube": "cube",
    "load_study": "study.load",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'nerka' has no attribute '{name}'")
    return getattr(import_module(f"nerka.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

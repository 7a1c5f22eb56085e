"""A user's goal function, loaded as ordinary Python and afresh for each use."""

import hashlib
import importlib
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from nerka.case import Case
from nerka.errors import RunError, suggest
from nerka.fitting.curves import Floats
from nerka.history import History
from nerka.locations import PACKAGE, cache_folder
from nerka.settings.policies import GoalFunction

MODULE = "__nerka_policy__"
_SYSTEM = (
    "/usr/lib",
    "/usr/share",
    "/etc",
    "/proc",
    "/sys",
    "/dev",
    Path(sys.base_prefix, "share"),
)
# The working folder and the loaded modules belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()
_watching = threading.local()


class Loaded:
    """Whatever the function and its own modules remember lasts only as long as this does."""

    def __init__(self, function: GoalFunction) -> None:
        self.function, self.file = function, Path(function.file or "the study").absolute()
        self._who = f"the function '{function.name}' in {self.file.name}"
        self._opened: set[str] = set()
        self._call: Callable[[History], object] | None = None

    def goals(self, history: History) -> dict[str, Floats]:
        """A year's goals, checked. Any fault of the user's is a `RunError` that says where."""
        try:
            with self._watched():
                self._call = self._call or self._load()
                given = self._call(history)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" at line {f.lineno}" for f in frames if f.filename == str(self.file)]
            raise RunError(
                f"{self._who} failed{''.join(lines[-1:])}, for {history.year}: "
                f"{type(error).__name__}: {error}"
            ) from None
        return _checked(given, history, self._who)

    def uses(self) -> dict[str, str]:
        """The SHA-256 of each of the user's files that it has imported or read, by its path."""
        files = {*self._opened, *_own_modules().values()}
        folder, found = self.file.parent, {}
        for file in sorted(map(Path, files)):
            if file != self.file and file.is_file() and _is_the_users(str(file)):
                status = file.stat()
                name = file.relative_to(folder) if file.is_relative_to(folder) else file
                found[str(name)] = _sha256(file, status.st_size, status.st_ctime_ns)
        return found

    def check_uses(self) -> None:
        """Refuse a result that rests on a file which is not in its key."""
        if (keyed := self.function.uses) is None:
            return
        for name, sha256 in self.uses().items():
            if name not in keyed:
                raise RunError(
                    f"{self._who} read {name}, and did not when it was tried, so a change to that "
                    f"file would go unseen. Read or import it at the top of {self.file.name}."
                )
            if keyed[name] != sha256:
                raise RunError(f"{name}, which {self._who} reads, has changed since the run began.")

    def _load(self) -> Callable[[History], object]:
        module = sys.modules[MODULE] = ModuleType(MODULE)
        module.__file__ = str(self.file)
        exec(compile(self.function.source or "", self.file, "exec"), vars(module))
        if not callable(found := vars(module).get(self.function.name)):
            raise NameError(f"it defines no function '{self.function.name}'")
        call: Callable[[History], object] = found
        return call

    @contextmanager
    def _watched(self) -> Iterator[None]:
        _hear_of_opens()
        _watching.opened = self._opened
        try:
            yield
        finally:
            _watching.opened = None


@contextmanager
def loaded(function: GoalFunction) -> Iterator[Loaded]:
    """The function, with its folder as the working folder and its neighbours importable."""
    with _ONE_AT_A_TIME, ExitStack() as stack:
        own = Loaded(function)
        with suppress(OSError):  # One that uses no other file can do without its folder.
            stack.enter_context(chdir(own.file.parent))
        path, writes, earlier = sys.path[:], sys.dont_write_bytecode, _forget_own_modules()
        # After the libraries, so that a user's random.py cannot break one.
        libraries = [entry for entry in path if not _is_the_users(os.path.abspath(entry))]
        sys.path[:], sys.dont_write_bytecode = [*libraries, str(own.file.parent), *path], True
        importlib.invalidate_caches()
        try:
            yield own
        finally:
            _forget_own_modules()
            sys.modules.update(earlier)
            sys.path[:], sys.dont_write_bytecode = path, writes


def history_of(
    case: Case,
    forecast: Floats,
    catch: Floats,
    counted: Floats,
    goal: Floats,
    annual: tuple[Floats, Floats],
) -> History:
    """From arrays by stock, and the `annual` forecast and catch by fishery, each on its last axis.

    The function may do as it likes with its copies.
    """
    stocks, fisheries = case.study.labels["stock"], case.study.labels["fishery"]

    def by_stock(values: Floats, names: list[str] = stocks) -> dict[str, Floats]:
        return {name: values[..., index].astype(float) for index, name in enumerate(names)}

    start = {stock: np.tile(case.start[stock], (len(catch), 1)) for stock in stocks}
    return History(
        year=case.first_year + catch.shape[1],
        forecast=by_stock(forecast),
        escapement={s: np.hstack([start[s], own]) for s, own in by_stock(counted).items()},
        catch=by_stock(catch),
        run=by_stock(catch + counted),
        goal=by_stock(goal),
        fishery_forecast=by_stock(annual[0], fisheries),
        fishery_catch=by_stock(annual[1], fisheries),
    )


def _own_modules() -> dict[str, str]:
    """Each one's file, or for a package with no `__init__.py` its folder."""
    found = {}
    for name, module in sys.modules.copy().items():
        if type(module) is ModuleType and "main__" not in name:  # Asking a lazy one can load it.
            values = vars(module)
            place = values.get("__file__") or next(iter(values.get("__path__", ())), "")
            if name == MODULE or (place and _is_the_users(place)):
                found[name] = place
    return found


def _forget_own_modules() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in _own_modules()}


@cache
def _is_the_users(file: str) -> bool:
    """Whether a file is neither Python's, nor a library's, nor the system's."""
    path, home = Path(file), Path(os.path.expanduser("~"))
    theirs = (Path(os.__file__).parent, PACKAGE, home / ".cache", home / ".config", cache_folder())
    return not (
        {"site-packages", "dist-packages", "__pycache__"} & set(path.parts)
        or any(path.is_relative_to(str(root)) for root in (*theirs, *_SYSTEM))
    )


@cache
def _hear_of_opens() -> None:
    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "sqlite3.connect"):
            return
        opened, file = getattr(_watching, "opened", None), arguments[0]
        to_write = event == "open" and arguments[2] & os.O_WRONLY
        if opened is not None and not (isinstance(file, int) or to_write):
            opened.add(os.path.abspath(os.fsdecode(file)))

    sys.addaudithook(hear)


@lru_cache(maxsize=256)
def _sha256(file: Path, *_: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _checked(given: object, history: History, who: str) -> dict[str, Floats]:
    replicates = len(next(iter(history.forecast.values())))
    if not isinstance(given, Mapping):
        raise RunError(f"{who} returned {type(given).__name__}. Return a dict of goals by stock.")
    goals = {}
    for stock, value in given.items():
        if stock not in (known := [*history.forecast, *history.fishery_forecast]):
            raise RunError(f"{who} gave a goal for '{stock}'. {suggest(str(stock), known)}")
        try:
            goals[stock] = np.broadcast_to(np.asarray(value, float), replicates)
        except (ValueError, TypeError):
            raise RunError(
                f"{who} must give {stock} one number, or one for each replicate."
            ) from None
        for bad in goals[stock][~((goals[stock] >= 0) & (goals[stock] <= 1e12))][:1]:
            noun = "catch" if stock in history.fishery_forecast else "goal"
            raise RunError(
                f"{who} gave {stock} a {noun} of {bad:g} for {history.year}. "
                f"A {noun} cannot be negative, missing or infinite."
            )
    return goals

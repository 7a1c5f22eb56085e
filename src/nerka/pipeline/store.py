"""Writing results so that a half-made or damaged one is never taken for a whole one.

A result is a set of files and a *seal*, which records the result's key, what it was made
from, and each file's size and checksum. Files are made in a scratch folder and then renamed.
"""

import filecmp
import json
import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypedDict

from zlib_ng.zlib_ng import crc32  # zlib's own sums, nine times as fast

from nerka.errors import RunError
from nerka.keys import content_key
from nerka.pipeline.layout import TALLY

SEAL = "seal.json"
NOT_MADE, INPUTS_CHANGED = "not made yet", "what it was made from has changed"
_LITTER = (".snakemake_timestamp", ".DS_Store", "Thumbs.db")
Checksums = dict[str, list[int]]  # by relative path: size and CRC-32


class Seal(TypedDict):
    """What a seal file holds."""

    key: str
    made_from: str
    files: Checksums


class Draft(NamedTuple):
    """A result being written."""

    folder: Path
    known: Checksums

    def write(self, name: str, content: memoryview) -> None:
        """Add a file whose checksum need not be read back."""
        (self.folder / name).write_bytes(content)
        self.known[name] = [content.nbytes, crc32(content)]

    def link(self, source: str, name: str, checksum: list[int]) -> None:
        """Add a sealed file to an existing folder, with no copy if the file system allows."""
        target = f"{self.folder}/{name}"  # A cube has too many files to make a `Path` of each.
        try:
            os.link(source, target)
        except OSError:
            shutil.copyfile(source, target)
        self.known[name] = checksum


class Place(NamedTuple):
    """Where a result lives. It has a folder to itself if its seal is in that folder."""

    folder: Path
    seal_file: Path
    key: str

    def seal(self) -> Seal | None:
        """The seal, unless it is missing or unreadable."""
        try:
            found = json.loads(self.seal_file.read_bytes())
            return Seal(key=found["key"], made_from=found["made_from"], files=dict(found["files"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def checksums(self) -> Checksums:
        """The sealed files, if any."""
        return seal["files"] if (seal := self.seal()) else {}

    def fingerprint(self) -> str:
        """A hash of the sealed content, for the results that are made from it."""
        return content_key(self.checksums())

    def fault(self, made_from: str) -> str | None:
        """Why the result must be made, or None if it is whole and current."""
        seal = self.seal()
        if seal is None or seal["key"] != self.key:
            return NOT_MADE
        if seal["made_from"] != made_from:
            return INPUTS_CHANGED
        try:
            sealed_at = self.seal_file.stat().st_mtime_ns
            for name, checksum in seal["files"].items():
                status = os.stat(path := f"{self.folder}/{name}")
                # Reading everything would make each rerun slow, so only touched files are read.
                if status.st_size != checksum[0] or (
                    status.st_mtime_ns > sealed_at and _checksum(Path(path)) != checksum
                ):
                    return "a file is damaged"
        except OSError:
            return "a file is missing"
        return None

    @contextmanager
    def writing(self, scratch: Path, made_from: str) -> Iterator[Draft]:
        """Give a folder to write in, and if all goes well seal it and put it in place."""
        draft = Draft(scratch / f"draft-{os.urandom(12).hex()}", {})
        draft.folder.mkdir()  # with the user's usual permissions, which `mkdtemp` would not give
        old = draft.folder.with_suffix(".old")
        try:
            yield draft
            skip = len(str(draft.folder)) + 1
            walk = os.walk(draft.folder)
            names = sorted(os.path.join(top, name)[skip:] for top, _, own in walk for name in own)
            files = {n: draft.known.get(n) or _checksum(draft.folder / n) for n in names}
            seal = json.dumps(Seal(key=self.key, made_from=made_from, files=files))
            (draft.folder / SEAL).write_text(seal)
            self.seal_file.parent.parent.mkdir(parents=True, exist_ok=True)
            if self.seal_file.parent == self.folder:
                self._replace_folder(draft.folder, old)
            else:
                self._merge_files(draft.folder, names)
            with (scratch / TALLY).open("ab") as tally:
                tally.write(b".")
        finally:
            for left in filter(os.path.lexists, (draft.folder, old)):
                shutil.rmtree(left, ignore_errors=True)

    def _replace_folder(self, draft: Path, old: Path) -> None:
        with suppress(FileNotFoundError):
            self.folder.rename(old)
        try:
            draft.rename(self.folder)
        except OSError:
            if self.seal() is None:  # Otherwise a task that was run twice has just done this.
                raise

    def _merge_files(self, draft: Path, names: list[str]) -> None:
        self.discard()
        for name in names:
            if os.path.lexists(there := f"{self.folder}/{name}") and not (
                os.path.isfile(there) and filecmp.cmp(there, draft / name, False)
            ):
                raise not_ours(Path(there))
        # The seal goes first: it then lists every file that a crash could leave in the folder.
        self.seal_file.parent.mkdir(exist_ok=True)
        (draft / SEAL).replace(self.seal_file)
        for top in sorted({name.partition("/")[0] for name in names}):
            if not (self.folder / top).exists():
                (draft / top).rename(self.folder / top)
        for name in names:
            if os.path.exists(f"{draft}/{name}"):
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).replace(self.folder / name)

    def strangers(self, names: Iterable[str]) -> Iterator[Path]:
        """Files that are not sealed, in any of those outputs that is a folder and so goes whole."""
        sealed = self.checksums()
        for file in (file for name in names if sealed for file in (self.folder / name).rglob("*")):
            if (
                file.name not in _LITTER
                and file.relative_to(self.folder).as_posix() not in sealed
                and file.is_file()
            ):
                yield file

    def discard(self, also: Iterable[str] = ()) -> int:
        """Delete the sealed files and those `also` named. Returns the bytes freed."""
        names = [PurePosixPath(name) for name in (*self.checksums(), *also)]
        names = [n for n in names if n.parts and not n.is_absolute() and ".." not in n.parts]
        freed = 0
        for file in [*(self.folder / name for name in names), self.seal_file]:
            with suppress(FileNotFoundError, NotADirectoryError):
                status = file.lstat()
                (shutil.rmtree if stat.S_ISDIR(status.st_mode) else os.unlink)(file)
                freed += status.st_size if status.st_nlink == 1 else 0
        for folder in sorted({folder for name in names for folder in name.parents}, reverse=True):
            with suppress(OSError):  # It is not empty.
                (self.folder / folder).rmdir()
        return freed


def not_ours(file: Path) -> RunError:
    """The error for a user's file where a result should go."""
    return RunError(f"nerka has no record of writing {file}, and will not overwrite it. Move it.")


def write_atomically(file: Path, text: str, scratch: Path) -> None:
    """Replace a small file in one step."""
    draft = scratch / file.name
    draft.write_text(text, encoding="utf-8")
    draft.replace(file)


def _checksum(file: Path) -> list[int]:
    size = crc = 0
    with file.open("rb") as stream:
        while piece := stream.read(1 << 22):
            size, crc = size + len(piece), crc32(piece, crc)
    return [size, crc]

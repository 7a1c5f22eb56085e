"""The files of one study, and what the user should be told of them."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from nerka.errors import InputError
from nerka.reading.options import Options
from nerka.reading.sheets import LARGEST_FILE
from nerka.reading.text import read_bytes
from nerka.sources import locate
from nerka.study.files import TableFile


@dataclass
class Shelf:
    """It notes the hash of every file that is opened."""

    hashes: set[tuple[str, str]] = field(default_factory=set)  # name and SHA-256
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def open(self, table: TableFile) -> tuple[Path, Options]:
        """A table's path, and the reader's options for it."""
        file = locate(table.file)
        name = file.name if isinstance(table.file, str) else table.file.name
        self.hashes.add((name, hashlib.sha256(read_bytes(file, LARGEST_FILE)).hexdigest()))
        given = table.model_dump(include=set(Options.__dataclass_fields__))
        return file, Options(**given, in_study=True)


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put a study's key before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None

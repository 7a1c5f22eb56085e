"""The files of one study, and what the user should be told of them."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from nerka.errors import InputError, listing
from nerka.reading.daily import Daily, read_daily
from nerka.reading.draws import read_draws
from nerka.reading.options import Options, Part
from nerka.reading.records import Records
from nerka.reading.sheets import LARGEST_FILE
from nerka.reading.tables import read_one
from nerka.reading.text import read_bytes
from nerka.settings.files import Download, TableFile
from nerka.settings.schema import Study
from nerka.settings.stocks import Table
from nerka.sources import locate

Read = TypeVar("Read")


@dataclass
class Shelf:
    """It notes the hash of every file that is opened."""

    hashes: set[tuple[str, str]] = field(default_factory=set)  # name and SHA-256
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)  # warnings that leave the answer as it is
    _read: dict[str, Any] = field(default_factory=dict)

    def records(self, study: Study) -> dict[str, Records]:
        """The table of each stock that has one."""
        found = {}
        for name, stock in sorted(study.stocks.items()):
            if stock.data:
                with under(f"stocks.{name}.data.file"):
                    found[name] = self._once(stock.data, partial(read_one, name=name), name)
        return found

    def daily(self, study: Study) -> Daily:
        """The table of daily counts."""
        observed = study.arrivals.observed
        assert observed is not None
        names = [observed.stock_names.get(name, name) for name in study.stocks]
        only = names[0] if len(names) == 1 else ""
        return self._once(observed, partial(read_daily, kind=observed.kind, only_stock=only), only)

    def draws(self, study: Study) -> dict[str, dict[str, list[float]]]:
        """The draws of each stock that has its own."""
        found = {}
        for name, stock in sorted(study.stocks.items()):
            if own := stock.draws:
                with under(f"stocks.{name}.draws.file"):
                    table = self._once(own.model_copy(update={"stock": None}), read_draws)
                    if not table.stocks[0] and study.draw_stream(name) != name:
                        raise InputError(
                            f"{table.source} serves several stocks. Add a 'stock' column."
                        )
                    found[name] = table.of(own.stock or name)
                if odd := [
                    h for h in table.unused if re.search("beta|phi|dev|resid|rho", h.lower())
                ]:
                    self.warnings.append(f"{table.source}: {listing(odd)} is not used.")
                self.warnings += [
                    f"{table.source}: every row is used as a draw, whatever its '{header}'."
                    for header in table.labels
                ]
        return found

    def _once(
        self, table: TableFile, read: Callable[[Path, Options], Read], name: str = ""
    ) -> Read:
        if (key := name + table.model_dump_json()) not in self._read:
            self._read[key] = read(*self.open(table))
        return cast(Read, self._read[key])

    def open(self, table: TableFile) -> tuple[Path, Options]:
        """A table's path, and the reader's options for it."""
        file = self._located(table.file)
        given = table.model_dump(include=set(Options.__dataclass_fields__), exclude_none=True)
        if isinstance(table, Table):
            given["join"] = [
                Part(self._located(part.file) if part.file else file, part.sheet)
                for part in table.join
            ]
        return file, Options(**given, in_study=True)

    def _located(self, named: str | Download) -> Path:
        file = locate(named)
        name = file.name if isinstance(named, str) else named.name
        self.hashes.add((name, hashlib.sha256(read_bytes(file, LARGEST_FILE)).hexdigest()))
        return file


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put a study's key before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None

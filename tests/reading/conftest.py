import csv
import re
import shlex
from typing import NamedTuple

import pytest

from nerka import InputError
from nerka.cli import app
from nerka.reading.options import Options
from nerka.reading.tables import read_one


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (file := tmp_path / "t.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_one(file, Options(**options))

    return read


class Said(NamedTuple):
    out: str
    notes: str
    error: str

    @property
    def pairs(self):
        rows = list(csv.reader(self.out.splitlines()))[1:]
        return [tuple(round(float(cell), 6) for cell in row[1:]) for row in rows]

    @property
    def warnings(self):
        return [line for line in self.notes.splitlines() if line.startswith("Warning")]

    @property
    def advice(self):
        """Each option that the error, or else a warning, suggests, as a shell would split it."""
        found = re.findall(
            r"""--[a-z]+ (?:"[^"]*"|'[^']*'|[^\s,;]*[^\s,;.])""", self.error or self.warnings[0]
        )
        return [shlex.split(option) for option in found]


@pytest.fixture
def nerka(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a folder that holds the files given by keyword."""
    monkeypatch.chdir(tmp_path)

    def nerka(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        error = ""
        try:
            app(list(map(str, arguments)), standalone_mode=False, obj=[])
        except InputError as refusal:
            error = str(refusal)
        return Said(*capsys.readouterr(), error)

    return nerka

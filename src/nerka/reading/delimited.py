"""CSV, and text with other separators."""

import csv
import io
import re
from collections import Counter

from nerka.errors import InputError
from nerka.reading.sheets import Cell, Sheet, check_size

SEPARATORS = (",", ";", "\t", "|")


def read_delimited(text: str, source: str) -> Sheet:
    """A text file's one sheet."""
    check_size(source, text.count("\n"), 0, 0)
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: dict[int, list[Cell]] = {}
    cells = number = 0
    try:
        for row in reader:
            first, number = number + 1, reader.line_num
            cells += len(row)
            check_size(source, 0, len(row), cells)
            if number - first > 4:
                raise InputError(
                    f"{source}, row {first}: a quotation mark is not closed. Close it."
                )
            if any(stripped := [cell.strip() for cell in row]):
                rows[first] = list(stripped)
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: this is not a table ({error}).") from None
    return Sheet(source, rows, separator)


def _separator(text: str) -> str:
    """The mark that divides the most lines alike. A comma may be a decimal mark, so it yields."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n")[:300]]
    lines = [line for line in lines if line.strip()]

    def agreement(mark: str) -> int:
        counts = Counter(line.count(mark) for line in lines if mark in line)
        return max(counts.values(), default=0)

    best = max(SEPARATORS, key=lambda mark: (agreement(mark), mark != ","))
    spaced = Counter(len(line.split()) for line in lines if len(line.split()) > 1)
    only_spaces = agreement(best) < len(lines) / 4 and max(spaced.values(), default=0) > 1
    return " " if only_spaces else best

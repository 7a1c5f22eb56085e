"""A file's bytes as text, whatever it was saved with."""

import codecs
import os
import unicodedata
from pathlib import Path

from nerka.errors import InputError
from nerka.locations import BUNDLE

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(file: Path, limit: int) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    try:
        if not file.is_file():
            found = "is not a file" if file.exists() else "does not exist"
            own = BUNDLE / "data" / file.name
            hint = f" nerka's own file of that name is {own}." * os.path.isfile(own)
            raise InputError(f"{file} {found}. Check the path.{hint}")
        with file.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}.") from None
    if len(content) > limit:
        raise InputError(
            f"{file} is {file.stat().st_size / 1e6:,.1f} MB, and the limit for this kind of file "
            f"is {limit / 1e6:g} MB. Check that it is the right one."
        )
    return content


def read_text(file: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes."""
    return decode(read_bytes(file, limit), str(file))


def decode(content: bytes, source: str) -> str:
    """Text with plain line ends and composed accents.

    Bytes that are neither marked nor UTF-8 are read as Windows-1252. Digits read the same
    in every code page, so a wrong guess can only spoil a name, which then matches nothing.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or "cp1252", errors="replace")
    text = text.rstrip("\x1a").replace("\ufeff", "")
    if any(character < "\t" for character in set(text)):
        raise InputError(f"{source} is not text. Save it as plain text in UTF-8.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)

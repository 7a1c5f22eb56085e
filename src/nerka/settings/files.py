"""How a study names a file: by its path, or by its address and hash."""

from typing import Annotated, Literal
from urllib.parse import unquote, urlsplit

from pydantic import Discriminator, Tag, field_validator

from nerka.settings.base import Section


class Download(Section):
    """A public file. It is fetched once, and used only if its hash is right."""

    url: str
    """Its http or https address, which ends in the file's name."""
    sha256: str
    """The SHA-256 of its content."""

    @field_validator("url")
    @classmethod
    def _names_a_file(cls, url: str) -> str:
        parts, name = urlsplit(url), _name_in(url)
        plain = name.isprintable() and name.strip(".") and not set(name) & set("/\\{}")
        if parts.scheme not in ("http", "https") or not parts.hostname or not plain:
            raise ValueError(
                f"found '{url}'. Give an http or https address that ends in a file name"
            )
        return url

    @field_validator("sha256")
    @classmethod
    def _is_a_hash(cls, sha256: str) -> str:
        if len(sha256) != 64 or set(sha256.lower()) - set("0123456789abcdef"):
            raise ValueError(f"found '{sha256}'. Give the 64 characters that sha256sum prints")
        return sha256.lower()

    @property
    def name(self) -> str:
        """The file's name."""
        return _name_in(self.url)


def _name_in(url: str) -> str:
    return unquote(urlsplit(url).path.rpartition("/")[2])


File = Annotated[
    Annotated[str, Tag("<path>")] | Annotated[Download, Tag("<download>")],
    Discriminator(lambda value: "<download>" if isinstance(value, dict | Download) else "<path>"),
]


class TableFile(Section):
    """A table in a file."""

    file: File
    """A CSV file, a workbook or an R file: its path, relative to the study file, or its address."""
    sheet: str | None = None
    """The sheet, or the R data frame. Default: the only one, or the one named after the stock."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the numbers do not show it."""


class CountsFile(TableFile):
    """A table that counts fish."""

    units: Literal["fish", "thousands", "millions"] | None = None
    """What the table counts in. Default: fish, unless the table suggests otherwise."""

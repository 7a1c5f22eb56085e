"""Finding the file that a study names: on the disk, in a mirror, in the cache, or by download.

`python -m nerka.sources URL SHA256 FAILURE_FILE` is what the `fetch` rule runs.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from nerka.errors import InputError
from nerka.locations import cache_folder
from nerka.reading.sheets import LARGEST_FILE
from nerka.settings.files import Download

MIRROR = "NERKA_DATA_MIRROR"
TIMEOUT_SECONDS = 20


def downloads_in(value: object) -> Iterator[Download]:
    """Every public file that a study, or any part of it, names."""
    if isinstance(value, Download):
        yield value
    elif isinstance(value, BaseModel | dict):
        for part in dict(value).values():
            yield from downloads_in(part)


def place_of(source: Download) -> Path:
    """Where a public file is, or will be."""
    if mirror := os.environ.get(MIRROR):
        return Path(mirror).expanduser().absolute() / source.name
    return cache_folder() / "downloads" / f"{source.sha256[:16]}-{source.name}"


def to_download(sources: Iterable[Download]) -> list[Download]:
    """Those that the cache lacks. A mirror must have them all, for nothing is fetched beside it."""
    lacking = [s for s in dict.fromkeys(sources) if _sha256(place_of(s)) != s.sha256]
    if lacking and os.environ.get(MIRROR):
        lines = [
            f"  {place_of(s)} {'has another SHA-256' if place_of(s).exists() else 'is missing'}"
            f": {s.url}"
            for s in lacking
        ]
        raise InputError(
            "\n".join([f"the folder in {MIRROR} lacks files. Put these there:", *lines])
        )
    return lacking


def locate(file: str | Download) -> Path:
    """The path of a study's file, downloading it first if need be."""
    if isinstance(file, str):
        return Path(file)
    for source in to_download([file]):
        download(source)
    return place_of(file)


def fetch_all(sources: Iterable[Download]) -> None:
    """Download whichever are lacking."""
    sources = list(sources)
    try:
        for source in to_download(sources):
            download(source)
    except DownloadError as error:
        raise by_hand(str(error), sources) from None


class DownloadError(InputError):
    """A download failed."""


def by_hand(failure: str, sources: Iterable[Download]) -> InputError:
    """A failed download's error, with how to do without a network."""
    lines = [f"  {source.name}  from  {source.url}" for source in to_download(sources)]
    advice = (
        f"Or put these files in one folder, under these names, and set {MIRROR} to that folder:"
    )
    return InputError("\n".join([failure, advice, *lines]))


def download(source: Download) -> None:
    """Fetch a file into the cache. A failure leaves nothing behind."""
    import pooch
    import requests

    target = place_of(source)
    pooch.get_logger().setLevel("WARNING")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch, _progress(source) as bar:
            fetch = pooch.HTTPDownloader(
                progressbar=bar, timeout=TIMEOUT_SECONDS, chunk_size=1 << 16
            )
            file = Path(pooch.retrieve(source.url, None, "file", scratch, downloader=fetch))
            if (found := _sha256(file)) != source.sha256:
                raise DownloadError(
                    f"{source.url} has the SHA-256 {found}, and the study expects {source.sha256}. "
                    "The file has changed, or the study's hash is wrong. Check them."
                )
            file.replace(target)
    except requests.HTTPError as error:
        status = f"{error.response.status_code} {error.response.reason}"
        raise DownloadError(f"{source.url} gave the error {status}. Check the address.") from None
    except (requests.ConnectionError, requests.Timeout):
        raise DownloadError(
            f"cannot reach {source.url}. Check the network, and try again."
        ) from None
    except requests.RequestException:
        raise DownloadError(f"the download of {source.url} was cut off. Try again.") from None
    except OSError as error:
        raise DownloadError(f"cannot write {target}: {error.strerror}. Free some space.") from None


def _progress(source: Download) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        def __bool__(self) -> bool:
            return True  # tqdm has no answer until it knows its total, and pooch asks before.

        def update(self, n: float | None = 1) -> None:
            super().update(n)
            if max(self.n, self.total or 0) > 1.01 * LARGEST_FILE:
                raise DownloadError(f"{source.url} is past the limit of {LARGEST_FILE / 1e6:g} MB.")

    return Bar(desc=source.name, unit="B", unit_scale=True, mininterval=0.5)


def _sha256(file: Path) -> str | None:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


if __name__ == "__main__":
    url, sha256, failure_file = sys.argv[1:]
    try:
        download(Download(url=url, sha256=sha256))
    except DownloadError as failure:
        Path(failure_file).write_text(str(failure), encoding="utf-8")
        sys.exit(1)

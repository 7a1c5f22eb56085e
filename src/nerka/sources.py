"""Finding the file that a study names: on the disk, in a mirror, in the cache, or by download."""

import hashlib
import os
import re
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from nerka.errors import InputError, disk_trouble, note
from nerka.locations import cache_folder
from nerka.reading.sheets import LARGEST_FILE
from nerka.settings.files import Download

MIRROR = "NERKA_DATA_MIRROR"
TIMEOUT_SECONDS = 20
PAUSES_SECONDS = (1, 3)  # before each further try


def downloads_in(value: object) -> Iterator[Download]:
    """Every public file that a study, or any part of it, names."""
    if isinstance(value, Download):
        yield value
    elif isinstance(value, BaseModel | dict):
        for part in dict(value).values():
            yield from downloads_in(part)
    elif isinstance(value, list):
        for part in value:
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
    fetch_all([file])
    return place_of(file)


def fetch_all(sources: Iterable[Download]) -> None:
    """Download whichever are lacking. A failure says how to do without a network."""
    lacking = to_download(sources)
    try:
        for source in lacking:
            _download_patiently(source)
    except _DownloadError as error:
        lines = [f"  {source.name}  from  {source.url}" for source in to_download(lacking)]
        advice = f"Or put these files in one folder, under these names, and set {MIRROR} to it:"
        raise InputError("\n".join([str(error), advice, *lines])) from None


class _DownloadError(Exception):
    """A download failed."""


class _PassingError(_DownloadError):
    """Another try might succeed."""


def _download_patiently(source: Download) -> None:
    for pause in PAUSES_SECONDS:
        try:
            return _download(source)
        except _PassingError:
            note(f"{source.name} did not come. Trying again in {pause} s.")
            time.sleep(pause)
    return _download(source)


def _download(source: Download) -> None:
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
                raise _DownloadError(
                    f"{source.url} has the SHA-256 {found}, and the study expects {source.sha256}. "
                    "The file has changed, or the study's hash is wrong. Check them."
                )
            file.replace(target)
    except requests.RequestException as error:
        raise _explained(source.url, error) from None
    except OSError as error:
        raise _DownloadError(
            f"cannot write {target}: {disk_trouble(error)} NERKA_CACHE can name another folder."
        ) from None


def _explained(url: str, error: Any) -> _DownloadError:
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and (response := error.response) is not None:
        gave = f"{url} gave the error {response.status_code} {response.reason}."
        if response.status_code >= 500 or response.status_code in (408, 429):
            return _PassingError(f"{gave} The server is down or busy. Try again later.")
        if response.status_code in (401, 403, 407):
            return _DownloadError(f"{gave} The server, or a proxy, does not let us have it.")
        return _DownloadError(f"{gave} Check the address.")
    if found := re.search(r"certificate verify failed: ([^(]*)", str(error)):
        return _DownloadError(
            f"the certificate of {url} is not trusted ({found[1].strip(' .')}). If your network "
            "signs its own, set REQUESTS_CA_BUNDLE to the file of its authority's certificate."
        )
    if isinstance(error, exceptions.SSLError):
        return _PassingError(f"cannot make a secure connection to {url}. Check that it is https.")
    if isinstance(error, exceptions.ProxyError):
        return _PassingError(f"the proxy gave no way to {url}. Check https_proxy and http_proxy.")
    if isinstance(error, exceptions.TooManyRedirects):
        return _DownloadError(f"{url} redirects without end. Check the address.")
    if isinstance(error, exceptions.ConnectionError | exceptions.Timeout):
        return _PassingError(f"cannot reach {url}. Check the network, and try again.")
    return _PassingError(f"the download of {url} was cut off. Try again.")


def _progress(source: Download) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        def __bool__(self) -> bool:
            return True  # tqdm has no answer until it knows its total, and pooch asks before.

        def update(self, n: float | None = 1) -> None:
            super().update(n)
            if max(self.n, self.total or 0) > 1.01 * LARGEST_FILE:
                raise _DownloadError(
                    f"{source.url} is past the limit of {LARGEST_FILE / 1e6:g} MB."
                )

    return Bar(desc=source.name, unit="B", unit_scale=True, mininterval=0.5)


def _sha256(file: Path) -> str | None:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None

"""Downloading BioModels entries, and keeping them for the next time."""

import io
import json
import os
import re
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, urlsplit

from ..errors import IncompleteFileError, NondimError, UnfinishedError
from ..sbml.xml.document import parse
from ..version import __version__
from .archives import decompress, open_archive
from .files import MOST_BYTES, read_file, write_file
from .text import decode

ENTRY = re.compile(r"(BIOMD|MODEL)\d{10}\Z")
DEFAULT_URL = "https://www.biomodels.org"
MOST_MAIN_FILES = 20  # that are tried for one entry
MAX_ATTEMPTS = 3
FIRST_RETRY_SECONDS = 0.5  # the second retry waits four times as long


class _RetryError(Exception):
    """A failure that may be temporary, so that the download is tried again."""


def _base_url() -> str:
    url = (os.environ.get("SBML_NONDIM_BIOMODELS_URL") or DEFAULT_URL).rstrip("/")
    if not url.startswith(("http://", "https://")):
        raise NondimError(f"SBML_NONDIM_BIOMODELS_URL is {url!r}. Set it to an http:// or https:// address.")
    return url


def _timeout() -> float:
    setting = os.environ.get("SBML_NONDIM_TIMEOUT") or "30"
    if not re.fullmatch(r"\d*\.?\d+", setting) or not float(setting):
        raise NondimError(f"SBML_NONDIM_TIMEOUT is {setting!r}. Set it to a number of seconds.")
    return float(setting)


def _get_cache_directory(url: str) -> Path:
    """Return the directory for the entries of one server, so that a mirror never answers for another."""
    from platformdirs import user_cache_path

    root = os.environ.get("SBML_NONDIM_CACHE") or user_cache_path("sbml-nondim", appauthor=False)
    return Path(root, sha256(url.encode()).hexdigest()[:12])


def fetch(entry: str) -> bytes:
    """Return an entry's main file, from the cache or the server: SBML, or an archive with SBML in it."""
    from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

    url = _base_url()
    path = _get_cache_directory(url) / entry
    if path.is_file() and _flaw(data := read_file(path)) is None:
        return data
    retrying = Retrying(
        retry=retry_if_exception_type(_RetryError),
        stop=stop_after_attempt(MAX_ATTEMPTS),
        wait=wait_exponential(FIRST_RETRY_SECONDS, exp_base=4),
        reraise=True,
    )
    try:
        data = retrying(_download, url, entry)
    except _RetryError as error:
        raise UnfinishedError(
            f"Cannot download {entry} from {url}: {error}. Try again later, or download it by hand."
        ) from None
    with suppress(OSError, NondimError):  # a cache that cannot be written costs only another download
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, data)
    return data


def _flaw(data: bytes) -> NondimError | None:
    """Return the error that says why a download holds no SBML document, or None if it holds one."""
    try:
        data = decompress(data)
        if data.startswith(b"PK"):
            name, files = open_archive(io.BytesIO(data))
            data = files[name]
        parse(decode(data))
    except NondimError as error:
        return error
    return None


def _download(url: str, entry: str) -> bytes:
    """Ask the server for the names of an entry's main files, and return the first that holds SBML."""
    try:
        files = json.loads(_get(f"{url}/{entry}?format=json", entry)).get("files") or {}
        queries = [f"?filename={quote(main['name'], safe='')}" for main in files.get("main") or ()]
    except ValueError, AttributeError, LookupError, TypeError:
        raise _RetryError("the server sent a web page or other text in place of the entry's description") from None
    flaws = []
    for query in queries[:MOST_MAIN_FILES] or [""]:  # without a name, the entry's archive
        if (flaw := _flaw(data := _get(f"{url}/model/download/{entry}{query}", entry))) is None:
            return data
        flaws.append(flaw)
    if any(isinstance(flaw, IncompleteFileError) for flaw in flaws):
        raise _RetryError("the server sent a web page, or an empty or damaged file, in place of the model")
    raise NondimError(f"No main file of {entry} can be used, though another of its files may be. {flaws[0]}")


def _get(url: str, entry: str) -> bytes:
    """Return the body at an address, within the limits of size and time. Redirects are followed only to http(s)."""
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import HTTPRedirectHandler, Request, build_opener

    class WebOnly(HTTPRedirectHandler):
        def redirect_request(self, *args: object) -> Request | None:
            follow = urlsplit(str(args[-1])).scheme in ("http", "https")
            return super().redirect_request(*args) if follow else None  # type: ignore[arg-type]

    request = Request(url, headers={"User-Agent": f"sbml-nondim/{__version__}"})
    # The time-out limits each wait for data. The deadline limits the whole download, in case the data come slowly.
    deadline, data = time.monotonic() + 10 * _timeout(), bytearray()
    try:
        with build_opener(WebOnly).open(request, timeout=_timeout()) as response:
            while chunk := response.read1(2**16):
                data += chunk
                if len(data) > MOST_BYTES:
                    raise NondimError(f"{entry} is larger than the limit of {MOST_BYTES >> 20} MB. Choose another.")
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
            if response.length:
                raise _RetryError("the download was cut off")
    except HTTPError as error:
        error.close()
        if error.code in (404, 410):
            raise UnfinishedError(
                f"The server has no entry {entry} (HTTP {error.code} at {url}). Check the id."
            ) from None
        raise _RetryError("too many redirects" if error.code < 400 else f"HTTP {error.code}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise _RetryError(getattr(error, "reason", None) or str(error) or type(error).__name__) from None
    return bytes(data)

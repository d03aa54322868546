"""Reading files within limits, and writing them whole or not at all."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..errors import NondimError, UnfinishedError

MOST_BYTES = 100 * 2**20  # bytes in one model, packed or unpacked
PARTIAL = ".sbml-nondim-partial"  # ends the name of a file that is still being written


def read_stream(stream: IO[bytes] | None, what: str = "The file") -> bytes:
    """Return all of a stream, or raise an error about `what` if it is larger than the limit."""
    data = stream.read(MOST_BYTES + 1) if stream else b""
    if len(data) > MOST_BYTES:
        raise NondimError(f"{what} is larger than the limit of {MOST_BYTES >> 20} MB. Split the model.")
    return data


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return read_stream(stream)
    except FileNotFoundError:
        raise NondimError(f"There is no file {path}. Check the path.") from None
    except IsADirectoryError:
        raise NondimError(f"{path} is a folder. Give one file, or use `sbml-nondim batch`.") from None
    except (OSError, ValueError) as error:
        raise UnfinishedError(f"Cannot read {str(path)[:200]!r}: {_cause(error)}. Check the path.") from None


def write_file(path: Path, data: bytes | Iterable[bytes], scratch: Path | None = None) -> None:
    """Write a file whole or not at all: first beside the target, or in `scratch` on the same disk, then moved."""
    chunks = [data] if isinstance(data, bytes) else data
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(b"".join(chunks))
            return
        path = path.resolve()
        partial = (scratch or path.parent) / f".{os.urandom(8).hex()}{PARTIAL}"
        try:
            with partial.open("xb") as stream:
                stream.writelines(chunks)
            with suppress(OSError):  # there may be nothing to replace
                partial.chmod(stat.S_IMODE(path.stat().st_mode))
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: Exception) -> UnfinishedError:
    """Return the error for a failed write. On Windows the cause may be that a spreadsheet has the file open."""
    locked = isinstance(error, PermissionError) and os.path.exists(path)
    advice = "If another program has it open, close the file and try again" if locked else "Choose another place"
    return UnfinishedError(f"Cannot write {path}: {_cause(error)}. {advice}.")


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)

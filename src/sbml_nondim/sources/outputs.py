"""The files that a user asks for: their formats, and what they must never replace."""

import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import NondimError
from .antimony_text import is_antimony
from .archives import get_root_tag, is_archive, is_compressed
from .files import MOST_BYTES, unwritable, write_file
from .text import decode

type Input = Path | bytes  # an input file, or the content of an input that came as a stream or as text
_MODEL_ROOT_TAGS = (b"sbml", b"COPASI", b"model")  # the last is CellML's
# Reports and tables may hold `->` or `:=`, and are still no Antimony.
_DOCUMENT_SUFFIXES = (".tex", ".md", ".markdown", ".pdf", ".csv", ".tsv")
# Every release has put this into the notes of each model, in SBML and in Antimony.
_SIGNATURE = re.compile(rb"sbml-nondim\s+\S+\s+derived\s+this\s+model\s+from")


def write_output(path: Path, data: bytes, inputs: Iterable[Input] = ()) -> None:
    """Write `data` to `path`, whole or not at all, if `check_target` allows it."""
    check_target(path, inputs)
    write_file(path, data)


def check_target(path: Path, inputs: Iterable[Input] = ()) -> None:
    """Raise `NondimError` if `path` cannot be a file, is one of the `inputs`, or holds another's model."""
    if os.path.isdir(path):
        raise NondimError(f"{path} is a folder. Give the name of a file to write.")
    if not os.path.isdir(path.parent):
        raise NondimError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if not os.path.isfile(path):
        return
    try:
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES)
    except OSError as error:
        raise unwritable(path, error) from None
    for other in inputs:
        is_input = other == content if isinstance(other, bytes) else other.exists() and path.samefile(other)
        if is_input:
            raise NondimError(f"{path} is an input, which is never replaced. Choose another name for the output.")
    if _may_hold_model(content, path.suffix) and not _SIGNATURE.search(content):
        raise NondimError(
            f"{path} is a model or an archive that sbml-nondim did not write, and is never replaced. "
            "Choose another name for the output, or delete that file first."
        )


def _may_hold_model(content: bytes, suffix: str) -> bool:
    """Tell whether a file with this `content` and `suffix` is a model, an archive or a compressed file."""
    if is_compressed(content) or is_archive(io.BytesIO(content)) or get_root_tag(content) in _MODEL_ROOT_TAGS:
        return True
    return suffix.lower() not in _DOCUMENT_SUFFIXES and is_antimony(decode(content))


def report_format(path: Path) -> str:
    """Return the report format that a path's suffix names, or raise if it names none."""
    formats = {".tex": "tex", ".md": "md", ".markdown": "md", ".html": "html", ".htm": "html"}
    if path.suffix.lower() not in formats:
        raise NondimError(f"Cannot tell the report format of {path}. End its name in .tex, .md or .html.")
    return formats[path.suffix.lower()]


def picture_format(path: Path) -> str:
    """Return the picture format that a path's suffix names, or raise if it names none."""
    if (suffix := path.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise NondimError(f"Cannot tell the picture format of {path}. End its name in .png, .svg or .pdf.")
    return suffix

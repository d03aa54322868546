"""Whatever a user gives as a model, as text."""

import io
import os
import posixpath
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..errors import NondimError
from ..sbml.xml.document import MOST_EXTERNALS, external_paths
from ..sbml.xml.libsbml_calls import document_path, document_text
from .antimony import antimony_to_sbml
from .antimony_text import is_antimony
from .archives import decompress, is_archive, is_inside, open_archive
from .biomodels import ENTRY, fetch
from .files import MOST_BYTES, read_file
from .outputs import Input
from .text import decode

type Neighbours = Callable[[str], bytes | None]  # reads a file by its path from a model's folder


class Source(NamedTuple):
    """A model with all that it refers to: plain data, which can be sent to another machine."""

    text: str  # SBML or Antimony
    externals: dict[str, str]  # the texts of a comp model's other files, by relative path
    path: Path | None = None
    entry: str | None = None  # its BioModels id, if it was downloaded

    def as_sbml(self) -> str:
        """Return the model's SBML, converting it first if it is Antimony."""
        return antimony_to_sbml(self.text) if is_antimony(self.text) else self.text

    def get_inputs(self) -> list[Input]:
        """Return what no output may replace: the files that the model was read from, or else its text."""
        if self.path is None:
            return [self.text.encode(errors="replace")]
        return [self.path, *(self.path.parent / name for name in self.externals)]


def load(source: Any) -> Source:
    """Return the source for a path, a BioModels id, text, bytes or a libSBML document."""
    if isinstance(source, Source):
        return source
    if isinstance(source, bytes | bytearray | memoryview):
        return from_bytes(bytes(source))
    if isinstance(source, str) and not os.path.exists(source):
        text = source.lstrip("\ufeff")
        if ENTRY.match(text):
            return from_bytes(fetch(text))._replace(entry=text)
        if not text or text.lstrip().startswith("<") or "\n" in text or is_antimony(text):
            return _from_text(text, _neighbours_of(None))
    if isinstance(source, str | os.PathLike):
        path = Path(source).absolute()
        return _from_file(Path(source))._replace(path=path)
    if (written := document_text(source)) is not None:
        location = document_path(source)
        return _from_text(written, _neighbours_of(location))._replace(path=location)
    raise NondimError(
        f"A model cannot be read from {type(source).__name__}. Give a path, SBML text or bytes, or a libSBML "
        "document; for a RoadRunner instance use sbml_nondim.tellurium.reduce."
    )


def load_reduced(source: Any) -> Source:
    """Return a reduced model as `load` does. Raise `NondimError` if it is Antimony, which has lost its mapping."""
    loaded = load(source)
    if is_antimony(loaded.text):
        raise NondimError(
            "This model is in Antimony, which cannot hold the mapping. Write the result as SBML, and give that file."
        )
    return loaded


def from_bytes(data: bytes, neighbours: Neighbours = lambda name: None) -> Source:
    """Return the source in a file's content, which may be compressed or an archive."""
    if not is_archive(io.BytesIO(data)):
        data = decompress(data)
    return _from_archive(io.BytesIO(data)) if is_archive(io.BytesIO(data)) else _from_text(decode(data), neighbours)


def _from_file(path: Path) -> Source:
    if os.path.isfile(path) and path.stat().st_size > MOST_BYTES:  # it may be an archive with data beside its model
        with suppress(OSError), path.open("rb") as stream:
            if is_archive(stream):
                return _from_archive(stream)
    return from_bytes(read_file(path), _neighbours_of(path.absolute()))


def _from_archive(stream: IO[bytes]) -> Source:
    name, files = open_archive(stream)
    folder = posixpath.dirname(name)
    return _from_text(decode(decompress(files[name])), lambda other: files.get(posixpath.join(folder, other)))


def _from_text(text: str, neighbours: Neighbours) -> Source:
    if len(text) > MOST_BYTES:
        raise NondimError(f"The model is larger than the limit of {MOST_BYTES >> 20} MB. Split it.")
    return Source(text, _externals(text, neighbours))


def _neighbours_of(path: Path | None) -> Neighbours:
    """Return a reader of the files in a model's folder. It gives None for any file outside, even through a link."""

    def read(name: str) -> bytes | None:
        if path is None or not os.path.isfile(other := path.parent / name):
            return None
        return read_file(other) if other.resolve().is_relative_to(path.parent.resolve()) else None

    return read


def _externals(text: str, read: Neighbours) -> dict[str, str]:
    """Return the texts of the files that a model refers to, directly or not, as far as they are inside its folder."""
    found: dict[str, str] = {}
    wanted = external_paths(text, "")
    for name in wanted:
        if name not in found and len(found) < MOST_EXTERNALS and is_inside(name) and (data := read(name)):
            found[name] = decode(decompress(data))
            wanted += external_paths(found[name], name)
    return found

"""The models in a batch's inputs, one at a time, each with its place in the output."""

import io
import os
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from typing import IO, NamedTuple

from ..errors import NondimError, UnfinishedError, listing
from ..sources.antimony_text import is_antimony
from ..sources.archives import (
    Reader,
    decompress,
    has_model_name,
    is_archive,
    is_hidden,
    listed_models,
    looks_like_sbml,
    manifest_name,
    members,
    read_heads,
)
from ..sources.biomodels import ENTRY
from ..sources.files import MOST_BYTES, read_file, read_stream
from ..sources.load import Neighbours, Source, from_bytes, load
from ..sources.text import decode
from .journal import STATE

_ARCHIVE_SUFFIX = r"\.(tar(\.\w+)?|tgz|tbz2|txz|zip|omex|sedx)"
_ENDING = re.compile(rf"({_ARCHIVE_SUFFIX}|(\.(xml|sbml|ant|antimony|txt))?(\.(gz|bz2|xz))?)\Z", re.IGNORECASE)
_TEXT_SUFFIX = re.compile(r"\.txt(\.(gz|bz2|xz))?\Z", re.IGNORECASE)  # as tellurium's users name Antimony files
_OFFICE = (".xlsx", ".docx", ".pptx", ".ods", ".odt", ".npz", ".jar", ".whl")  # zip files too
MOST_NESTED_ARCHIVES = 3
MAX_SNIFFED_BYTES = 2**20  # of a text file, to tell whether it is Antimony
type Opener = Callable[[], IO[bytes]]


class Item(NamedTuple):
    name: str  # as the summary shows it
    stem: str  # where its output would go, without the ending
    load: Callable[[], Source]  # to be called before the next item is asked for


class Inputs:
    """The models in files, folders, archives and BioModels ids. Each iteration reads them anew.

    An output has the path of its input, taken from the deepest folder that holds all inputs.
    """

    def __init__(self, inputs: Iterable[str | os.PathLike[str]], output: Path) -> None:
        self.output = output.resolve()
        self.entries: dict[str, None] = {}
        paths: dict[Path, None] = {}
        for given in inputs:
            if isinstance(given, str) and ENTRY.match(given) and not os.path.exists(given):
                self.entries[given] = None
            elif not os.path.exists(given):
                raise NondimError(f"There is no file or folder {given}, and it is no BioModels id. Check it.")
            elif listed := _listed_entries(Path(given)):
                self.entries |= dict.fromkeys(listed)
            elif Path(given).resolve().is_relative_to(self.output):
                raise NondimError(f"The input {given} lies in the output folder. Choose another output folder.")
            else:
                paths[Path(os.path.abspath(given))] = None
        self.paths = [path for path in paths if not any(parent in paths for parent in path.parents)]
        folders = [path if path.is_dir() else path.parent for path in self.paths]
        self.base = common_folder(folders)

    def __iter__(self) -> Iterator[Item]:
        for path in self.paths:
            yield from self._folder(path) if path.is_dir() else self._file(path, named=True)
        for entry in self.entries:
            yield Item(entry, entry, partial(load, entry))

    def _folder(self, folder: Path) -> Iterator[Item]:
        """Yield the models in a folder and its subfolders, except in hidden or linked ones and in a batch's output."""
        try:
            # Plain .xml files first, so that m.xml keeps its name in the output if there is an m.xml.gz too.
            names = sorted(os.listdir(folder), key=lambda name: (not name.endswith(".xml"), name))
        except OSError as error:
            yield _failing(self._name(folder), UnfinishedError(f"Cannot read the folder: {error.strerror}. Check it."))
            return
        for path in (folder / name for name in names if not is_hidden(name)):
            if not os.path.isdir(path):
                yield from self._file(path, named=False)
            elif not os.path.islink(path) and not os.path.exists(path / STATE) and path.resolve() != self.output:
                yield from self._folder(path)

    def _name(self, path: Path) -> str:
        # A file's name need not be text in any encoding.
        return os.fsencode(mirrored(path, self.base)).decode("utf-8", "replace")

    def _file(self, path: Path, named: bool) -> Iterator[Item]:
        """Yield the models in a file. One that the user `named` counts as a model whatever it looks like."""
        name, opener = self._name(path), partial(_open, path)
        is_pipe_or_device = os.path.exists(path) and not os.path.isfile(path)  # it can be read only once
        kind = "" if is_pipe_or_device else _kind(name, opener)
        if kind == "archive":
            yield from _archive(opener, name, "" if self.paths == [path] else name)
        elif kind or named:
            yield Item(name, _stem(name), partial(load, path))


def common_folder(folders: Sequence[PurePath]) -> PurePath | None:
    """Return the deepest folder that holds them all; None for folders on two drives."""
    above = (folders[0], *folders[0].parents) if folders else ()
    return next((base for base in above if all(folder.is_relative_to(base) for folder in folders)), None)


def mirrored(path: PurePath, base: PurePath | None) -> str:
    """Return a path relative to the common folder; without one, under a folder named after its drive."""
    if base is not None:
        return path.relative_to(base).as_posix()
    return "/".join((re.sub(r"\W+", "_", path.drive).strip("_"), *path.parts[1:]))


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _stem(name: str) -> str:
    return _ENDING.sub("", name, count=1)


def _failing(name: str, error: NondimError) -> Item:
    """Return an item that raises this error when it is loaded, so that it gets a row in the summary."""

    def fail() -> Source:
        raise error

    return Item(name, _stem(name), fail)


def _kind(name: str, opener: Opener) -> str:
    """Return `archive`, `model` or nothing. A file with the name of either is a `model`, so a bad one gets a row."""
    with suppress(OSError, NondimError), opener() as stream:
        if is_archive(stream):
            return "" if name.lower().endswith(_OFFICE) else "archive"
        if _TEXT_SUFFIX.search(name) and is_antimony(decode(decompress(read_stream(stream))[:MAX_SNIFFED_BYTES])):
            return "model"
        stream.seek(0)
        head = stream.read(4096).replace(b"\0", b"")
        if looks_like_sbml(head) and re.search(rb"\A[^<]{0,400}<.*?\bsbml\s[^>]*xmlns", head, re.DOTALL):
            return "model"
    return "model" if has_model_name(name) or re.search(rf"{_ARCHIVE_SUFFIX}\Z", name, re.IGNORECASE) else ""


def _read_member(opener: Opener, folder: str, wanted: str) -> bytes | None:
    with opener() as stream:
        return next((read(None) for name, read in members(stream) if name == posixpath.join(folder, wanted)), None)


def _manifest_models(opener: Opener) -> dict[str, bool] | None:
    """Return the models in an archive's manifest, or None if it has no manifest."""
    with opener() as stream:
        manifest = manifest_name(name for name, _ in members(stream))
        return listed_models(_read_member(opener, "", manifest) or b"", read_heads(stream)) if manifest else None


def _archive(opener: Opener, name: str, prefix: str, folder: str | None = None, depth: int = 1) -> Iterator[Item]:
    """Yield the models of a COMBINE archive by its manifest, and those of any other archive as if it were a folder.

    The summary shows the members' names after `prefix`, and their outputs go into `folder`.
    """
    if folder is None:
        folder = _stem(prefix)
    count = 0
    try:
        unseen = _manifest_models(opener)
        has_manifest = unseen is not None
        with opener() as stream:
            for member, read in members(stream):
                if unseen is not None:
                    if member not in unseen:
                        continue
                    del unseen[member]
                shown, stem = posixpath.join(prefix, member), posixpath.join(folder, _stem(member))
                neighbours = partial(_read_member, opener, posixpath.dirname(member))
                for item in _member_items(shown, stem, read, neighbours, depth, listed=has_manifest):
                    count += 1
                    yield item
        if unseen or not count:
            lacks = f"lacks {listing(unseen)}, which its manifest lists" if unseen else "holds no SBML model"
            raise NondimError(f"The archive {lacks}. Check that it is the right one.")
    except NondimError as error:
        yield _failing(name, error)


def _member_items(
    name: str, stem: str, read: Reader, neighbours: Neighbours, depth: int, listed: bool
) -> Iterator[Item]:
    """Yield the models in one member of an archive. One that a manifest has `listed` always counts as a model."""
    try:
        data = read(None)
    except NondimError as error:
        if listed or _kind(name, io.BytesIO):  # with no content, only its name can tell
            yield _failing(name, error)._replace(stem=stem)
        return
    opener = partial(io.BytesIO, data)
    kind = _kind(name, opener)
    if kind == "archive" and depth < MOST_NESTED_ARCHIVES:
        yield from _archive(opener, name, name, stem, depth + 1)
    elif kind or listed:
        yield Item(name, stem, partial(from_bytes, data, neighbours))


def _listed_entries(path: Path) -> list[str]:
    """Return the BioModels ids in a file that is a list of them, with any # comments; none for another file."""
    if not path.is_file() or _kind("", partial(_open, path)) or path.stat().st_size > MOST_BYTES:
        return []
    words = re.findall(r"[^\s,;\"]+", re.sub(r"#.*", "", decode(read_file(path))))
    if not any(re.fullmatch(r"(BIOMD|MODEL)\d+", word) for word in words[:2]):
        return []
    if others := [word for word in words if not ENTRY.match(word)]:
        raise NondimError(f"{path} is a list of BioModels ids, but {others[0]!r} is none. Correct or remove it.")
    return words

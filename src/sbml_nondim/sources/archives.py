"""Compressed files and archives, told apart by their content and opened within limits."""

import io
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import IO
from urllib.parse import unquote

from ..errors import IncompleteFileError, NondimError, listing
from ..sbml.xml.document import external_paths, parse_xml
from .files import read_stream
from .text import decode

_COMPRESSORS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_MODEL_NAME = re.compile(r"\.(xml|sbml|ant|antimony)(\.(gz|bz2|xz))?\Z|\A[^.]+\.(gz|bz2|xz)\Z", re.IGNORECASE)
_TAGS = re.compile(rb"<!--.*?(?:-->|\Z)|<(?P<name>\w[\w.:-]*)", re.DOTALL)
HEAD = 20_000  # bytes of a member, enough to tell what it is
MOST_MEMBERS = 1_000_000
MOST_UNPACKED = 50 * 2**30  # bytes in all the members of an archive
MOST_IN_MEMORY = 300 * 2**20  # bytes in the SBML files of an archive that is given as a single model
type Reader = Callable[[int | None], bytes]  # reads so many bytes of a member, or all of it for None


@contextmanager
def _unpacking() -> Iterator[None]:
    """Turn whatever a decompressor raises in this block into an `IncompleteFileError`."""
    try:
        yield
    except NondimError, MemoryError:
        raise
    except Exception as error:  # each format has errors of its own for damaged data
        raise IncompleteFileError(f"The archive is damaged or cut off ({error}). Download it again.") from None


def _decompressing(stream: IO[bytes]) -> IO[bytes]:
    """Return a stream that decompresses this one, or the stream itself if it is not compressed."""
    head = stream.read(8)
    stream.seek(0)
    module = next((name for magic, name in _COMPRESSORS.items() if head.startswith(magic)), None)
    return import_module(module).open(stream) if module else stream


def is_compressed(data: bytes) -> bool:
    return data.startswith(tuple(_COMPRESSORS))


def decompress(data: bytes) -> bytes:
    """Return the content of a gzip, bzip2 or xz file; any other data as it is."""
    for _ in range(3):  # servers compress what is already compressed
        if is_compressed(data):
            with _unpacking():
                data = read_stream(_decompressing(io.BytesIO(data)), "Unpacked, the file")
    return data


def is_archive(stream: IO[bytes]) -> bool:
    """Tell whether a stream holds a zip or tar archive, compressed or not, and rewind it."""
    with _unpacking():
        head = _decompressing(stream).read(262)
    stream.seek(0)
    return head.startswith((b"PK\3\4", b"PK\5\6")) or head[257:] == b"ustar"


def is_inside(name: str) -> bool:
    """Tell whether a normalised relative path stays inside the folder it starts from, on any system."""
    return not (name.startswith("/") or re.search(r"(^|[/\\])\.\.([/\\]|$)|^\w+:|\0", name) or name == ".")


def is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in name.split("/"))


def has_model_name(name: str) -> bool:
    return bool(_MODEL_NAME.search(posixpath.basename(name)))


def members(stream: IO[bytes]) -> Iterator[tuple[str, Reader]]:
    """Yield the name and a reader of each regular file of a zip or tar archive, except hidden ones.

    Each has to be read before the next is asked for.
    """
    import tarfile
    import zipfile

    def listed() -> Iterator[tuple[str, int, Callable[[], IO[bytes] | None]]]:
        """Yield the name, the unpacked size and an opener of each regular file."""
        stream.seek(0)
        inner = _decompressing(stream)
        is_zip = inner.read(2) == b"PK"
        inner.seek(0)
        if is_zip:
            with zipfile.ZipFile(inner) as packed:
                for info in packed.infolist():
                    if not info.is_dir():
                        yield info.filename, info.file_size, lambda: packed.open(info)  # noqa: B023
        else:
            with tarfile.open(fileobj=inner, mode="r|", encoding="utf-8", errors="surrogateescape") as tar:
                while member := tar.next():
                    tar.members.clear()  # type: ignore[attr-defined]  # or it remembers every one
                    if member.isfile():
                        yield (
                            decode(member.name.encode(errors="surrogateescape")),
                            member.size,
                            lambda: tar.extractfile(member),
                        )

    def read(opener: Callable[[], IO[bytes] | None], name: str, most: int | None) -> bytes:
        with _unpacking():
            member = opener()
            return member.read(most) if member and most else read_stream(member, f"Unpacked, {name}")

    room = MOST_UNPACKED
    with _unpacking():
        for count, (name, length, opener) in enumerate(listed(), 1):
            if (room := room - length) < 0 or count > MOST_MEMBERS:
                limit = f"{MOST_UNPACKED >> 30} GB unpacked" if room < 0 else f"{MOST_MEMBERS:,} members"
                raise NondimError(f"The archive passes the limit of {limit}. Unpack what you need of it.")
            name = posixpath.normpath(name.replace("\\", "/"))
            if not is_inside(name):
                raise NondimError(f"The archive's member {name!r} points outside it. Pack the models again.")
            if not is_hidden(name):
                yield name, partial(read, opener, name)


def get_root_tag(head: bytes) -> bytes | None:
    """Return the local name of the first XML element in `head`, which may be in any encoding."""
    tags = _TAGS.finditer(head.replace(b"\0", b""))
    return next((tag["name"].rpartition(b":")[2] for tag in tags if tag["name"]), None)


def looks_like_sbml(head: bytes) -> bool:
    """Tell whether the root element of a file is <sbml>. SED-ML may hold SBML further in."""
    return get_root_tag(head) == b"sbml"


def listed_models(manifest: bytes, heads: Mapping[str, bytes]) -> dict[str, bool]:
    """Return the models of a COMBINE archive, and whether each is marked as its master.

    Manifests give formats in many spellings, or vaguely, so a member's content decides. `heads` has the start of each.
    """
    folded, models = {name.casefold(): name for name in heads}, dict[str, bool]()
    for entry in parse_xml(decode(manifest)).iterfind("{*}content"):
        attributes = {key.rpartition("}")[2].lower(): value.strip() for key, value in entry.items()}
        name = posixpath.normpath(attributes.get("location", "").replace("\\", "/").lstrip("/"))
        name = name if name in heads else folded.get(unquote(name).casefold(), name)
        head = heads.get(name, b"")
        claimed = re.search(r"\bsbml\b(?![\w.-]*/)", attributes.get("format", ""), re.IGNORECASE)
        if looks_like_sbml(head) or (claimed and not re.search(rb"<(sedML|COPASI|omexManifest)\b", head)):
            models[name] = models.get(name, False) or attributes.get("master", "").lower() in ("true", "1")
    return models


def read_heads(stream: IO[bytes]) -> dict[str, bytes]:
    """Return the first bytes of each member, by its name."""
    return {name: read(HEAD) for name, read in members(stream)}


def manifest_name(names: Iterable[str]) -> str | None:
    return next((name for name in names if name.lower() == "manifest.xml"), None)


def open_archive(stream: IO[bytes]) -> tuple[str, dict[str, bytes]]:
    """Return the name of an archive's one model, and the files that it could need. Data files are not kept."""
    heads = read_heads(stream)
    documents = [name for name, head in heads.items() if looks_like_sbml(head)]
    if manifest := manifest_name(heads):
        listed = listed_models(_contents(stream, {manifest})[manifest], heads)
        models = [name for name, master in listed.items() if master] or list(listed) or documents
    else:
        models = documents or list(filter(has_model_name, heads))
        if not models and len(heads) == 1:
            models = list(heads)
    if missing := [name for name in models if name not in heads]:
        raise NondimError(f"The archive's manifest lists {listing(missing)}, which it lacks. Pack it again.")
    packed = (name for name, head in heads.items() if is_compressed(head) and has_model_name(name))
    files = _contents(stream, {*models, *documents, *packed})
    if len(models) > 1:  # those that another includes through comp do not count
        parts = {path for name in models for path in external_paths(decode(files[name]), name)}
        models = [name for name in models if name not in parts]
    if not models:
        raise NondimError("The archive holds no SBML model. Check that it is the right one.")
    if len(models) > 1:
        raise NondimError(
            f"The archive holds several models ({listing(models)}). Unpack one, or use `sbml-nondim batch`."
        )
    return models[0], files


def _contents(stream: IO[bytes], wanted: set[str]) -> dict[str, bytes]:
    """Return the wanted members by name, within the limit of their total size."""
    files, room = {}, MOST_IN_MEMORY
    for name, read in members(stream):
        if name in wanted:
            files[name] = read(None)
            if (room := room - len(files[name])) < 0:
                raise NondimError(
                    f"Unpacked, the archive's models pass the limit of {MOST_IN_MEMORY >> 20} MB. Unpack one."
                )
    return files

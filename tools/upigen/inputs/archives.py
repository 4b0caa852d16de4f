"""The files in a zip archive, within limits that stop one made to exhaust the machine."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, cast

from .._errors import CannotRunError
from .._wording import printable
from .text import Bytes

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_MOST_BYTES = 100 * 10**9
_MOST_TIMES_ITS_SIZE = 500  # records and trades pack to between a tenth and a hundredth
_ALWAYS_PERMITTED = 100 * 10**6
_MOST_FILES = 100_000
_DEEPEST = 3
_STORED_OR_DEFLATED = (0, 8)  # the zipfile module unpacks other methods without a bound
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class File:
    name: str
    content: "Bytes | ZipFile"
    """A zip file only if it is a document, such as a workbook, or has no files."""
    archive: str | None = None
    """The name of the zip archive that it is directly in."""


@dataclass
class _Allowance:
    """What is left to one file that the user named, for all that is packed in it."""

    name: str
    size: int
    unpacked: int = 0
    files: int = 0

    def take(self, size: int, files: int = 0) -> None:
        self.unpacked += size
        self.files += files
        if self.unpacked > max(self.size * _MOST_TIMES_ITS_SIZE, _ALWAYS_PERMITTED):
            limit = f"{_ALWAYS_PERMITTED // 10**6} MB and {_MOST_TIMES_ITS_SIZE} times its size"
            raise _over(self.name, f"unpacks to more than {limit}")
        if self.unpacked > _MOST_BYTES:
            raise _over(self.name, f"unpacks to more than {_MOST_BYTES // 10**9} GB")
        if self.files > _MOST_FILES:
            raise _over(self.name, f"holds more than {_MOST_FILES:,} files")


def _over(name: str, excess: str) -> CannotRunError:
    return CannotRunError(f"{name} {excess}, which is the limit for a zip. Unpack it yourself.")


def is_clutter(name: str) -> bool:
    """What systems and spreadsheets leave beside a user's files."""
    return name.lower().startswith(_CLUTTER) and name not in (".", "..")


@contextmanager
def spooled(data: Bytes, name: str) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        while chunk := data.read():
            copy.write(chunk)
            if copy.tell() > _MOST_BYTES:
                raise _over(name, f"unpacks to more than {_MOST_BYTES // 10**9} GB")
        yield copy


def files_in(stream: IO[bytes] | Bytes, name: str, most_bytes: int | None) -> Iterator[File]:
    """The file itself, or an archive's by name. Each is closed when the next is asked for."""
    if isinstance(stream, Bytes):
        yield File(name, stream)
        return
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    raw = Bytes(cast(io.BufferedIOBase, stream), name, most_bytes=most_bytes)
    data = raw.uncompressed()
    if not data.is_zip:
        yield File(name, data)
        return
    with ExitStack() as stack:
        if data is not raw:
            data.count = _Allowance(name, size).take
            stream = stack.enter_context(spooled(data, name))
        # The first pass meets any limit before a row is read.
        for _ in _unpacked(stream, name, _Allowance(name, size)):
            pass
        yield from _unpacked(stream, name, _Allowance(name, size))


def _unpacked(
    stream: IO[bytes], name: str, allowance: _Allowance, parents: tuple[str, ...] = ()
) -> Iterator[File]:
    """The files in an archive. `parents` are the archives that it is in, the innermost first."""
    from zipfile import ZipFile  # slow to load, and most runs have no zip

    with _reading(name):
        archive = ZipFile(stream)
    with archive:
        members = sorted(archive.infolist(), key=_path_of)
        allowance.take(sum(each.file_size for each in members), len(members))
        for member in members:
            _check(member, name)
        wanted = [member for member in members if _is_wanted(_path_of(member))]
        if not wanted or is_document(archive):
            yield File(name, archive, *parents[:1])
            return
        if len(parents) == _DEEPEST:
            raise _over(allowance.name, f"nests archives more than {_DEEPEST} deep")
        for member in wanted:
            inner = f"{name}/{printable(_path_of(member))}"
            yield from _member(archive, member, inner, allowance, (name, *parents))


def _path_of(member: "ZipInfo") -> str:
    """Some Windows tools write backslashes, against the zip format's rules."""
    return member.filename.replace("\\", "/")


def _is_wanted(path: str) -> bool:
    return not (path.endswith("/") or any(map(is_clutter, path.split("/"))))


def is_document(archive: "ZipFile") -> bool:
    """Whether a zip is an Office or OpenDocument file."""
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _member(
    archive: "ZipFile",
    member: "ZipInfo",
    name: str,
    allowance: _Allowance,
    parents: tuple[str, ...],
) -> Iterator[File]:
    with _reading(name):
        stream = archive.open(member)
    with stream:
        raw = Bytes(cast(io.BufferedIOBase, stream), name, packing="zip")
        data = raw.uncompressed()
        if data is not raw:
            data.count = allowance.take
        if data.is_zip:
            with spooled(data, name) as copy:
                yield from _unpacked(copy, name, allowance, parents)
        else:
            yield File(name, data, parents[0])


def _check(member: "ZipInfo", name: str) -> None:
    if member.flag_bits & 1:
        raise CannotRunError(f"{name} is encrypted; unpack it yourself.")
    if member.compress_type not in _STORED_OR_DEFLATED:
        raise CannotRunError(
            f"{name} is packed by a method other than deflate; unpack it yourself."
        )


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile has no one error for a damaged file
        message = f"{name} cannot be read as an xlsx workbook or a zip archive: {error}."
        raise CannotRunError(message) from error

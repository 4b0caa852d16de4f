"""Lists the files in a zip archive, within limits that stop a zip bomb."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, cast

from .._errors import CannotRunError
from .._wording import printable
from .text import ByteStream

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_MAX_BYTES = 100 * 10**9
_MAX_RATIO = 500  # records and trades compress to between a tenth and a hundredth
_BYTES_AT_ANY_RATIO = 100 * 10**6
_MAX_FILES = 100_000
_MAX_DEPTH = 3
_STORED_OR_DEFLATED = (0, 8)  # the zipfile module unpacks other methods without a size limit
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class File:
    """One input file, which may have come out of an archive."""

    name: str
    content: "ByteStream | ZipFile"
    """A ZipFile only for an Office file, such as a workbook, or an archive without files."""
    archive: str | None = None
    """The name of the innermost zip archive that contains it."""
    seekable: IO[bytes] | None = None
    """The same bytes as `content`, if they are a file of their own on disk."""


@dataclass
class _UnpackBudget:
    """Counts all that is unpacked from one of the user's files, and raises at a limit."""

    name: str
    size: int
    unpacked: int = 0
    files: int = 0

    def spend(self, size: int, files: int = 0) -> None:
        self.unpacked += size
        self.files += files
        if self.unpacked > max(self.size * _MAX_RATIO, _BYTES_AT_ANY_RATIO):
            limit = f"{_BYTES_AT_ANY_RATIO // 10**6} MB and {_MAX_RATIO} times its size"
            raise _limit_error(self.name, f"unpacks to more than {limit}")
        if self.unpacked > _MAX_BYTES:
            raise _limit_error(self.name, f"unpacks to more than {_MAX_BYTES // 10**9} GB")
        if self.files > _MAX_FILES:
            raise _limit_error(self.name, f"holds more than {_MAX_FILES:,} files")


def _limit_error(name: str, excess: str) -> CannotRunError:
    return CannotRunError(f"{name} {excess}, which is the limit for a zip. Unpack it yourself.")


def is_clutter(name: str) -> bool:
    """Whether it is a file that an operating system or a spreadsheet leaves in a folder."""
    return name.lower().startswith(_CLUTTER) and name not in (".", "..")


@contextmanager
def temporary_copy(data: ByteStream, name: str) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        while chunk := data.read():
            copy.write(chunk)
            if copy.tell() > _MAX_BYTES:
                raise _limit_error(name, f"unpacks to more than {_MAX_BYTES // 10**9} GB")
        yield copy


def files_in(stream: IO[bytes] | ByteStream, name: str, max_bytes: int | None) -> Iterator[File]:
    """Yields the file, or an archive's files in name order. Asking for the next closes the last."""
    if isinstance(stream, ByteStream):
        yield File(name, stream)
        return
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    raw = ByteStream(cast(io.BufferedIOBase, stream), name, max_bytes=max_bytes)
    data = raw.uncompressed()
    if not data.is_zip:
        yield File(name, data, seekable=stream if data is raw else None)
        return
    with ExitStack() as stack:
        if data is not raw:
            data.on_read = _UnpackBudget(name, size).spend
            stream = stack.enter_context(temporary_copy(data, name))
        # A dry run raises any limit error before a row is read.
        for _ in _archive_files(stream, name, _UnpackBudget(name, size)):
            pass
        yield from _archive_files(stream, name, _UnpackBudget(name, size))


def _archive_files(
    stream: IO[bytes], name: str, budget: _UnpackBudget, parents: tuple[str, ...] = ()
) -> Iterator[File]:
    """Yields the files in an archive. `parents` are the archives around it, innermost first."""
    from zipfile import ZipFile  # slow to load, and most runs have no zip

    with _reporting_damage(name):
        archive = ZipFile(stream)
    with archive:
        members = sorted(archive.infolist(), key=_path_of)
        budget.spend(sum(member.file_size for member in members), len(members))
        for member in members:
            _check_member(member, name)
        wanted = [member for member in members if _is_wanted(_path_of(member))]
        if not wanted or is_office_file(archive):
            yield File(name, archive, parents[0] if parents else None)
            return
        if len(parents) == _MAX_DEPTH:
            raise _limit_error(budget.name, f"nests archives more than {_MAX_DEPTH} deep")
        for member in wanted:
            member_name = f"{name}/{printable(_path_of(member))}"
            yield from _member_files(archive, member, member_name, budget, (name, *parents))


def _path_of(member: "ZipInfo") -> str:
    """The member's path with slashes. Some Windows tools write backslashes, against the rules."""
    return member.filename.replace("\\", "/")


def _is_wanted(path: str) -> bool:
    return not (path.endswith("/") or any(map(is_clutter, path.split("/"))))


def is_office_file(archive: "ZipFile") -> bool:
    """Whether a zip is an Office or OpenDocument file."""
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _member_files(
    archive: "ZipFile",
    member: "ZipInfo",
    name: str,
    budget: _UnpackBudget,
    parents: tuple[str, ...],
) -> Iterator[File]:
    with _reporting_damage(name):
        stream = archive.open(member)
    with stream:
        raw = ByteStream(cast(io.BufferedIOBase, stream), name, compression="zip")
        data = raw.uncompressed()
        if data is not raw:
            data.on_read = budget.spend
        if data.is_zip:
            with temporary_copy(data, name) as copy:
                yield from _archive_files(copy, name, budget, parents)
        else:
            yield File(name, data, parents[0])


def _check_member(member: "ZipInfo", name: str) -> None:
    if member.flag_bits & 1:
        raise CannotRunError(f"{name} is encrypted; unpack it yourself.")
    if member.compress_type not in _STORED_OR_DEFLATED:
        raise CannotRunError(
            f"{name} is packed by a method other than deflate; unpack it yourself."
        )


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile raises many kinds of error for a damaged file
        message = f"{name} cannot be read as an xlsx workbook or a zip archive: {error}."
        raise CannotRunError(message) from error

"""The files that a command's arguments stand for: themselves, a folder's, or a pattern's."""

import codecs
import glob
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, cast

from .._errors import CannotRunError
from .._wording import show
from .archives import is_clutter, spooled
from .library_files import is_library_file
from .rows import Notes, ReadOptions
from .text import Bytes

STANDARD_INPUT = "-"


@dataclass
class Source:
    path: str
    is_named: bool = True
    """False for a file that was found in a folder."""
    copy: IO[bytes] | None = None
    """Of a pipe, which cannot be read twice or from its end."""
    listed: os.stat_result | None = field(init=False, default=None)
    """The file as it was when the run began."""

    def __post_init__(self) -> None:
        if self.path != STANDARD_INPUT:
            with suppress(OSError):  # opening it will report this
                self.listed = Path(self.path).stat()

    @property
    def name(self) -> str:
        return "standard input" if self.path == STANDARD_INPUT else self.path

    @contextmanager
    def open(self, copies: ExitStack, is_read_again: bool) -> Iterator[IO[bytes] | Bytes]:
        """A stream that can seek, or else the bytes of a pipe, which are no zip."""
        with ExitStack() as stack:
            if self.copy is None:
                is_standard = self.path == STANDARD_INPUT
                stream = sys.stdin.buffer if is_standard else Path(self.path).open("rb")  # noqa: SIM115
                if not is_standard and stack.enter_context(stream).seekable():
                    yield stream
                    return
                data = Bytes(cast(io.BufferedIOBase, stream), self.name).uncompressed()
                if not (is_read_again or data.is_zip):
                    yield data
                    return
                self.copy = copies.enter_context(spooled(data, self.name))
            self.copy.seek(0)
            yield self.copy

    def size_to_read(self, stream: IO[bytes] | Bytes, notes: Notes) -> int | None:
        """How much of an opened file to read. None for all.

        What was added after the run began may be the run's own output, which a shell has piped
        into the input folder. Reading on would never end.
        """
        if isinstance(stream, Bytes) or self.copy or not self.listed:
            return None
        now = os.fstat(stream.fileno())
        if not os.path.samestat(now, self.listed):
            return now.st_size
        if now.st_size > self.listed.st_size:
            notes[f"{self.name} has grown since the run began; what was added is not read."] = 0
        return self.listed.st_size


def check_inputs(paths: Sequence[str], reading: ReadOptions) -> list[Source]:
    """Reports a missing file before any is read."""
    try:
        if reading.encoding:
            b"a".decode(reading.encoding, "ignore")
            codecs.getincrementaldecoder(reading.encoding)
    except (LookupError, UnicodeError):
        raise CannotRunError(f"There is no text encoding {show(reading.encoding)}.") from None
    found = [source for path in paths for match in _matches(path) for source in _sources(match)]
    sources = [source for source in found if not _is_excluded(source, reading)]
    if found and not sources:
        raise CannotRunError(
            f"There is no input: {found[0].name} is a library or this run's output."
        )
    return sources


def _is_excluded(source: Source, reading: ReadOptions) -> bool:
    if source.path == STANDARD_INPUT:
        return False
    path = Path(source.path)
    if is_library_file(path, reading.library):
        return True
    return not source.is_named and _is_output(path, reading.results_file)


def _matches(path: str) -> list[str]:
    """Windows leaves patterns to the program."""
    if path == STANDARD_INPUT or os.path.exists(path):  # noqa: PTH110 (Path raises for a long name)
        return [path]
    # There, only * and ? are special.
    found = glob.glob(path.replace("[", "[[]")) or glob.glob(path)  # noqa: PTH207
    if not found:
        raise CannotRunError(f"{path}: no such file.")
    return sorted(found)


def _sources(path: str) -> list[Source]:
    if path == STANDARD_INPUT or not Path(path).is_dir():
        return [Source(path)]
    files: list[Path] = []
    for folder, folders, names in os.walk(path, onerror=_raise):
        folders[:] = [each for each in folders if not is_clutter(each)]
        files += [Path(folder, each) for each in names if not is_clutter(each)]
    # A broken link is kept, to be reported.
    files = [file for file in files if file.is_file() or not file.exists()]
    if not files:
        raise CannotRunError(f"{path}: this folder has no files.")
    return [Source(str(each), is_named=False) for each in sorted(files)]


def _raise(error: OSError) -> None:
    raise error


def _is_output(file: Path, results_file: Path | None) -> bool:
    """Whether the run writes to this file, through `--out` or a redirected stream."""
    with suppress(OSError):
        if results_file and file.samefile(results_file):
            return True
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            if os.path.samestat(os.fstat(stream.fileno()), file.stat()):
                return True
    return False

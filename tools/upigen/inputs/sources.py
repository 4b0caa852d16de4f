"""Expands a command's arguments, which may be files, folders or patterns, into input files."""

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
from .archives import is_clutter, temporary_copy
from .library_files import is_library_file
from .rows import Notes, ReadOptions
from .text import ByteStream

STANDARD_INPUT = "-"


@dataclass
class Source:
    """A file, or standard input, that a run will read."""

    path: str
    is_named: bool = True
    """False for a file that was found in a folder."""
    copy: IO[bytes] | None = None
    """A temporary copy of a pipe, since a pipe cannot be read twice or from its end."""
    initial_stat: os.stat_result | None = field(init=False, default=None)
    """The file as it was when the run began."""

    def __post_init__(self) -> None:
        if self.path != STANDARD_INPUT:
            with suppress(OSError):  # opening it will report this
                self.initial_stat = Path(self.path).stat()

    @property
    def name(self) -> str:
        return "standard input" if self.path == STANDARD_INPUT else self.path

    @contextmanager
    def open(self, copies: ExitStack, is_read_again: bool) -> Iterator[IO[bytes] | ByteStream]:
        """Opens a seekable stream. A pipe that is read only once and is not a zip is not copied."""
        with ExitStack() as stack:
            if self.copy is None:
                is_stdin = self.path == STANDARD_INPUT
                stream = sys.stdin.buffer if is_stdin else Path(self.path).open("rb")  # noqa: SIM115
                if not is_stdin and stack.enter_context(stream).seekable():
                    yield stream
                    return
                data = ByteStream(cast(io.BufferedIOBase, stream), self.name).uncompressed()
                if not (is_read_again or data.is_zip):
                    yield data
                    return
                self.copy = copies.enter_context(temporary_copy(data, self.name))
            self.copy.seek(0)
            yield self.copy

    def size_to_read(self, stream: IO[bytes] | ByteStream, notes: Notes) -> int | None:
        """How many bytes of an opened file to read, or None for all of them.

        We ignore what was added after the run began. It may be the run's own output, which a shell
        has piped into the input folder, and then reading would never end.
        """
        if isinstance(stream, ByteStream) or self.copy or not self.initial_stat:
            return None
        now = os.fstat(stream.fileno())
        if not os.path.samestat(now, self.initial_stat):
            return now.st_size
        if now.st_size > self.initial_stat.st_size:
            notes[f"{self.name} has grown since the run began; what was added is not read."] = 0
        return self.initial_stat.st_size


def list_sources(paths: Sequence[str], options: ReadOptions) -> list[Source]:
    """Lists the run's input files, so that a missing one is reported before any is read."""
    try:
        if options.encoding:
            b"a".decode(options.encoding, "ignore")
            codecs.getincrementaldecoder(options.encoding)
    except (LookupError, UnicodeError):
        raise CannotRunError(f"There is no text encoding {show(options.encoding)}.") from None
    candidates = [
        source for path in paths for match in _expand_pattern(path) for source in _sources(match)
    ]
    sources = [source for source in candidates if not _is_excluded(source, options)]
    if candidates and not sources:
        raise CannotRunError(
            f"There is no input: {candidates[0].name} is a library or this run's output."
        )
    return sources


def _is_excluded(source: Source, options: ReadOptions) -> bool:
    if source.path == STANDARD_INPUT:
        return False
    path = Path(source.path)
    if is_library_file(path, options.library):
        return True
    return not source.is_named and _is_output(path, options.results_file)


def _expand_pattern(path: str) -> list[str]:
    """The paths that a pattern matches. Windows shells leave this to the program."""
    if path == STANDARD_INPUT or os.path.exists(path):  # noqa: PTH110 (Path raises for a long name)
        return [path]
    # On Windows only * and ? are special, so we first take brackets literally.
    matches = glob.glob(path.replace("[", "[[]")) or glob.glob(path)  # noqa: PTH207
    if not matches:
        raise CannotRunError(f"{path}: no such file.")
    return sorted(matches)


def _sources(path: str) -> list[Source]:
    if path == STANDARD_INPUT or not Path(path).is_dir():
        return [Source(path)]
    files: list[Path] = []
    for folder, folders, names in os.walk(path, onerror=_raise):
        folders[:] = [name for name in folders if not is_clutter(name)]
        files += [Path(folder, name) for name in names if not is_clutter(name)]
    # A broken link is kept, to be reported.
    files = [file for file in files if file.is_file() or not file.exists()]
    if not files:
        raise CannotRunError(f"{path}: this folder has no files.")
    return [Source(str(file), is_named=False) for file in sorted(files)]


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

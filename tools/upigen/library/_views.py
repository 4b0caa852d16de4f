"""The two ways to open a library, and which of them a process may take.

A writer, and a reader that owns the library, go through SQLite's side files and its locks. Any
other reader makes no side file, since that would lock the owner out. It joins in while there is a
log. Otherwise it reads the file alone, without locks, and a read counts only if the file is
afterwards seen not to have changed.
"""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .._wording import listing
from . import _side_files as sides
from ._database import LibraryError, check_format, connect, is_busy
from ._side_files import has_content, may, side_files, status_of

_SECOND = 1_000_000_000
_CLOCK_TICK = _SECOND // 50
_COARSE_CLOCK_TICK = 2 * _SECOND


class NotYetError(LibraryError):
    """Another process is in the way, and may soon have finished."""


@dataclass(slots=True)
class View:
    sqlite: sqlite3.Connection
    path: str
    """As it was given, since a link may come to lead elsewhere."""
    log: str
    has_locks: bool
    file_mark: object
    log_mark: object

    def is_intact(self) -> bool:
        """Whether what has been read is one state of the file that is at the path."""
        return _file_mark(self.path, self.has_locks) == self.file_mark

    def is_current(self) -> bool:
        """Whether that is also the latest state. Changes go from log to file, hence the order."""
        return _log_mark(self.log, self.has_locks) == self.log_mark and self.is_intact()


def _file_mark(path: str | Path, has_locks: bool) -> object:
    if (status := status_of(path)) is None:
        return None
    if has_locks:
        return status.st_dev, status.st_ino
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _log_mark(log: str, has_locks: bool) -> object:
    status = status_of(log)
    return status and status.st_ino if has_locks else bool(status and status.st_size)


def for_reading(path: Path, name: Path) -> View:
    """`path` is absolute, and messages call it `name`."""
    file = _existing(path, name)
    if sides.may_make(file):
        with suppress(OSError, NotYetError):
            _clear_the_way(file, name)
        try:
            if not sides.denied(os.W_OK, file):
                return _with_locks(path, file, name, "mode=rw")
        except sqlite3.OperationalError as error:  # such as a full disk, which reading survives
            if is_busy(error):
                raise
    if has_content(side_files(file)[0]):
        return _through_log(path, file, name)
    if not may(os.W_OK, file):
        sides.remove_own(file)
    return _alone(path, file, name)


def for_writing(path: Path, name: Path) -> View:
    file = _existing(path, name)
    if not may(os.W_OK, file):
        raise LibraryError(f"{name}: the library cannot be written.")
    with suppress(OSError):
        _clear_the_way(file, name)
    if sides.denied(os.W_OK, file):
        raise LibraryError(
            f"{_in_the_way(file, name)} Any library command of that user clears this up."
        )
    return _with_locks(path, file, name, "mode=rw", writes=True)


def _existing(path: Path, name: Path) -> Path:
    try:
        if path.is_file():
            return path.resolve()
    except OSError as error:
        raise LibraryError(f"{name}: {error.strerror}.") from error
    raise LibraryError(f"{name}: no such library. `upigen library import` or `init` makes one.")


def _clear_the_way(file: Path, name: Path) -> None:
    if sys.platform == "win32" or not any(map(status_of, side_files(file))):
        return
    sides.share(file)
    try:
        with sides.sole_use(file) as connection:
            check_format(connection, name)
            sides.take_over(file)
    except sqlite3.OperationalError as error:
        if is_busy(error) and sides.denied(os.W_OK, file):
            raise NotYetError(f"{_in_the_way(file, name)} Stop that user's program.") from error


def _in_the_way(file: Path, name: Path) -> str:
    files = listing((each.name for each in side_files(file)), "and")
    users = {str(status.st_uid) for each in side_files(file) if (status := status_of(each))}
    return f"{name}: {files} of user {listing(sorted(users), 'and')} cannot be written."


@contextmanager
def _opening(file: Path, options: str, name: Path) -> Iterator[sqlite3.Connection]:
    connection = connect(file, options)
    try:
        check_format(connection, name)
        yield connection
    except BaseException:
        connection.close()
        raise


def _with_locks(path: Path, file: Path, name: Path, options: str, writes: bool = False) -> View:
    mark, log = _file_mark(file, has_locks=True), str(side_files(file)[0])
    with _opening(file, options, name) as connection:
        connection.execute("PRAGMA synchronous = FULL")
        if writes:  # so that readers need not wait; a copy may have lost the setting
            connection.execute("PRAGMA journal_mode = WAL")
            check_format(connection, name)  # the first read makes the side files
        sides.share(file)
        return View(connection, str(path), log, True, mark, _log_mark(log, has_locks=True))


def _through_log(path: Path, file: Path, name: Path) -> View:
    if may(os.W_OK, file):
        return _with_locks(path, file, name, "mode=rw")
    try:
        return _with_locks(path, file, name, "mode=ro&readonly_shm=1")
    except sqlite3.OperationalError as error:
        if is_busy(error) or not may(os.R_OK, file):
            raise
        raise LibraryError(
            f"{name}: its latest changes are in {file.name}-wal, which this user cannot read. "
            "Any library command of its owner clears this up."
        ) from error
    finally:
        sides.remove_own(file)  # SQLite makes a log if the writer has just taken its own away


def _alone(path: Path, file: Path, name: Path) -> View:
    mark, changed = _file_mark(file, has_locks=False), file.stat().st_ctime_ns
    # A further change within the same tick of the disk's clock would not show.
    if abs(time.time_ns() - changed) < (_CLOCK_TICK if changed % _SECOND else _COARSE_CLOCK_TICK):
        raise NotYetError(f"{name}: the file keeps changing.")
    if has_content(f"{file}-journal"):
        raise LibraryError(
            f"{name}: a change to it is unfinished. If nothing is writing to it, any library "
            "command of its owner clears this up."
        )
    try:
        with _opening(file, "mode=ro&immutable=1", name) as connection:
            return View(connection, str(path), str(side_files(file)[0]), False, mark, False)
    except (sqlite3.Error, LibraryError) as error:
        if _file_mark(file, has_locks=False) != mark:
            raise NotYetError(f"{name}: the file keeps changing.") from error
        raise

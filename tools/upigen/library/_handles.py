"""Opens a library's file, with or without SQLite's locks, as this user's permissions allow.

A writer, or a reader that owns the library, uses SQLite's locks and its side files: the write-ahead
log (`-wal`) and its index (`-shm`). Any other reader
must not create side files, because they would lock the owner out. Such a reader uses the log if
there is one. Otherwise it reads the file without locks, and accepts a read only if the file turns
out not to have changed.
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
from ._database import LibraryError, check_format, connect, is_busy
from ._side_files import (
    can_access,
    can_create_safely,
    copy_permissions,
    exclusive_access,
    has_content,
    inaccessible,
    remove_left_by_reader,
    side_files,
    stat_or_none,
    take_over,
)

_SECOND = 1_000_000_000
_CLOCK_TICK = _SECOND // 50
_COARSE_CLOCK_TICK = 2 * _SECOND


class TryAgainError(LibraryError):
    """Another process is in the way, and may soon have finished."""


@dataclass(slots=True)
class DatabaseHandle:
    """An SQLite connection, with the state that the file and its log had when it was opened."""

    sqlite: sqlite3.Connection
    path: str
    """The path with its links unresolved, since a link may later point to another file."""
    log: str
    has_locks: bool
    file_state: object
    log_state: object

    def is_unchanged(self) -> bool:
        """Whether the file has not been replaced, nor written to if we hold no locks on it."""
        return _file_state(self.path, self.has_locks) == self.file_state

    def is_current(self) -> bool:
        """Whether the file is unchanged, and the log has nothing that this handle cannot see."""
        # Changes move from the log to the file, so the log is checked first.
        return _log_state(self.log, self.has_locks) == self.log_state and self.is_unchanged()


def _file_state(path: str | Path, has_locks: bool) -> object:
    """A value that changes if the file is replaced or, when we have no locks, written to."""
    if (status := stat_or_none(path)) is None:
        return None
    if has_locks:
        return status.st_dev, status.st_ino
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _log_state(log: str, has_locks: bool) -> object:
    status = stat_or_none(log)
    return (status and status.st_ino) if has_locks else bool(status and status.st_size)


def open_for_reading(path: Path, name: Path) -> DatabaseHandle:
    """Opens the library at the absolute `path`. Error messages call it `name`."""
    file = _resolve_existing(path, name)
    if can_create_safely(file):
        with suppress(OSError, TryAgainError):
            _clear_stale_side_files(file, name)
        try:
            if not inaccessible(os.W_OK, file):
                return _open_with_locks(path, file, name, "mode=rw")
        except sqlite3.OperationalError as error:  # a full disk, say, need not stop a reader
            if is_busy(error):
                raise
    if has_content(side_files(file)[0]):
        return _open_through_log(path, file, name)
    if not can_access(os.W_OK, file):
        remove_left_by_reader(file)
    return _open_without_locks(path, file, name)


def open_for_writing(path: Path, name: Path) -> DatabaseHandle:
    file = _resolve_existing(path, name)
    if not can_access(os.W_OK, file):
        raise LibraryError(f"{name}: the library cannot be written.")
    with suppress(OSError):
        _clear_stale_side_files(file, name)
    if inaccessible(os.W_OK, file):
        raise LibraryError(
            f"{_blocked_message(file, name)} Any library command of that user clears this up."
        )
    return _open_with_locks(path, file, name, "mode=rw", writes=True)


def _resolve_existing(path: Path, name: Path) -> Path:
    try:
        if path.is_file():
            return path.resolve()
    except OSError as error:
        raise LibraryError(f"{name}: {error.strerror}.") from error
    raise LibraryError(f"{name}: no such library. `upigen library import` or `init` makes one.")


def _clear_stale_side_files(file: Path, name: Path) -> None:
    if sys.platform == "win32" or not any(map(stat_or_none, side_files(file))):
        return
    copy_permissions(file)
    try:
        with exclusive_access(file) as connection:
            check_format(connection, name)
            take_over(file)
    except sqlite3.OperationalError as error:
        if is_busy(error) and inaccessible(os.W_OK, file):
            message = f"{_blocked_message(file, name)} Stop that user's program."
            raise TryAgainError(message) from error


def _blocked_message(file: Path, name: Path) -> str:
    files = listing((side.name for side in side_files(file)), "and")
    users = {str(status.st_uid) for side in side_files(file) if (status := stat_or_none(side))}
    return f"{name}: {files} of user {listing(sorted(users), 'and')} cannot be written."


@contextmanager
def _checked_connection(file: Path, options: str, name: Path) -> Iterator[sqlite3.Connection]:
    connection = connect(file, options)
    try:
        check_format(connection, name)
        yield connection
    except BaseException:
        connection.close()
        raise


def _open_with_locks(
    path: Path, file: Path, name: Path, options: str, writes: bool = False
) -> DatabaseHandle:
    state, log = _file_state(file, has_locks=True), str(side_files(file)[0])
    with _checked_connection(file, options, name) as connection:
        connection.execute("PRAGMA synchronous = FULL")
        if writes:  # so that readers need not wait; a copy may have lost the setting
            connection.execute("PRAGMA journal_mode = WAL")
            check_format(connection, name)  # the first read makes the side files
        copy_permissions(file)
        return DatabaseHandle(
            connection, str(path), log, True, state, _log_state(log, has_locks=True)
        )


def _open_through_log(path: Path, file: Path, name: Path) -> DatabaseHandle:
    if can_access(os.W_OK, file):
        return _open_with_locks(path, file, name, "mode=rw")
    try:
        return _open_with_locks(path, file, name, "mode=ro&readonly_shm=1")
    except sqlite3.OperationalError as error:
        if is_busy(error) or not can_access(os.R_OK, file):
            raise
        raise LibraryError(
            f"{name}: its latest changes are in {file.name}-wal, which this user cannot read. "
            "Any library command of its owner clears this up."
        ) from error
    finally:
        remove_left_by_reader(file)  # SQLite creates a log if the writer has just removed its own


def _open_without_locks(path: Path, file: Path, name: Path) -> DatabaseHandle:
    state, ctime = _file_state(file, has_locks=False), file.stat().st_ctime_ns
    # A second change within the same tick of the file system's clock would go unnoticed.
    if abs(time.time_ns() - ctime) < (_CLOCK_TICK if ctime % _SECOND else _COARSE_CLOCK_TICK):
        raise TryAgainError(f"{name}: the file keeps changing.")
    if has_content(f"{file}-journal"):
        raise LibraryError(
            f"{name}: a change to it is unfinished. If nothing is writing to it, any library "
            "command of its owner clears this up."
        )
    try:
        with _checked_connection(file, "mode=ro&immutable=1", name) as connection:
            return DatabaseHandle(
                connection, str(path), str(side_files(file)[0]), False, state, False
            )
    except (sqlite3.Error, LibraryError) as error:
        if _file_state(file, has_locks=False) != state:
            raise TryAgainError(f"{name}: the file keeps changing.") from error
        raise

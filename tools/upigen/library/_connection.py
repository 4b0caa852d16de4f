"""Keeps a connection to the library at a path, even if the file is changed or replaced."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from ._database import LibraryError, check_sqlite_version, is_busy, library_error
from ._handles import DatabaseHandle, TryAgainError, open_for_reading, open_for_writing

_Result = TypeVar("_Result")
_SECONDS_BETWEEN_TRIES = 0.004
_RETRIES_AFTER_ERROR = 10  # many errors last only while another process opens or closes the file
_SECONDS_TO_EMPTY_THE_LOG = (0.05, 5.0)
_ROWS_PER_FETCH = 500


class Connection:
    """Runs SQL on a library, and reopens the file whenever its handle is out of date."""

    def __init__(self, path: Path, name: Path, timeout: float) -> None:
        """Error messages call the library `name`. We wait `timeout` seconds for a writer."""
        check_sqlite_version(name)
        self.path, self._name, self._timeout = path.absolute(), name, timeout
        self._handle: DatabaseHandle | None = None
        self._copy: sqlite3.Connection | None = None
        self._is_closed = self._is_reading = self._is_writing = self._can_write = False
        self._retry(self._read_handle)

    def close(self) -> None:
        self._close_handle()
        self._is_closed = True

    def rows(self, query: str, parameters: Sequence[object] = ()) -> list[Any]:
        if handle := self._handle:
            try:
                rows = handle.sqlite.execute(query, parameters).fetchall()
                if self._is_writing or self._is_read_valid(handle):
                    return rows
            except sqlite3.Error as error:
                if self._is_writing or isinstance(error, sqlite3.ProgrammingError):
                    raise library_error(self._name, error) from error
        return self._retry(
            lambda: self._read(lambda sqlite: sqlite.execute(query, parameters).fetchall())
        )

    def write_many(self, statement: str, rows: Sequence[Sequence[object]]) -> int:
        """Runs a statement for each row and counts the rows changed. Call it within `writing`."""
        assert self._handle and self._is_writing
        return self._handle.sqlite.executemany(statement, rows).rowcount

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Makes many reads cheaper. Each sees the library's present state or a later one."""
        handle = self._retry(self._read_handle)
        handle.sqlite.execute("BEGIN")
        self._is_reading = True
        try:
            yield
        finally:
            self._is_reading = False
            if self._handle:
                self._handle.sqlite.rollback()

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Makes every `stream` in the block see the same state of the library."""
        with self.reading(), closing(sqlite3.connect("")) as copy:
            # Without locks, only a temporary copy keeps that state. There may be no room for one.
            if not self._retry(self._read_handle).has_locks:
                with suppress(LibraryError):
                    self._retry(lambda: self._read(lambda sqlite: sqlite.backup(copy)))
                    self._copy = copy
            self._retry(self._read_handle)
            try:
                yield
            finally:
                self._copy = None

    def stream(self, query: str) -> Iterator[Any]:
        """Yields a query's rows without loading them all. Call it within `snapshot`."""
        handle, copy = self._handle, self._copy
        assert handle
        try:
            cursor = (copy or handle.sqlite).execute(query)
            while True:
                rows = cursor.fetchmany(_ROWS_PER_FETCH)
                if not (copy or handle.has_locks or handle.is_unchanged()):
                    raise LibraryError(f"{self._name}: it changed while it was read; try again.")
                if not rows:
                    return
                yield from rows
        except sqlite3.Error as error:
            raise library_error(self._name, error) from error

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Runs a transaction. It locks at once, so what it reads stays true until it commits."""
        handle = self._retry(self._begin_writing)
        started, changes = time.monotonic(), handle.sqlite.total_changes
        self._is_writing = True
        try:
            try:
                yield
                if not handle.is_current():
                    raise LibraryError(f"{self._name}: it was moved or replaced during the change.")
                handle.sqlite.execute("COMMIT")
            finally:
                self._is_writing = False
                handle.sqlite.rollback()
                if handle.sqlite.total_changes != changes and handle.is_current():
                    self._empty_log(handle, time.monotonic() - started)
        except sqlite3.Error as error:
            raise library_error(self._name, error) from error

    def _begin_writing(self) -> DatabaseHandle:
        if not (self._handle and self._can_write and self._handle.is_current()):
            self._open(open_for_writing)
            self._can_write = True
        assert self._handle
        self._handle.sqlite.execute("BEGIN IMMEDIATE")
        return self._require_unchanged(self._handle, self._handle.is_current())

    def _empty_log(self, handle: DatabaseHandle, seconds_of_work: float) -> None:
        """Moves the log's changes into the file, so that the file is complete by itself.

        A file that later replaces the library then cannot mistake the log for its own. A long read
        can prevent the move, so we wait for readers about as long as the change took.
        """
        shortest, longest = _SECONDS_TO_EMPTY_THE_LOG
        _set_busy_timeout(handle, min(max(seconds_of_work, shortest), longest))
        with suppress(sqlite3.Error):  # the change is safe in the log
            handle.sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        _set_busy_timeout(handle, self._timeout)

    def _read_handle(self) -> DatabaseHandle:
        if self._handle and self._handle.is_current():
            return self._handle
        handle = self._open(open_for_reading)
        if self._is_reading:
            handle.sqlite.execute("BEGIN")
        return handle

    def _read(self, work: Callable[[sqlite3.Connection], _Result]) -> _Result:
        """Runs `work`. If the file changed meanwhile, its result or error is not trusted."""
        handle = self._read_handle()
        try:
            result = work(handle.sqlite)
        except sqlite3.Error:
            self._require_unchanged(handle, handle.is_unchanged())
            raise
        self._require_unchanged(handle, handle.is_unchanged())
        return result

    def _is_read_valid(self, handle: DatabaseHandle) -> bool:
        if self._is_reading:
            return handle.has_locks or handle.is_unchanged()
        return handle.is_current()

    def _require_unchanged(self, handle: DatabaseHandle, is_unchanged: bool) -> DatabaseHandle:
        if not is_unchanged:
            raise TryAgainError(f"{self._name}: the file keeps changing.")
        return handle

    def _open(self, opener: Callable[[Path, Path], DatabaseHandle]) -> DatabaseHandle:
        self._close_handle()
        self._handle = opener(self.path, self._name)
        _set_busy_timeout(self._handle, self._timeout)
        return self._handle

    def _close_handle(self) -> None:
        if self._handle:
            self._handle.sqlite.close()
        self._handle, self._can_write = None, False

    def _retry(self, attempt: Callable[[], _Result]) -> _Result:
        """Calls `attempt`, and retries on a new handle while the error may be temporary."""
        if self._is_closed:
            raise LibraryError(f"{self._name}: the library has been closed.")
        deadline, failures = time.monotonic() + self._timeout, 0
        while True:
            try:
                return attempt()
            except sqlite3.ProgrammingError as error:  # such as use from another thread
                raise library_error(self._name, error) from error
            except (sqlite3.Error, LibraryError, FileNotFoundError) as error:
                self._close_handle()
                if not (is_busy(error) or isinstance(error, TryAgainError)):
                    failures += 1
                if failures > _RETRIES_AFTER_ERROR or time.monotonic() > deadline:
                    if isinstance(error, sqlite3.Error):
                        raise library_error(self._name, error) from error
                    raise LibraryError(str(error)) from error
            time.sleep(_SECONDS_BETWEEN_TRIES)


def _set_busy_timeout(handle: DatabaseHandle, seconds: float) -> None:
    handle.sqlite.execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

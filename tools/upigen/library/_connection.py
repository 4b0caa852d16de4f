"""A connection that follows the library at a path, whoever changes or replaces the file."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from ._database import LibraryError, check_sqlite, failure, is_busy
from ._views import NotYetError, View, for_reading, for_writing

_Result = TypeVar("_Result")
_PAUSE = 0.004
_TRIES_AFTER_A_FAULT = 10  # many faults last only while another process opens or closes the file
_SECONDS_TO_EMPTY_THE_LOG = (0.05, 5.0)
_ROWS_PER_FETCH = 500


class Connection:
    def __init__(self, path: Path, name: Path, patience: float) -> None:
        """Messages call the library `name`. `patience` is the seconds to wait for a writer."""
        check_sqlite(name)
        self.path, self._name, self._patience = path.absolute(), name, patience
        self._view: View | None = None
        self._copy: sqlite3.Connection | None = None
        self._is_closed = self._is_reading = self._is_writing = self._can_write = False
        self._persist(self._reader)

    def close(self) -> None:
        self._drop()
        self._is_closed = True

    def rows(self, query: str, parameters: Sequence[object] = ()) -> list[Any]:
        if view := self._view:
            try:
                rows = view.sqlite.execute(query, parameters).fetchall()
                if self._is_writing or self._is_sound(view):
                    return rows
            except sqlite3.Error as error:
                if self._is_writing or isinstance(error, sqlite3.ProgrammingError):
                    raise failure(self._name, error) from error
        return self._persist(lambda: self._read(lambda c: c.execute(query, parameters).fetchall()))

    def write_many(self, statement: str, rows: Sequence[Sequence[object]]) -> int:
        """Within `writing`. Gives the number of rows changed."""
        assert self._view and self._is_writing
        return self._view.sqlite.executemany(statement, rows).rowcount

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Makes many reads cheaper. They see the library as it is now, or as it is later."""
        view = self._persist(self._reader)
        view.sqlite.execute("BEGIN")
        self._is_reading = True
        try:
            yield
        finally:
            self._is_reading = False
            if self._view:
                self._view.sqlite.rollback()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Every `stream` within it sees one state of the library."""
        with self.reading(), closing(sqlite3.connect("")) as copy:
            # Where no lock holds that state, a temporary copy does, if there is room for one.
            if not self._persist(self._reader).has_locks:
                with suppress(LibraryError):
                    self._persist(lambda: self._read(lambda sqlite: sqlite.backup(copy)))
                    self._copy = copy
            self._persist(self._reader)
            try:
                yield
            finally:
                self._copy = None

    def stream(self, query: str) -> Iterator[Any]:
        """Within `frozen`."""
        view, copy = self._view, self._copy
        assert view
        try:
            cursor = (copy or view.sqlite).execute(query)
            while True:
                rows = cursor.fetchmany(_ROWS_PER_FETCH)
                if not (copy or view.has_locks or view.is_intact()):
                    raise LibraryError(f"{self._name}: it changed while it was read; try again.")
                if not rows:
                    return
                yield from rows
        except sqlite3.Error as error:
            raise failure(self._name, error) from error

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Takes the lock at once, so that what is read within it stays true until it commits."""
        view = self._persist(self._begin_writing)
        started, changes = time.monotonic(), view.sqlite.total_changes
        self._is_writing = True
        try:
            try:
                yield
                if not view.is_current():
                    raise LibraryError(f"{self._name}: it was moved or replaced during the change.")
                view.sqlite.execute("COMMIT")
            finally:
                self._is_writing = False
                view.sqlite.rollback()
                if view.sqlite.total_changes != changes and view.is_current():
                    self._empty_log(view, time.monotonic() - started)
        except sqlite3.Error as error:
            raise failure(self._name, error) from error

    def _begin_writing(self) -> View:
        if not (self._view and self._can_write and self._view.is_current()):
            self._open(for_writing)
            self._can_write = True
        assert self._view
        self._view.sqlite.execute("BEGIN IMMEDIATE")
        return self._checked(self._view, self._view.is_current())

    def _empty_log(self, view: View, seconds_of_work: float) -> None:
        """Leaves the file whole, and no log that a file put in its place could take for its own.

        A long read can prevent that. It is waited for about as long as the change took.
        """
        least, most = _SECONDS_TO_EMPTY_THE_LOG
        _wait_for_locks(view, min(max(seconds_of_work, least), most))
        with suppress(sqlite3.Error):  # the change is safe in the log
            view.sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        _wait_for_locks(view, self._patience)

    def _reader(self) -> View:
        if self._view and self._view.is_current():
            return self._view
        view = self._open(for_reading)
        if self._is_reading:
            view.sqlite.execute("BEGIN")
        return view

    def _read(self, work: Callable[[sqlite3.Connection], _Result]) -> _Result:
        view = self._reader()
        try:
            result = work(view.sqlite)
        except sqlite3.Error:
            self._checked(view, view.is_intact())
            raise
        self._checked(view, view.is_intact())
        return result

    def _is_sound(self, view: View) -> bool:
        return view.has_locks or view.is_intact() if self._is_reading else view.is_current()

    def _checked(self, view: View, is_unchanged: bool) -> View:
        if not is_unchanged:
            raise NotYetError(f"{self._name}: the file keeps changing.")
        return view

    def _open(self, way: Callable[[Path, Path], View]) -> View:
        self._drop()
        self._view = way(self.path, self._name)
        _wait_for_locks(self._view, self._patience)
        return self._view

    def _drop(self) -> None:
        if self._view:
            self._view.sqlite.close()
        self._view, self._can_write = None, False

    def _persist(self, attempt: Callable[[], _Result]) -> _Result:
        """Tries again, on a new view, while what is in the way may pass."""
        if self._is_closed:
            raise LibraryError(f"{self._name}: the library has been closed.")
        deadline, faults = time.monotonic() + self._patience, 0
        while True:
            try:
                return attempt()
            except sqlite3.ProgrammingError as error:  # such as use from another thread
                raise failure(self._name, error) from error
            except (sqlite3.Error, LibraryError, FileNotFoundError) as error:
                self._drop()
                faults += not (is_busy(error) or isinstance(error, NotYetError))
                if faults > _TRIES_AFTER_A_FAULT or time.monotonic() > deadline:
                    if isinstance(error, sqlite3.Error):
                        raise failure(self._name, error) from error
                    raise LibraryError(str(error)) from error
            time.sleep(_PAUSE)


def _wait_for_locks(view: View, seconds: float) -> None:
    view.sqlite.execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

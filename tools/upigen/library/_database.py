"""The library's file: its format, opening it, and transactions."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import CannotRunError

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"UPIG")
_TABLES = (
    "CREATE TABLE library (is_sandbox INTEGER NOT NULL)",
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY,  -- a newer version of a record gets a new one
        upi TEXT NOT NULL UNIQUE,
        identity BLOB NOT NULL,
        product TEXT NOT NULL,
        status TEXT NOT NULL,
        updated TEXT NOT NULL,  -- UTC, in a form that sorts
        is_local INTEGER NOT NULL,
        document TEXT NOT NULL
    )""",
    "CREATE INDEX records_by_identity ON records (identity)",
    # By records.id. The words of a replaced version stay, and match no row.
    "CREATE VIRTUAL TABLE words USING fts5 (text, content = '', detail = none, tokenize = ascii)",
)
_ADVICE = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the file could not be read or written; the disk may be full",
    sqlite3.SQLITE_BUSY: "another process is writing to it; try again when that has finished",
    sqlite3.SQLITE_READONLY: "the library or its folder cannot be written",
    sqlite3.SQLITE_NOTADB: "this is not a upigen library",
    sqlite3.SQLITE_CORRUPT: "the file is damaged",
}


class LibraryError(CannotRunError):
    """The library or a file to import cannot be used. An unfinished change has been undone."""


def failure(path: Path, error: sqlite3.Error) -> LibraryError:
    return LibraryError(f"{path}: {_ADVICE.get(_primary_code(error), error)}.")


def _primary_code(error: sqlite3.Error) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def connect(path: Path, patience: float, create_as_sandbox: bool | None) -> sqlite3.Connection:
    """Makes a new library only if told which kind. `patience` is in seconds."""
    may_create = create_as_sandbox is not None
    if not may_create and not path.is_file():
        raise LibraryError(f"{path}: no such library. `upigen library import` or `init` makes one.")
    address = f"{path.resolve().as_uri()}?{'mode=rwc' if may_create else _access(path)}"
    try:
        connection = sqlite3.connect(address, timeout=patience, isolation_level=None, uri=True)
    except sqlite3.Error as error:
        raise failure(path, error) from error
    try:
        connection.execute("PRAGMA synchronous = FULL")
        if may_create and _is_blank(connection):
            _create(connection, path, bool(create_as_sandbox), patience)
        _check_format(connection, path)
    except BaseException as error:
        connection.close()
        if isinstance(error, sqlite3.Error):
            raise failure(path, error) from error
        raise
    return connection


def _access(path: Path) -> str:
    """Readers share files beside the library, which cannot be made in a folder that is read-only.

    Doing without them is safe only if nobody can write to the library either.
    """
    file = path.resolve()
    is_writable = file.stat().st_mode & 0o222 and not _is_on_read_only_disk(file)
    return "mode=rw" if is_writable or Path(f"{file}-wal").exists() else "mode=ro&immutable=1"


def _is_on_read_only_disk(file: Path) -> bool:
    return hasattr(os, "statvfs") and bool(os.statvfs(file).f_flag & os.ST_RDONLY)


def _is_blank(connection: sqlite3.Connection) -> bool:
    query = (
        "SELECT application_id OR user_version OR EXISTS (SELECT 1 FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    )
    return not connection.execute(query).fetchone()[0]


def _create(connection: sqlite3.Connection, path: Path, is_sandbox: bool, patience: float) -> None:
    connection.execute("PRAGMA page_size = 16384")  # a record with its CFI array fills half of 4096
    deadline = time.monotonic() + patience
    while True:
        try:  # with a write-ahead log, an import does not block readers
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:  # this one statement does not wait by itself
            if _primary_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    with transaction(connection, path):
        if _is_blank(connection):  # or another process has just made it
            for statement in _TABLES:
                connection.execute(statement)
            connection.execute("INSERT INTO library VALUES (?)", (is_sandbox,))
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    query = "SELECT application_id, user_version FROM pragma_application_id, pragma_user_version"
    application, version = connection.execute(query).fetchone()
    if application != _APPLICATION_ID:
        raise LibraryError(f"{path}: this is not a upigen library.")
    if version != FORMAT_VERSION:
        raise LibraryError(
            f"{path}: this library has format version {version}, and this upigen reads version "
            f"{FORMAT_VERSION}. Use a newer upigen."
        )


@contextmanager
def transaction(connection: sqlite3.Connection, path: Path, writes: bool = True) -> Iterator[None]:
    """One that writes takes the lock at once, so that what it reads stays true until it commits."""
    try:
        connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
        try:
            yield
            connection.execute("COMMIT")
        finally:
            connection.rollback()
    except sqlite3.Error as error:
        raise failure(path, error) from error

"""Defines the library's SQLite format, and puts SQLite's errors into plain words."""

import sqlite3
from pathlib import Path, PurePath

from .._errors import CannotRunError
from ._search_words import has_phrase

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"UPIG")
_OLDEST_SQLITE = (3, 24)  # for ON CONFLICT DO UPDATE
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
    # Its rowid is records.id. The words of a replaced version stay here, but match no record.
    "CREATE VIRTUAL TABLE words USING fts5 (text, content = '', detail = none, tokenize = ascii)",
)
_ERROR_MESSAGES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the file could not be read or written; the disk may be full",
    sqlite3.SQLITE_BUSY: "another process is writing to it; try again when that has finished",
    sqlite3.SQLITE_READONLY: "the library or its folder cannot be written",
    sqlite3.SQLITE_CANTOPEN: "the file cannot be opened; see to its folder and its permissions",
    sqlite3.SQLITE_NOTADB: "this is not a upigen library",
    sqlite3.SQLITE_CORRUPT: "the file is damaged",
}


class LibraryError(CannotRunError):
    """The library or a file to import cannot be used. An unfinished change has been undone."""


def library_error(path: Path, error: sqlite3.Error) -> LibraryError:
    if "no such module" in str(error):
        return _unsupported_sqlite(path, " without FTS5")
    message = _ERROR_MESSAGES.get(_primary_code(error), str(error).rstrip("."))
    return LibraryError(f"{path}: {message}.")


def is_busy(error: Exception) -> bool:
    return _primary_code(error) == sqlite3.SQLITE_BUSY


def _primary_code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def check_sqlite_version(path: Path) -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise _unsupported_sqlite(path, "")


def _unsupported_sqlite(path: Path, detail: str) -> LibraryError:
    needed, installed = (
        ".".join(map(str, version)) for version in (_OLDEST_SQLITE, sqlite3.sqlite_version_info)
    )
    return LibraryError(
        f"{path}: a library needs SQLite {needed} or later with the FTS5 extension, and this "
        f"Python has SQLite {installed}{detail}. Use a Python that is built with a newer one."
    )


def sqlite_uri(file: PurePath, options: str) -> str:
    """The URI that opens a file. SQLite takes no host, so a UNC server goes into the path."""
    uri_path = file.as_uri().removeprefix("file://")
    return f"file://{uri_path if uri_path.startswith('/') else '//' + uri_path}?{options}"


def connect(file: Path, options: str) -> sqlite3.Connection:
    """Opens a connection, which does not wait for locks until `busy_timeout` is set."""
    connection = sqlite3.connect(
        sqlite_uri(file, options), timeout=0, isolation_level=None, uri=True
    )
    connection.create_function("has_phrase", 3, has_phrase)
    connection.execute("PRAGMA fullfsync = ON")  # on macOS, a plain sync does not reach the disk
    return connection


def _is_blank(connection: sqlite3.Connection) -> bool:
    query = (
        "SELECT application_id OR user_version OR EXISTS (SELECT 1 FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    )
    return not connection.execute(query).fetchone()[0]


def create_tables(connection: sqlite3.Connection, is_sandbox: bool) -> bool:
    """Turns a blank file into a library. Returns False for any other file, and leaves it alone."""
    if not _is_blank(connection):
        return False
    connection.execute("PRAGMA page_size = 16384")  # a record with its CFI array fills half of 4096
    connection.execute("PRAGMA journal_mode = WAL")
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if _is_blank(connection):  # another process may have just created the tables
            for statement in _TABLES:
                connection.execute(statement)
            connection.execute("INSERT INTO library VALUES (?)", (is_sandbox,))
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    return True


def check_format(connection: sqlite3.Connection, path: Path) -> None:
    query = "SELECT application_id, user_version FROM pragma_application_id, pragma_user_version"
    application, version = connection.execute(query).fetchone()
    if application != _APPLICATION_ID:
        raise LibraryError(f"{path}: this is not a upigen library.")
    if version != FORMAT_VERSION:
        raise LibraryError(
            f"{path}: this library has format version {version}, and this upigen reads version "
            f"{FORMAT_VERSION}. Use a newer upigen."
        )

"""Creates a library as a draft under another name, so that it appears whole or not at all."""

import glob
import os
import secrets
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from .._files import sync
from ._database import (
    LibraryError,
    check_sqlite_version,
    connect,
    create_tables,
    is_busy,
    library_error,
)
from ._side_files import exclusive_access, has_content, side_files, stat_or_none
from ._store import WRITER_TIMEOUT, Store

_SECONDS_UNTIL_ABANDONED = 60


def initialise(path: Path, sandbox: bool) -> None:
    """Creates a library, unless one of the same kind is already there."""
    if not stat_or_none(path):
        with draft_library(path, sandbox) as draft:
            publish(draft, path)
    with open_or_initialise(path, sandbox) as store:
        if store.is_sandbox != sandbox:
            kind = "a sandbox" if store.is_sandbox else "a library of DSB's codes"
            raise LibraryError(f"{path} is already {kind}, and cannot change its kind.")


def open_or_initialise(path: Path, sandbox: bool) -> Store:
    """Opens a library. An empty file, which a user made to set its owner and mode, becomes one."""
    try:
        return Store(path)
    except LibraryError:
        if not (path.is_file() and _initialise_file(path.resolve(), path, sandbox, "mode=rw")):
            raise
    return Store(path)


def _initialise_file(file: Path, name: Path, sandbox: bool, options: str) -> bool:
    """Creates the tables in a blank file. Returns False if the file was not blank."""
    check_sqlite_version(name)
    deadline = time.monotonic() + WRITER_TIMEOUT
    while True:
        try:
            with closing(connect(file, options)) as connection:
                return create_tables(connection, sandbox)
        except sqlite3.Error as error:
            if not is_busy(error) or time.monotonic() > deadline:
                raise library_error(name, error) from error
        time.sleep(0.02)


@contextmanager
def draft_library(path: Path, sandbox: bool) -> Iterator[Path]:
    """Creates an empty library beside `path`, and removes it when the block ends."""
    file = Path(os.path.realpath(path))
    _remove_abandoned(file)
    draft = Path(f"{file}.{secrets.token_hex(4)}.part")
    try:
        _initialise_file(draft, path, sandbox, "mode=rwc")
        yield draft
    finally:
        _remove(draft)


def publish(draft: Path, path: Path) -> bool:
    """Gives a closed draft the library's name. Returns False if a file already has that name."""
    if has_content(side_files(draft)[0]):
        raise LibraryError(f"{path}: the file could not be written; the disk may be full.")
    file = Path(os.path.realpath(path))
    orphans = [side for side in (*side_files(file), Path(f"{file}-journal")) if side.exists()]
    if file.exists():
        return False
    try:
        for orphan in orphans:  # a deleted library left them, and SQLite would use them for ours
            orphan.unlink(missing_ok=True)
        try:
            os.link(draft, file)  # unlike renaming, this never replaces a file
        except OSError:
            if file.exists():
                return False
            draft.rename(file)  # the file system has no hard links
    except OSError as error:
        raise LibraryError(f"{error.filename}: {error.strerror}.") from error
    _sync_folder(file.parent)
    return True


def _sync_folder(folder: Path) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                sync(descriptor)
            finally:
                os.close(descriptor)


def _remove_abandoned(file: Path) -> None:
    """Removes the drafts that killed processes left behind."""
    for draft in file.parent.glob(f"{glob.escape(file.name)}.{'[0-9a-f]' * 8}.part"):
        with suppress(OSError, sqlite3.Error):
            if time.time() - draft.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                with exclusive_access(draft):  # raises if the draft is still in use
                    pass
                _remove(draft)


def _remove(draft: Path) -> None:
    for path in (draft, *side_files(draft), Path(f"{draft}-journal")):
        with suppress(OSError):
            path.unlink()

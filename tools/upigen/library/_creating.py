"""Makes a library under another name, so that it appears whole or not at all."""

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
from ._database import LibraryError, check_sqlite, connect, failure, is_busy, lay_out
from ._side_files import has_content, side_files, sole_use, status_of
from ._store import SECONDS_OF_PATIENCE, Store

_SECONDS_UNTIL_ABANDONED = 60


def initialise(path: Path, sandbox: bool) -> None:
    """Makes a library, unless there is one of this kind."""
    if not status_of(path):
        with draft_of(path, sandbox) as draft:
            publish(draft, path)
    with open_or_lay_out(path, sandbox) as store:
        if store.is_sandbox != sandbox:
            kind = "a sandbox" if store.is_sandbox else "a library of DSB's codes"
            raise LibraryError(f"{path} is already {kind}, and cannot change its kind.")


def open_or_lay_out(path: Path, sandbox: bool) -> Store:
    """The file may be an empty one, made to fix its owner and mode."""
    try:
        return Store(path)
    except LibraryError:
        if not (path.is_file() and _lay_out(path.resolve(), path, sandbox, "mode=rw")):
            raise
    return Store(path)


def _lay_out(file: Path, name: Path, sandbox: bool, options: str) -> bool:
    """Whether the file was blank."""
    check_sqlite(name)
    deadline = time.monotonic() + SECONDS_OF_PATIENCE
    while True:
        try:
            with closing(connect(file, options)) as connection:
                return lay_out(connection, sandbox)
        except sqlite3.Error as error:
            if not is_busy(error) or time.monotonic() > deadline:
                raise failure(name, error) from error
        time.sleep(0.02)


@contextmanager
def draft_of(path: Path, sandbox: bool) -> Iterator[Path]:
    """An empty library beside `path`, which is removed afterwards."""
    file = Path(os.path.realpath(path))
    _remove_abandoned(file)
    draft = Path(f"{file}.{secrets.token_hex(4)}.part")
    try:
        _lay_out(draft, path, sandbox, "mode=rwc")
        yield draft
    finally:
        _remove(draft)


def publish(draft: Path, path: Path) -> bool:
    """Gives a closed draft its name. False if a file has that name already."""
    if has_content(side_files(draft)[0]):
        raise LibraryError(f"{path}: the file could not be written; the disk may be full.")
    file = Path(os.path.realpath(path))
    orphans = [each for each in (*side_files(file), Path(f"{file}-journal")) if each.exists()]
    if file.exists():
        return False
    try:
        for each in orphans:  # of a deleted library; SQLite would take them for this one's
            each.unlink(missing_ok=True)
        try:
            os.link(draft, file)  # unlike renaming, this never replaces a file
        except OSError:
            if file.exists():
                return False
            draft.rename(file)  # a disk without links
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
    """The drafts of processes that were killed."""
    for draft in file.parent.glob(f"{glob.escape(file.name)}.{'[0-9a-f]' * 8}.part"):
        with suppress(OSError, sqlite3.Error):
            if time.time() - draft.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                with sole_use(draft):
                    pass
                _remove(draft)


def _remove(draft: Path) -> None:
    for each in (draft, *side_files(draft), Path(f"{draft}-journal")):
        with suppress(OSError):
            each.unlink()

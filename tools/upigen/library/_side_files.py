"""Manages a library's side files: SQLite's write-ahead log (-wal) and the log's index (-shm).

Side files belong to the user who made them, and a writer must be able to write to both. This module
opens the library and the index only through SQLite, because closing either file would drop the
locks that this process has on it.
"""

import os
import shutil
import sqlite3
import stat
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from .._files import sync
from ._acl import copy_access
from ._database import connect


def side_files(file: Path) -> tuple[Path, Path]:
    return Path(f"{file}-wal"), Path(f"{file}-shm")


def stat_or_none(file: Path | str) -> os.stat_result | None:
    try:
        return os.stat(file)  # noqa: PTH116 (on the path of every read)
    except OSError:
        return None


def has_content(file: Path | str) -> bool:
    status = stat_or_none(file)
    return bool(status and status.st_size)


def can_access(access: int, file: Path) -> bool:
    return os.access(file, access, effective_ids=os.access in os.supports_effective_ids)


def can_create_safely(file: Path) -> bool:
    """Whether the library's owner is sure to be able to write side files that we create."""
    status = file.stat()
    # SQLite gives side files the library's mode. If root creates them, the owner gets them.
    is_owner = sys.platform == "win32" or os.geteuid() in (0, status.st_uid)
    is_writable = bool(status.st_mode & stat.S_IWUSR) and can_access(os.W_OK, file)
    return is_owner and is_writable and can_access(os.W_OK, file.parent)


def inaccessible(access: int, file: Path) -> list[Path]:
    """The side files that exist, and to which this process lacks the given access."""
    return [path for path in side_files(file) if not can_access(access, path) and path.exists()]


@contextmanager
def exclusive_access(file: Path) -> Iterator[sqlite3.Connection]:
    """Locks the library exclusively, which SQLite can do without the index.

    SQLite raises "busy" if another connection uses the side files of this same file.
    """
    with closing(connect(file, "mode=rw")) as connection:
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        connection.execute("SELECT 1 FROM sqlite_master").fetchall()
        yield connection


def take_over(file: Path) -> None:
    """Clears away side files that another user, or a library since replaced, left behind.

    Call it within `exclusive_access`.
    """
    log, index = side_files(file)
    index.unlink(missing_ok=True)
    if not has_content(log):
        log.unlink(missing_ok=True)
    elif not can_access(os.W_OK, log):
        # The log may hold committed changes, so we replace it with a copy that we own.
        copy = Path(f"{log}.part")
        try:
            copy.unlink(missing_ok=True)
            with log.open("rb") as source, copy.open("xb") as target:
                shutil.copymode(file, copy)
                shutil.copyfileobj(source, target)
                target.flush()
                sync(target.fileno())
            copy.replace(log)
        finally:
            copy.unlink(missing_ok=True)


def remove_left_by_reader(file: Path) -> None:
    """Removes side files that this read-only user made, since they could only block a writer."""
    if sys.platform == "win32" or has_content(side_files(file)[0]):
        return
    for side_file in side_files(file):
        with suppress(OSError):
            status = side_file.stat()
            is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if status.st_uid == os.geteuid() != file.stat().st_uid and not is_shared:
                side_file.unlink()


def copy_permissions(file: Path) -> None:
    """Gives this user's side files exactly the permissions that the library has."""
    if sys.platform == "win32":
        return
    library = file.stat()
    for side_file in side_files(file):
        with suppress(OSError):
            status = side_file.lstat()
            if not stat.S_ISREG(status.st_mode) or os.geteuid() not in (0, status.st_uid):
                continue
            if status.st_uid == os.geteuid() and status.st_mode != library.st_mode | stat.S_IWUSR:
                side_file.chmod(stat.S_IMODE(library.st_mode) | stat.S_IWUSR)
            if status.st_gid != library.st_gid:
                with suppress(PermissionError):  # not a member of that group
                    os.chown(side_file, -1, library.st_gid, follow_symlinks=False)
            copy_access(file, side_file)

"""The write-ahead log and its index, which SQLite keeps beside a library that is in use.

They belong to whoever made them, and a writer needs to write to both. Nothing here opens the
library or the index except through SQLite: closing such a file would drop the process's locks.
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


def status_of(file: Path | str) -> os.stat_result | None:
    try:
        return os.stat(file)  # noqa: PTH116 (on the path of every read)
    except OSError:
        return None


def has_content(file: Path | str) -> bool:
    status = status_of(file)
    return bool(status and status.st_size)


def may(access: int, file: Path) -> bool:
    return os.access(file, access, effective_ids=os.access in os.supports_effective_ids)


def may_make(file: Path) -> bool:
    """Whether side files that this process makes are sure to be ones that the owner can write."""
    status = file.stat()
    # SQLite gives them the library's mode, and root's go to the library's owner.
    is_owner = sys.platform == "win32" or os.geteuid() in (0, status.st_uid)
    is_writable = bool(status.st_mode & stat.S_IWUSR) and may(os.W_OK, file)
    return is_owner and is_writable and may(os.W_OK, file.parent)


def denied(access: int, file: Path) -> list[Path]:
    return [each for each in side_files(file) if not may(access, each) and each.exists()]


@contextmanager
def sole_use(file: Path) -> Iterator[sqlite3.Connection]:
    """Raises SQLite's "busy" if anyone uses the side files of this very file. Needs no index."""
    with closing(connect(file, "mode=rw")) as connection:
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        connection.execute("SELECT 1 FROM sqlite_master").fetchall()
        yield connection


def take_over(file: Path) -> None:
    """Within `sole_use`: clears away side files of another user, or of a file since replaced."""
    log, index = side_files(file)
    index.unlink(missing_ok=True)
    if not has_content(log):
        log.unlink(missing_ok=True)
    elif not may(os.W_OK, log):  # it may hold committed changes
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


def remove_own(file: Path) -> None:
    """For one who may only read: removes its side files, which could only be in a writer's way."""
    if sys.platform == "win32" or has_content(side_files(file)[0]):
        return
    for each in side_files(file):
        with suppress(OSError):
            status = each.stat()
            is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if status.st_uid == os.geteuid() != file.stat().st_uid and not is_shared:
                each.unlink()


def share(file: Path) -> None:
    """Opens this user's side files to exactly those to whom the library is open."""
    if sys.platform == "win32":
        return
    library = file.stat()
    for each in side_files(file):
        with suppress(OSError):
            status = each.lstat()
            if not stat.S_ISREG(status.st_mode) or os.geteuid() not in (0, status.st_uid):
                continue
            if status.st_uid == os.geteuid() and status.st_mode != library.st_mode | stat.S_IWUSR:
                each.chmod(stat.S_IMODE(library.st_mode) | stat.S_IWUSR)
            if status.st_gid != library.st_gid:
                with suppress(PermissionError):  # not a member of that group
                    os.chown(each, -1, library.st_gid, follow_symlinks=False)
            copy_access(file, each)

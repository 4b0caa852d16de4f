"""Writes a file whole or not at all, and makes sure that it reaches the disk."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ._errors import CannotRunError


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Opens a file that appears at `path` only when the block ends without an error."""
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise CannotRunError(f"{path}: a file cannot be written there.")
    if path.exists() and not os.access(path, os.W_OK):
        raise CannotRunError(f"{path} is read-only.")
    target = path.resolve()
    # The name is hidden, so that a run which reads this folder skips the file.
    partial = target.with_name(f".upigen-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            with suppress(OSError):  # there may be no earlier file, or no modes on this disk
                shutil.copymode(target, partial)
            yield file
            file.flush()
            sync(file.fileno())
        partial.replace(target)
    except PermissionError as error:
        if error.filename != str(partial):
            raise
        raise CannotRunError(
            f"{path} cannot be written. Is its folder read-only, or is it open in another program?"
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths name one file or folder, which need not exist yet."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.normcase(first.resolve()) == os.path.normcase(second.resolve())


def sync(descriptor: int) -> None:
    """Waits until a file's content is on the disk."""
    if sys.platform == "darwin":  # there, fsync only reaches the drive's cache
        import fcntl

        with suppress(OSError):  # some file systems lack it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)

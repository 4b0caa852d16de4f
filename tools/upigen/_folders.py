"""Locks an output folder against other runs, and stages the files that will go into it."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ._errors import CannotRunError
from ._wording import printable

_STAGING = ".upigen-staging-"


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Makes a temporary folder in `parent`, for files that will be renamed into place.

    `tempfile` will not do. On Windows only the owner can read its folders, and a renamed file keeps
    that restriction. It also retries almost endlessly in a folder where it may not write.
    """
    folder = parent / f"{_STAGING}{os.urandom(6).hex()}"
    try:
        folder.mkdir()
    except OSError as error:
        raise _unwritable(parent, error) from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Makes the folder and locks it. If the folder is new and stays empty, it is removed again."""
    with ExitStack() as stack:
        created: list[Path] = []
        try:
            _make_folder(folder, created)
            # The run that we wait for removes the folder, if it made it and then failed.
            while not stack.enter_context(locked(folder)):
                stack.close()
                _make_folder(folder, created)
            for abandoned in folder.glob(f"{_STAGING}*"):  # left by a run that was killed
                shutil.rmtree(abandoned, ignore_errors=True)
            yield
        finally:
            for path in reversed(created):
                with suppress(OSError):
                    path.rmdir()


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Locks the folder, waiting for other runs first. Yields whether the folder still exists.

    The system releases the lock when the process ends, however it ends.
    """

    def announce() -> None:
        message = f"Another run is writing to {folder}; waiting for it to finish."
        with suppress(OSError):
            print(printable(message), file=sys.stderr, flush=True)

    with ExitStack() as stack:
        if locked_stat := _lock_folder_itself(folder, announce, stack):
            yield folder.is_dir() and os.path.samestat(locked_stat, folder.stat())
        elif folder.is_dir():
            _lock_temporary_file(folder, announce, stack)
            yield folder.is_dir()
        else:
            yield False


def _lock_folder_itself(
    folder: Path, announce: Callable[[], None], stack: ExitStack
) -> os.stat_result | None:
    """Returns the locked folder's `stat`, or None on Windows and network disks that cannot lock."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            announce()
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError:
        return None
    stack.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # a forked worker has a copy open
    return os.fstat(descriptor)


def _lock_temporary_file(folder: Path, announce: Callable[[], None], stack: ExitStack) -> None:
    """Locks a file that is named for the folder, in the user's folder for temporary files."""
    from filelock import FileLock, Timeout

    name = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()[:32]
    lock = FileLock(Path(tempfile.gettempdir(), f"upigen-{name}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        announce()
        lock.acquire()
    stack.callback(lock.release)


def _make_folder(folder: Path, created: list[Path]) -> None:
    for path in reversed([folder, *folder.parents]):
        try:
            if not path.is_dir():
                path.mkdir()
                created.append(path)
        except FileExistsError:
            if not path.is_dir():  # if it is one, another run made it first
                raise CannotRunError(f"{path} is not a folder. Choose another --out.") from None
        except OSError as error:
            raise _unwritable(path.parent, error) from None


def _unwritable(folder: Path, error: OSError) -> CannotRunError:
    return CannotRunError(f"Cannot write in the folder {folder}: {error.strerror or error}.")

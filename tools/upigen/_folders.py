"""What writing an output folder needs: a lock against other runs, and a place to stage files."""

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
    """A new folder in `parent` for files that will be renamed into place. It is removed afterwards.

    `tempfile` will not do. On Windows its folders admit their owner alone, and a renamed file
    keeps that; it also retries almost without end where it may not write.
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
    """Makes the folder, and keeps other runs out of it. If it is new and stays empty, it goes."""
    with ExitStack() as stack:
        made: list[Path] = []
        try:
            _make_folder(folder, made)
            # The run that we wait for removes the folder, if it made it and then failed.
            while not stack.enter_context(locked(folder)):
                stack.close()
                _make_folder(folder, made)
            for abandoned in folder.glob(f"{_STAGING}*"):  # by a run that was killed
                shutil.rmtree(abandoned, ignore_errors=True)
            yield
        finally:
            for path in reversed(made):
                with suppress(OSError):
                    path.rmdir()


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Waits until no other run holds the folder, and holds it. Gives whether it is still there.

    The system releases the lock when the process ends, however it ends.
    """

    def announce() -> None:
        message = f"Another run is writing to {folder}; waiting for it to finish."
        with suppress(OSError):
            print(printable(message), file=sys.stderr, flush=True)

    with ExitStack() as stack:
        if held := _lock_folder_itself(folder, announce, stack):
            yield folder.is_dir() and os.path.samestat(held, folder.stat())
        elif folder.is_dir():
            _lock_temporary_file(folder, announce, stack)
            yield folder.is_dir()
        else:
            yield False


def _lock_folder_itself(
    folder: Path, announce: Callable[[], None], stack: ExitStack
) -> os.stat_result | None:
    """The folder that was locked. None where that cannot be done: Windows, some network disks."""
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


def _make_folder(folder: Path, made: list[Path]) -> None:
    for path in reversed([folder, *folder.parents]):
        try:
            if not path.is_dir():
                path.mkdir()
                made.append(path)
        except FileExistsError:
            if not path.is_dir():  # or else another run was quicker
                raise CannotRunError(f"{path} is not a folder. Choose another --out.") from None
        except OSError as error:
            raise _unwritable(path.parent, error) from None


def _unwritable(folder: Path, error: OSError) -> CannotRunError:
    return CannotRunError(f"Cannot write in the folder {folder}: {error.strerror or error}.")

"""Runs the `upigen` command. It exits 0 if all is well, 1 for findings, 2 if it could not run."""

import atexit
import gc
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from .._errors import CannotRunError
from .._wording import printable
from . import streams
from .parser import parser
from .settings import parse_with_settings

_INTERRUPTED = 130
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    # Otherwise Python spends a tenth of a short run freeing memory that the system will reclaim.
    atexit.register(gc.freeze)
    with streams.prepared():
        return _run(arguments)


def _run(arguments: Sequence[str] | None) -> int:
    # Documents and schemas are trees, so searching them for cycles is wasted time.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        options, origin = parse_with_settings(parser(), arguments)
        if origin:
            _say(printable(origin))
        # Imported only now, so that a command does not pay for the others' libraries.
        module, function = options.run.split(":")
        status: int = getattr(import_module(f"{__package__}.{module}"), function)(options)
        sys.stdout.flush()
    except BrokenPipeError:  # whoever was reading has seen enough
        streams.discard(sys.stdout)
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except CannotRunError as error:
        return _cannot_run(str(error))
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        return _cannot_run(f"{subject}{error.strerror or error}.")
    return status


def _say(message: str) -> None:
    with suppress(OSError):
        print(message, file=sys.stderr)


def _cannot_run(message: str) -> int:
    _say(f"upigen: {message}")
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            streams.discard(stream)
    return 2

"""The `upigen` command: 0 if all is well, 1 for findings, 2 if it could not run."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .._errors import CannotRunError
from .parser import parser

_INTERRUPTED = 130
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Documents and schemas are trees, and searching them for cycles is a fifth of a run's time.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    options = parser().parse_args(arguments)
    # Imported only now, so that a command does not pay for the others' libraries.
    module, function = options.run.split(":")
    try:
        status: int = getattr(import_module(f"{__package__}.{module}"), function)(options)
        sys.stdout.flush()
    except BrokenPipeError:  # whoever was reading has seen enough
        _silence_output()
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except CannotRunError as error:
        print(f"upigen: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        print(f"upigen: {subject}{error.strerror or error}.", file=sys.stderr)
        _silence_output()
        return 2
    return status


def _silence_output() -> None:
    """Python flushes standard output once more as it exits, and would fail again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

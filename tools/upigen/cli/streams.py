"""Makes the standard streams behave alike on every system, even when they are closed."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class _PortableOutput:
    """A stream that raises BrokenPipeError for a closed pipe, even where Windows gives EINVAL."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_PortableOutput":
        return _PortableOutput(self._stream.buffer)

    def write(self, data: Any) -> Any:
        return _with_broken_pipe_error(self._stream.write, data)

    def flush(self) -> None:
        _with_broken_pipe_error(self._stream.flush)


def _with_broken_pipe_error(call: Callable[..., object], *arguments: object) -> object:
    try:
        return call(*arguments)
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


@contextmanager
def prepared() -> Iterator[None]:
    """Sets up the standard streams. Output to a file or a pipe is UTF-8, whatever the locale."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
        elif mode == "w" and hasattr(stream, "reconfigure"):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    out: Any = _PortableOutput(sys.stdout)
    err: Any = _PortableOutput(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        yield


def discard(stream: TextIO) -> None:
    """Points the stream at the null device, so that later writes and the final flush succeed."""
    with suppress(OSError):  # a stream that a program put in place may have no descriptor
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

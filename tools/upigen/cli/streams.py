"""Standard streams that may be closed."""

import os
import sys
from typing import TextIO


def prepare() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: PTH123, SIM115
        elif mode == "w" and hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def discard(stream: TextIO) -> None:
    """Makes further writes succeed, Python's own last flush among them."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

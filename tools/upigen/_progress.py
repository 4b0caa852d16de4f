"""One line of progress on a terminal, and nothing elsewhere."""

import sys
import time
from typing import Self

_SECONDS_BETWEEN = 0.1


class Progress:
    def __init__(self) -> None:
        self._is_wanted = sys.stderr.isatty()
        self._is_shown = False
        self._next = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def __call__(self, text: str) -> None:
        if self._is_wanted and time.monotonic() >= self._next:
            self._next = time.monotonic() + _SECONDS_BETWEEN
            self._is_shown = True
            print(f"\r\x1b[K{text[:79]}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Call before printing anything else."""
        if self._is_shown:
            self._is_shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

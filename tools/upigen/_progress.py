"""Shows a command's progress on a terminal."""

import sys
import time
from typing import Self

_SECONDS_BETWEEN = 0.1
_MAX_WIDTH = 79


class Progress:
    """One line on standard error that each call overwrites. It is shown only on a terminal."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._width_shown = 0
        self._next_update = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def __call__(self, text: str) -> None:
        if self._is_terminal and time.monotonic() >= self._next_update:
            self._next_update = time.monotonic() + _SECONDS_BETWEEN
            line = text[:_MAX_WIDTH].ljust(self._width_shown)
            self._width_shown = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Call before printing anything else."""
        if self._width_shown:
            # Spaces, because the classic Windows console prints an escape sequence as it is.
            print(f"\r{' ' * self._width_shown}\r", end="", file=sys.stderr, flush=True)
            self._width_shown = 0

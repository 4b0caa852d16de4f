"""Holds a table's rows in blocks of about a thousand, so that they stay in the CPU cache."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter

from ..runtime import Fault

ROWS_PER_BLOCK = 1000


class Block:
    """Consecutive rows of cells, each with its line number."""

    def __init__(
        self, lines: Sequence[int], rows: list[list[str]], faults: Mapping[int, Fault] | None = None
    ) -> None:
        """`faults` is keyed by line number. A row that could not be read has no cells."""
        self.lines, self.rows, self.faults = lines, rows, faults or {}

    def row(self, index: int) -> list[str]:
        return self.rows[index]

    def part(self, start: int) -> "Block":
        """The rows from index `start` on."""
        lines = self.lines[start:]
        faults = {line: fault for line, fault in self.faults.items() if line in lines}
        return Block(lines, self.rows[start:], faults)

    def keys(self, columns: tuple[int, ...], width: int) -> list[Hashable] | None:
        """A key for each row, equal only if the cells in these columns, or the faults, are equal.

        Returns None if a row without a fault does not have `width` cells.
        """
        key = itemgetter(*columns)
        if not self.faults:
            return list(map(key, self.rows)) if set(map(len, self.rows)) <= {width} else None
        numbered = list(zip(self.lines, self.rows, strict=True))
        if any(len(cells) != width and line not in self.faults for line, cells in numbered):
            return None
        return [self.faults.get(line) or key(cells) for line, cells in numbered]


class PlainBlock(Block):
    """A block of lines without quotes. It splits them only on demand, as that is the slow part."""

    def __init__(self, first_line: int, texts: list[str], delimiter: str) -> None:
        self.lines, self.faults = range(first_line, first_line + len(texts)), {}
        self.texts, self.delimiter = texts, delimiter

    @cached_property
    def rows(self) -> list[list[str]]:  # type: ignore[override]
        return [text.split(self.delimiter) for text in self.texts]

    def row(self, index: int) -> list[str]:
        return self.texts[index].split(self.delimiter)

    def keys(self, columns: tuple[int, ...], width: int) -> list[Hashable] | None:
        text, count = "\n".join(self.texts) + "\n", len(self.texts)
        if text.count(self.delimiter) != count * (width - 1):
            return None
        # A short line's match swallows the next line. And if no line is short, none can be long.
        keys = _key_pattern(columns, width, self.delimiter).findall(text)
        return keys if len(keys) == count else None


@lru_cache(maxsize=64)
def _key_pattern(columns: tuple[int, ...], width: int, delimiter: str) -> re.Pattern[str]:
    """A pattern for one line, with a group for each run of adjacent `columns`."""
    separator = re.escape(delimiter)
    cells = [f"[^{separator}]*+"] * (width - 1) + ["[^\n]*+"]
    for column in columns:
        if column - 1 not in columns:
            cells[column] = "(" + cells[column]
        if column + 1 not in columns:
            cells[column] += ")"
    return re.compile(separator.join(cells) + "\n")

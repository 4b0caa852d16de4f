"""Rows of a table as cells, about a thousand at a time, so that they stay in the cache."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter

from ..runtime import Fault

ROWS_PER_BLOCK = 1000


class Block:
    def __init__(
        self, lines: Sequence[int], rows: list[list[str]], faults: Mapping[int, Fault] | None = None
    ) -> None:
        """`faults` are by line. A row that could not be read has no cells."""
        self.lines, self.rows, self.faults = lines, rows, faults or {}

    def row(self, at: int) -> list[str]:
        return self.rows[at]

    def part(self, start: int) -> "Block":
        lines = self.lines[start:]
        faults = {line: each for line, each in self.faults.items() if line in lines}
        return Block(lines, self.rows[start:], faults)

    def keys(self, columns: tuple[int, ...], width: int) -> list[Hashable] | None:
        """Equal only for rows with equal cells in these columns, or with the same fault.

        None if a row without a fault has another width.
        """
        key = itemgetter(*columns)
        if not self.faults:
            return list(map(key, self.rows)) if set(map(len, self.rows)) <= {width} else None
        numbered = list(zip(self.lines, self.rows, strict=True))
        if any(len(cells) != width and line not in self.faults for line, cells in numbered):
            return None
        return [self.faults.get(line) or key(cells) for line, cells in numbered]


class PlainBlock(Block):
    """Lines without a quote. Making a string of every cell is most of the work, so that waits."""

    def __init__(self, first: int, texts: list[str], delimiter: str) -> None:
        self.lines, self.faults = range(first, first + len(texts)), {}
        self.texts, self.delimiter = texts, delimiter

    @cached_property
    def rows(self) -> list[list[str]]:  # type: ignore[override]
        return [text.split(self.delimiter) for text in self.texts]

    def row(self, at: int) -> list[str]:
        return self.texts[at].split(self.delimiter)

    def keys(self, columns: tuple[int, ...], width: int) -> list[Hashable] | None:
        text, count = "\n".join(self.texts) + "\n", len(self.texts)
        if text.count(self.delimiter) != count * (width - 1):
            return None
        # A short line takes the next one into its match. If none is short, none is long.
        keys = _key_pattern(columns, width, self.delimiter).findall(text)
        return keys if len(keys) == count else None


@lru_cache(maxsize=64)
def _key_pattern(columns: tuple[int, ...], width: int, delimiter: str) -> re.Pattern[str]:
    """Matches a line, with a group for each run of the columns."""
    between = re.escape(delimiter)
    cells = [f"[^{between}]*+"] * (width - 1) + ["[^\n]*+"]
    for at in columns:
        cells[at] = "(" * (at - 1 not in columns) + cells[at] + ")" * (at + 1 not in columns)
    return re.compile(between.join(cells) + "\n")

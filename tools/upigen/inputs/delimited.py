"""Lines of CSV or TSV as cells. A stray quote spoils its own row and no other."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from math import ceil

from ..runtime import Fault
from .blocks import ROWS_PER_BLOCK, Block, PlainBlock
from .rows import LONGEST_LINE, TOO_LONG
from .text import blocks

DELIMITERS = ",;\t|"
_MOST_LINES_IN_A_ROW = 200
_UNCLOSED = Fault("", "A quote is opened here and not closed.")
_CUT_SHORT = Fault("", "The file ends in the middle of this row; it may be cut short.")
_PADDED_QUOTE = re.compile(rf'(?:^|[{DELIMITERS}]) +"', re.MULTILINE)


def split_blocks(chunks: Iterable[str], delimiter: str) -> Iterator[Block]:
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    return _Splitter(chunks, delimiter).blocks()


def _is_padded(text: str) -> bool:
    """Only where spaces stand before a quote are they dropped from the start of a cell."""
    return ' "' in text and _PADDED_QUOTE.search(text) is not None


def _runs(chunks: Iterable[str]) -> Iterator[tuple[int, list[str] | None]]:
    """Lines, with the first one's number. None is one line that is too long."""
    for first, text in blocks(chunks):
        if text is None:
            yield first, None
            continue
        lines = text.split("\n")
        size = ceil(len(lines) / ceil(len(lines) / ROWS_PER_BLOCK))
        for start in range(0, len(lines), size):
            yield first + start, lines[start : start + size]


class _Splitter:
    def __init__(self, chunks: Iterable[str], delimiter: str) -> None:
        self._delimiter = delimiter
        self._runs = _runs(self._watched(chunks))
        self._ahead: deque[tuple[int, str | None]] = deque()
        self._ends_within_a_line = False
        self._before: list[str] = []

    def _watched(self, chunks: Iterable[str]) -> Iterator[str]:
        chunk = "\n"
        for chunk in chunks:
            yield chunk
        self._ends_within_a_line = not chunk.endswith("\n")

    def blocks(self) -> Iterator[Block]:
        for first, lines in self._runs:
            if lines and not self._ends_within_a_line and (block := self._at_once(first, lines)):
                self._before = block.row(-1)
                yield block
                continue
            self._queue(first, lines)
            while self._ahead:
                yield self._line_by_line()

    def _at_once(self, first: int, lines: list[str]) -> Block | None:
        """Most lines are a row each, and need no closer look."""
        text = "\n".join(lines)
        if '"' not in text:
            return PlainBlock(first, lines, self._delimiter)
        if _is_padded(text):
            return None
        try:
            rows = list(csv.reader(lines, delimiter=self._delimiter, strict=True))
        except csv.Error:
            return None
        return Block(range(first, first + len(rows)), rows) if len(rows) == len(lines) else None

    def _queue(self, first: int, lines: list[str] | None) -> None:
        self._ahead.extend(enumerate(lines or [None], first))

    def _line_by_line(self) -> Block:
        numbers, rows, faults = [], [], {}
        last = self._ahead[-1][0]
        while self._ahead and self._ahead[0][0] <= last:
            number, line = self._ahead.popleft()
            cells = Fault("", TOO_LONG) if line is None else self._cells(line)
            if isinstance(cells, Fault):
                faults[number], cells = cells, []
            else:
                self._before = cells
            numbers.append(number)
            rows.append(cells)
        return Block(numbers, rows, faults)

    def _cells(self, line: str) -> list[str] | Fault:
        cells = self._quoted_row(line) if '"' in line else line.split(self._delimiter)
        is_last = self._ends_within_a_line and not self._ahead and line.strip()
        is_short = isinstance(cells, list) and len(cells) < len(self._before)
        return _CUT_SHORT if is_last and is_short else cells

    def _quoted_row(self, first: str) -> list[str] | Fault:
        """A cell may go on over further lines, which are used up only if the row makes sense."""
        further: list[str] = []
        delimiter, is_padded = self._delimiter, _is_padded(first)
        try:
            lines = self._feed(first, further)
            cells = next(
                csv.reader(lines, delimiter=delimiter, skipinitialspace=is_padded, strict=True)
            )
        except csv.Error:
            if further:
                return _UNCLOSED
            # Text or padding after a closing quote, which spreadsheets accept.
            cells = next(csv.reader([first + "\n"], delimiter=delimiter, skipinitialspace=True))
            return _UNCLOSED if cells[-1].endswith("\n") else cells
        if further and self._swallows_rows(first, further, len(cells)):
            return _UNCLOSED
        for _ in further:
            self._ahead.popleft()
        return cells

    def _feed(self, first: str, further: list[str]) -> Iterator[str]:
        yield first + "\n"
        size = len(first)
        while len(further) < _MOST_LINES_IN_A_ROW:
            if len(further) == len(self._ahead):
                if (entry := next(self._runs, None)) is None:
                    return
                self._queue(*entry)
            line = self._ahead[len(further)][1]
            if line is None or (size := size + len(line)) > LONGEST_LINE:
                return
            further.append(line)
            yield line + "\n"

    def _swallows_rows(self, first: str, further: list[str], width: int) -> bool:
        """Two stray quotes can look like one cell, but then its lines are rows like the others."""
        own, *others = (line.split(self._delimiter) for line in (first, *further))
        return len(own) >= width and any(
            len(cells) == width and _are_alike(cells, neighbour)
            for cells in others
            for neighbour in (own, self._before)
        )


def _are_alike(cells: list[str], others: list[str]) -> bool:
    """Trades share words, such as a currency or a delivery type. Amounts share groups of digits."""
    return any(
        cell == other and any(map(str.isalpha, cell))
        for cell, other in zip(cells, others, strict=False)
    )

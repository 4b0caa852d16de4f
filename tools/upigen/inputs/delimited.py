"""Splits CSV or TSV text into cells. A stray quote spoils only its own row."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from math import ceil

from ..runtime import Fault
from .blocks import ROWS_PER_BLOCK, Block, PlainBlock
from .rows import MAX_LINE_LENGTH, TOO_LONG
from .text import whole_lines

DELIMITERS = ",;\t|"
_MAX_LINES_PER_ROW = 200
_UNCLOSED = Fault("", "A quote is opened here and not closed.")
_CUT_SHORT = Fault("", "The file ends in the middle of this row; it may be cut short.")
_PADDED_QUOTE = re.compile(rf'(?:^|[{DELIMITERS}]) +"', re.MULTILINE)


def split_blocks(chunks: Iterable[str], delimiter: str) -> Iterator[Block]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    return _Splitter(chunks, delimiter).blocks()


def _is_padded(text: str) -> bool:
    """Whether spaces come before a quoted cell. Only then are a cell's leading spaces dropped."""
    return ' "' in text and _PADDED_QUOTE.search(text) is not None


def _line_groups(chunks: Iterable[str]) -> Iterator[tuple[int, list[str] | None]]:
    """Yields groups of lines with the first line's number. None stands for an overlong line."""
    for first_number, text in whole_lines(chunks):
        if text is None:
            yield first_number, None
            continue
        lines = text.split("\n")
        size = ceil(len(lines) / ceil(len(lines) / ROWS_PER_BLOCK))
        for start in range(0, len(lines), size):
            yield first_number + start, lines[start : start + size]


class _Splitter:
    """Splits many lines at once where it can, and line by line where quotes need care."""

    def __init__(self, chunks: Iterable[str], delimiter: str) -> None:
        self._delimiter = delimiter
        self._line_groups = _line_groups(self._watch_ending(chunks))
        self._pending: deque[tuple[int, str | None]] = deque()
        self._lacks_final_newline = False
        self._previous_row: list[str] = []

    def _watch_ending(self, chunks: Iterable[str]) -> Iterator[str]:
        chunk = "\n"
        for chunk in chunks:
            yield chunk
        self._lacks_final_newline = not chunk.endswith("\n")

    def blocks(self) -> Iterator[Block]:
        for first_number, lines in self._line_groups:
            if (
                lines
                and not self._lacks_final_newline
                and (block := self._split_at_once(first_number, lines))
            ):
                self._previous_row = block.row(-1)
                yield block
                continue
            self._queue(first_number, lines)
            while self._pending:
                yield self._split_line_by_line()

    def _split_at_once(self, first_number: int, lines: list[str]) -> Block | None:
        """Splits the lines if each is one well-formed row, as most are. Otherwise returns None."""
        text = "\n".join(lines)
        if '"' not in text:
            return PlainBlock(first_number, lines, self._delimiter)
        if _is_padded(text):
            return None
        try:
            rows = list(csv.reader(lines, delimiter=self._delimiter, strict=True))
        except csv.Error:
            return None
        if len(rows) != len(lines):
            return None
        return Block(range(first_number, first_number + len(rows)), rows)

    def _queue(self, first_number: int, lines: list[str] | None) -> None:
        self._pending.extend(enumerate(lines or [None], first_number))

    def _split_line_by_line(self) -> Block:
        numbers, rows, faults = [], [], {}
        last = self._pending[-1][0]
        while self._pending and self._pending[0][0] <= last:
            number, line = self._pending.popleft()
            cells = Fault("", TOO_LONG) if line is None else self._cells(line)
            if isinstance(cells, Fault):
                faults[number], cells = cells, []
            else:
                self._previous_row = cells
            numbers.append(number)
            rows.append(cells)
        return Block(numbers, rows, faults)

    def _cells(self, line: str) -> list[str] | Fault:
        cells = self._quoted_row(line) if '"' in line else line.split(self._delimiter)
        is_last = self._lacks_final_newline and not self._pending and line.strip()
        is_short = isinstance(cells, list) and len(cells) < len(self._previous_row)
        return _CUT_SHORT if is_last and is_short else cells

    def _quoted_row(self, first_line: str) -> list[str] | Fault:
        """Splits a row with quotes. It consumes further lines only if they make a sensible row."""
        continuation: list[str] = []
        delimiter, is_padded = self._delimiter, _is_padded(first_line)
        try:
            lines = self._lines_of_row(first_line, continuation)
            cells = next(
                csv.reader(lines, delimiter=delimiter, skipinitialspace=is_padded, strict=True)
            )
        except csv.Error:
            if continuation:
                return _UNCLOSED
            # Spreadsheets accept text or padding after a closing quote, so we do too.
            cells = next(
                csv.reader([first_line + "\n"], delimiter=delimiter, skipinitialspace=True)
            )
            return _UNCLOSED if cells[-1].endswith("\n") else cells
        if continuation and self._swallows_rows(first_line, continuation, len(cells)):
            return _UNCLOSED
        for _ in continuation:
            self._pending.popleft()
        return cells

    def _lines_of_row(self, first_line: str, continuation: list[str]) -> Iterator[str]:
        """Feeds the CSV reader, and adds each further line that it asks for to `continuation`."""
        yield first_line + "\n"
        size = len(first_line)
        while len(continuation) < _MAX_LINES_PER_ROW:
            if len(continuation) == len(self._pending):
                if (group := next(self._line_groups, None)) is None:
                    return
                self._queue(*group)
            line = self._pending[len(continuation)][1]
            if line is None or (size := size + len(line)) > MAX_LINE_LENGTH:
                return
            continuation.append(line)
            yield line + "\n"

    def _swallows_rows(self, first_line: str, continuation: list[str], width: int) -> bool:
        """Whether a multi-line cell is really two stray quotes, since its lines look like rows."""
        first_cells, *later_rows = (
            line.split(self._delimiter) for line in (first_line, *continuation)
        )
        return len(first_cells) >= width and any(
            len(cells) == width and _are_alike(cells, neighbour)
            for cells in later_rows
            for neighbour in (first_cells, self._previous_row)
        )


def _are_alike(cells: list[str], other_cells: list[str]) -> bool:
    """Whether two rows share a word in the same column, such as a currency or a delivery type.

    Digits do not count, because amounts share groups of digits too.
    """
    return any(
        cell == other_cell and any(map(str.isalpha, cell))
        for cell, other_cell in zip(cells, other_cells, strict=False)
    )

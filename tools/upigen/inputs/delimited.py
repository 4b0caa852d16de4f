"""Lines of CSV or TSV as cells. A stray quote spoils its own row and no other."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator

from ..runtime import Fault
from .rows import LONGEST_LINE, TOO_LONG
from .text import blocks

DELIMITERS = ",;\t|"
_MOST_LINES_IN_A_ROW = 200
_UNCLOSED = "A quote is opened here and not closed."

RawRow = tuple[int, list[str] | Fault]


def split_rows(chunks: Iterable[str], delimiter: str) -> Iterator[RawRow]:
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    last_character = "\n"

    def watched() -> Iterator[str]:
        nonlocal last_character
        chunk = "\n"
        for chunk in chunks:
            yield chunk
        last_character = chunk[-1:]

    lines, width = _lines(watched()), 0
    ahead: deque[tuple[int, str | None]] = deque()
    while entry := (ahead.popleft() if ahead else next(lines, None)):
        number, line = entry
        if line is None:
            yield number, Fault("", TOO_LONG)
            continue
        cells = _quoted_row(line, delimiter, ahead, lines) if '"' in line else line.split(delimiter)
        if isinstance(cells, list):
            if last_character != "\n" and not ahead and len(cells) < width and line.strip():
                cells = Fault("", "The file ends in the middle of this row; it may be cut short.")
            else:
                width = len(cells)
        yield number, cells


def _lines(chunks: Iterable[str]) -> Iterator[tuple[int, str | None]]:
    for first, text in blocks(chunks):
        yield from enumerate([None] if text is None else text.split("\n"), first)


def _quoted_row(
    first: str,
    delimiter: str,
    ahead: deque[tuple[int, str | None]],
    lines: Iterator[tuple[int, str | None]],
) -> list[str] | Fault:
    """A cell may go on over further lines, which are used up only if the row then makes sense."""
    further: list[str] = []

    def feed() -> Iterator[str]:
        yield first + "\n"
        size = len(first)
        while len(further) < _MOST_LINES_IN_A_ROW:
            if len(further) == len(ahead):
                if (entry := next(lines, None)) is None:
                    return
                ahead.append(entry)
            line = ahead[len(further)][1]
            if line is None or (size := size + len(line)) > LONGEST_LINE:
                return
            further.append(line)
            yield line + "\n"

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        if further:
            return Fault("", _UNCLOSED)
        # Text or padding after a closing quote, which spreadsheets accept.
        cells = next(csv.reader([first + "\n"], delimiter=delimiter, skipinitialspace=True))
        return Fault("", _UNCLOSED) if cells[-1].endswith("\n") else cells
    # Two stray quotes can look like one cell, but then its lines are whole rows by themselves.
    whole = [_is_whole_row(line, delimiter, len(cells)) for line in (first, *further)]
    if whole[0] and any(whole[1:]):
        return Fault("", _UNCLOSED)
    for _ in further:
        ahead.popleft()
    return cells


def _is_whole_row(line: str, delimiter: str, width: int) -> bool:
    """In prose a space follows a comma."""
    return line.count(delimiter) - line.count(f"{delimiter} ") >= width - 1

"""Writes rows as CSV. It is fast because most cells need neither quoting nor escaping."""

import re
from collections.abc import Callable, Iterable, Sequence

import orjson

from ..tables import escape_formula

_NEEDS_QUOTES = re.compile('[,"\r\n]')
_ASCII_SPACES = "".join(filter(str.isspace, map(chr, range(128))))
# `re` searches many times faster for a pattern that starts with one fixed character.
_FORMULA_STARTS = {
    char: re.compile(rf"{re.escape(char)}(?<![^,].)", re.DOTALL) for char in "=+-@" + _ASCII_SPACES
}
_FORMULA_STARTS_BUT_NUMBERS = _FORMULA_STARTS | {
    "-": re.compile(r"-(?<![^,].)(?![0-9][0-9.]*+(?:,|\Z))")
}
_STARTS_WITH_UNICODE_SPACE = re.compile(r"(?<![^,])[^\S\0-\x7f]")


def csv_text(rows: Iterable[Iterable[object]]) -> bytes:
    lines = csv_lines([list(map(cell_text, row)) for row in rows])
    return "".join([line + "\r\n" for line in lines]).encode(errors="replace")


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else orjson.dumps(value).decode()


def csv_lines(
    rows: Sequence[Sequence[str]], escape: Callable[[str], str] = escape_formula
) -> list[str]:
    """Formats rows of equal width. The lines have no line endings, so more cells can follow."""
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    for index, cells in enumerate(columns):
        text = ",".join(cells)
        has_commas = text.count(",") >= len(cells)
        if _may_be_formula(text, has_commas):
            columns[index] = cells = list(map(escape, cells))
        if '"' in text or "\r" in text or "\n" in text:
            columns[index] = list(map(_quoted, cells))
        elif has_commas:
            columns[index] = [f'"{cell}"' if "," in cell else cell for cell in cells]
    return list(map(",".join, zip(*columns, strict=True))) if columns else [""] * len(rows)


def plain_lines(lines: list[str], delimiter: str) -> list[str] | None:
    """Converts unquoted lines to CSV, or returns None if a cell needs quoting or escaping."""
    if delimiter != ",":
        text = "\n".join(lines)
        if "," in text:
            return None
        lines = text.replace(delimiter, ",").split("\n")
    return None if _may_be_formula(",".join(lines)) else lines


def _may_be_formula(joined: str, has_commas: bool = False) -> bool:
    """Whether any of the comma-joined cells starts like a spreadsheet formula.

    A negative number is safe, but if cells contain commas we cannot tell where a number ends.
    """
    starts = _FORMULA_STARTS if has_commas else _FORMULA_STARTS_BUT_NUMBERS
    return any(char in joined and start.search(joined) for char, start in starts.items()) or (
        not joined.isascii() and _STARTS_WITH_UNICODE_SPACE.search(joined) is not None
    )


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

"""Rows of cells as lines of CSV, at little cost for the many cells that need no care."""

import re
from collections.abc import Callable, Iterable, Sequence

import orjson

from ..tables import escape_formula

_QUOTED = re.compile('[,"\r\n]')
_ASCII_SPACES = "".join(filter(str.isspace, map(chr, range(128))))
# A pattern that starts with one character is sought many times faster than any other.
_STARTS = {c: re.compile(rf"{re.escape(c)}(?<![^,].)", re.DOTALL) for c in "=+-@" + _ASCII_SPACES}
_STARTS_UNLESS_A_NUMBER = _STARTS | {"-": re.compile(r"-(?<![^,].)(?![0-9][0-9.]*+(?:,|\Z))")}
_OTHER_SPACE = re.compile(r"(?<![^,])[^\S\0-\x7f]")


def csv_text(rows: Iterable[Iterable[object]]) -> bytes:
    lines = csv_lines([list(map(cell_text, row)) for row in rows])
    return "".join([line + "\r\n" for line in lines]).encode(errors="replace")


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else orjson.dumps(value).decode()


def csv_lines(
    rows: Sequence[Sequence[str]], guard: Callable[[str], str] = escape_formula
) -> list[str]:
    """For rows of one width. Without line endings, so that more cells can follow."""
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    for at, cells in enumerate(columns):
        text = ",".join(cells)
        has_commas = text.count(",") >= len(cells)
        if _may_be_live(text, has_commas):
            columns[at] = cells = list(map(guard, cells))
        if '"' in text or "\r" in text or "\n" in text:
            columns[at] = list(map(_quoted, cells))
        elif has_commas:
            columns[at] = [f'"{cell}"' if "," in cell else cell for cell in cells]
    return list(map(",".join, zip(*columns, strict=True))) if columns else [""] * len(rows)


def plain_lines(lines: list[str], delimiter: str) -> list[str] | None:
    """Lines without quotes, with commas for their delimiter; None if a cell needs more care."""
    if delimiter != ",":
        text = "\n".join(lines)
        if "," in text:
            return None
        lines = text.replace(delimiter, ",").split("\n")
    return None if _may_be_live(",".join(lines)) else lines


def _may_be_live(joined: str, has_commas: bool = False) -> bool:
    """Whether a cell starts as a formula may. With commas in cells, a number's end is unknown."""
    starts = _STARTS if has_commas else _STARTS_UNLESS_A_NUMBER
    return any(c in joined and start.search(joined) for c, start in starts.items()) or (
        not joined.isascii() and _OTHER_SPACE.search(joined) is not None
    )


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _QUOTED.search(cell) else cell

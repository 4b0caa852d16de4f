"""Writes whole records as JSON, or as a flattened table that upigen can read back."""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ..inputs import parse_exactly
from ..runtime import Document
from ..tables import EXACT_COLUMN, exact_cell, flattened, read_back
from .results import Header, ResultFormat
from .writer import ResultWriter

_RECORDS_PER_WRITE = 500


def write_records(
    stream: BinaryIO, format: str, texts: Callable[[], Iterable[str]], products: Path | None
) -> None:
    """Writes the lines of JSON that `texts` yields. For a table, it is called twice."""
    columns = _columns(texts(), products) if ResultFormat(format).has_columns else []
    writer, remaining = ResultWriter(stream, format, Header(columns)), iter(texts())
    while batch := list(islice(remaining, _RECORDS_PER_WRITE)):
        if columns:
            writer.write_rows(_row(parse_exactly(text), columns, products) for text in batch)
        else:
            writer.write(("\n".join(batch) + "\n").encode())
    writer.finish()


def _columns(texts: Iterable[str], products: Path | None) -> list[str]:
    names: dict[str, str] = {}
    needs_exact = False
    for record in map(parse_exactly, texts):
        cells = flattened(record)
        names |= cells
        needs_exact = needs_exact or bool(exact_cell(record, read_back(cells, products)))
    return [*names, *[EXACT_COLUMN] * needs_exact]


def _row(record: Document, columns: list[str], products: Path | None) -> list[str | None]:
    cells = flattened(record)
    if columns[-1] == EXACT_COLUMN:
        cells[EXACT_COLUMN] = exact_cell(record, read_back(cells, products))
    return list(map(cells.get, columns))

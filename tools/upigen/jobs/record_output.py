"""Writes what a library exports: whole records, as JSON or flattened, and tables of text."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import orjson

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
    if ResultFormat(format).has_columns:
        columns = _columns(texts(), products)
        rows = (_row(parse_exactly(text), columns, products) for text in texts())
        write_table(stream, format, columns, rows)
        return
    writer, remaining = ResultWriter(stream, format, Header()), iter(texts())
    while batch := list(islice(remaining, _RECORDS_PER_WRITE)):
        writer.write(("\n".join(batch) + "\n").encode())
    writer.finish()


def write_table(
    stream: BinaryIO, format: str, columns: Sequence[str], rows: Iterable[Sequence[str | None]]
) -> None:
    """Writes rows of text. In JSON each is an object, with null for an empty cell."""
    writer, remaining = ResultWriter(stream, format, Header(columns)), iter(rows)
    while batch := list(islice(remaining, _RECORDS_PER_WRITE)):
        if ResultFormat(format).has_columns:
            writer.write_rows(batch)
        else:
            objects = (dict(zip(columns, cells, strict=True)) for cells in batch)
            writer.write(b"".join(orjson.dumps(row) + b"\n" for row in objects))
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

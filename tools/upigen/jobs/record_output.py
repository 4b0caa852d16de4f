"""Writes whole records as JSON, or as flattened CSV that upigen can read back."""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ..inputs import parse_exactly
from ..runtime import Document
from ..tables import EXACT_COLUMN, exact_cell, flattened, read_back
from .csv_lines import csv_text
from .writer import ResultWriter

_RECORDS_PER_WRITE = 500


def write_records(
    stream: BinaryIO, format: str, texts: Callable[[], Iterable[str]], products: Path | None
) -> None:
    """Writes the lines of JSON that `texts` yields. CSV calls it twice, first for the columns."""
    columns = _columns(texts(), products) if format == "csv" else []
    writer, remaining = ResultWriter(stream, format, columns), iter(texts())
    while batch := list(islice(remaining, _RECORDS_PER_WRITE)):
        if format == "csv":
            writer.write(csv_text(_row(parse_exactly(text), columns, products) for text in batch))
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


def _row(record: Document, columns: list[str], products: Path | None) -> Iterable[str | None]:
    cells = flattened(record)
    if columns[-1] == EXACT_COLUMN:
        cells[EXACT_COLUMN] = exact_cell(record, read_back(cells, products))
    return map(cells.get, columns)

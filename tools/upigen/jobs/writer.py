"""Writes rendered batches as one JSON array, CSV file, Parquet file or table."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

import orjson

from .csv_lines import csv_text
from .parquet_output import Columns, ParquetWriter, text_columns
from .results import NOTES, Header

_TABLE_HEADER = ("Line", "UPI", "Status", "CFI", "Short name", "Attributes", NOTES)


class ResultWriter:
    """Joins the batches from `ResultRenderer` into one output."""

    def __init__(self, stream: BinaryIO, format: str, header: Header) -> None:
        self._stream = stream
        self._format = format
        self._names = header.names
        self._parquet = ParquetWriter(self._put, *header) if format == "parquet" else None
        self._has_started = False
        self._widths = [0] * len(_TABLE_HEADER)

    def write(self, rendered: bytes | Columns) -> None:
        if self._parquet and isinstance(rendered, list):
            self._parquet.write(rendered)
        elif isinstance(rendered, bytes):
            self._write_text(rendered)

    def write_rows(self, rows: Iterable[Sequence[str | None]]) -> None:
        """Writes rows of text as CSV or Parquet."""
        self.write(text_columns(rows, len(self._names)) if self._parquet else csv_text(rows))

    def _write_text(self, rendered: bytes) -> None:
        if self._format == "csv" and not self._has_started:
            rendered = csv_text([self._names]) + rendered
        if not rendered:
            return
        if self._format == "json":
            opening = b",\n" if self._has_started else b"[\n"
            rendered = opening + rendered[:-1].replace(b"\n", b",\n")
        elif self._format == "table":
            rendered = self._aligned([orjson.loads(line) for line in rendered.splitlines()])
        self._has_started = True
        self._put(rendered)

    def finish(self) -> None:
        self._write_text(b"")
        if self._parquet:
            self._parquet.finish()
        if self._format == "json":
            self._put(b"\n]\n" if self._has_started else b"[]\n")

    def _put(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:  # an unbuffered stream may take only a part, as when the disk fills
            rest = rest[self._stream.write(rest) :]
        self._stream.flush()

    def _aligned(self, rows: list[Sequence[str]]) -> bytes:
        """Aligns the rows. An empty column is hidden; once it fills, the header is repeated."""
        old_widths = self._widths
        self._widths = [
            max(width, len(title), *map(len, cells)) if width or any(cells) else 0
            for width, title, cells in zip(
                old_widths, _TABLE_HEADER, zip(*rows, strict=True), strict=True
            )
        ]
        if list(map(bool, old_widths)) != list(map(bool, self._widths)):
            rows = [_TABLE_HEADER, *rows]
        lines = (
            "  ".join(
                cell.ljust(width) for cell, width in zip(row, self._widths, strict=True) if width
            )
            for row in rows
        )
        return "".join(line.rstrip() + "\n" for line in lines).encode()

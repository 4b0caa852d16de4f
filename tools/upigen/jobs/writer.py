"""Writes rendered batches as one JSON array, CSV file or table."""

from collections.abc import Sequence
from typing import BinaryIO

import orjson

from .csv_lines import csv_text
from .results import NOTES

_TABLE_HEADER = ("Line", "UPI", "Status", "CFI", "Short name", "Attributes", NOTES)


class ResultWriter:
    """Joins the batches from `ResultRenderer.render` into one output."""

    def __init__(self, stream: BinaryIO, format: str, csv_header: Sequence[str] = ()) -> None:
        self._stream = stream
        self._format = format
        self._csv_header = csv_header
        self._has_started = False
        self._widths = [0] * len(_TABLE_HEADER)

    def write(self, rendered: bytes) -> None:
        if self._format == "csv" and not self._has_started:
            rendered = csv_text([self._csv_header]) + rendered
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
        self.write(b"")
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

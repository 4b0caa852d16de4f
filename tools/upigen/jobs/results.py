"""Results as JSON, CSV or a table for the terminal."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

import orjson

from .._wording import printable
from ..inputs import Row
from ..runtime import Document, Fault, at
from ..tables import inert

_DESCRIBING = ("Line", "AssetClass", "InstrumentType", "UseCase", "Attributes")
_ADDED = {
    "UPI": ("Identifier", "UPI"),
    "Status": ("Identifier", "Status"),
    "StatusReason": ("Identifier", "StatusReason"),
    "ClassificationType": ("Derived", "ClassificationType"),
    "ShortName": ("Derived", "ShortName"),
}
_TABLE_HEADER = ("Line", "UPI", "Status", "CFI", "Short name", "Attributes")


def refusal(line: int, faults: Iterable[Fault], file: str | None = None) -> Document:
    located = {"File": file, "Line": line} if file else {"Line": line}
    return {**located, "Errors": fault_list(faults)}


def fault_list(faults: Iterable[Fault]) -> list[dict[str, str]]:
    return [{"path": fault.path, "message": fault.message} for fault in faults]


def csv_text(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([inert(_text(cell)) for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else orjson.dumps(value).decode()


@dataclass(frozen=True)
class Layout:
    """How the results of one input are written."""

    format: str
    given: tuple[int | None, ...] = ()
    """For CSV: where each output column that passes through is in this input, if it is."""
    describes: bool = False
    """For CSV: whether there are columns that describe a row which was not a table's."""

    def render(self, results: Iterable[tuple[Row, Document]]) -> bytes:
        """Lets go of each result before it takes the next, which keeps the work in the cache."""
        if self.format == "csv":
            return csv_text(self._csv_row(row, result) for row, result in results)
        lines, is_table = bytearray(), self.format == "table"
        for row, result in results:
            lines += orjson.dumps(_table_row(row, result) if is_table else result)
            lines += b"\n"
        return bytes(lines)

    def _csv_row(self, row: Row, result: Document) -> list[object]:
        cells: list[object] = [
            row.cells[at] if at is not None and at < len(row.cells) else "" for at in self.given
        ]
        if self.describes:
            header = [at(result, "Header", key) for key in _DESCRIBING[1:-1]]
            cells += [row.line, *header, result.get("Attributes")]
        place = "" if row.cells or self.describes else f"Row {row.line}: "
        return [*cells, *(at(result, *path) for path in _ADDED.values()), place + _errors(result)]


def csv_layouts(inputs: Sequence[Sequence[str] | None]) -> tuple[list[str], list[Layout]]:
    """One header for all the inputs, and each one's layout under it."""

    def keyed(columns: Sequence[str] | None) -> dict[tuple[str, int], int]:
        names = list(columns or ())
        return {(name, names[:at].count(name)): at for at, name in enumerate(names)}

    places = [keyed(columns) for columns in inputs]
    given = list(dict.fromkeys(key for each in places for key in each))
    describes = None in inputs
    header = [name for name, _ in given]
    for name in (*(_DESCRIBING if describes else ()), *_ADDED, "Error"):
        while name.lower() in map(str.lower, header):
            name += " (upigen)"
        header.append(name)
    return header, [Layout("csv", tuple(map(each.get, given)), describes) for each in places]


def _errors(result: Document) -> str:
    return " ".join(
        f"{each['path']}: {each['message']}".removeprefix(": ") for each in result.get("Errors", ())
    )


def _table_row(row: Row, result: Document) -> list[str]:
    code, status, _, cfi, name = (_text(at(result, *path)) for path in _ADDED.values())
    detail = _errors(result) or ", ".join(_values(result.get("Attributes")))
    status = "refused" if "Errors" in result else status
    return [printable(cell) for cell in (str(row.line), code, status, cfi, name, detail)]


def _values(value: Any) -> Iterable[str]:
    if isinstance(value, dict):
        return (each for member in value.values() for each in _values(member))
    return [_text(value)]


class Writer:
    """Joins what `Layout.render` gave into one output."""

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
        """A column that is empty so far takes no room; the header is repeated if that changes."""
        before = self._widths
        self._widths = [
            max(width, len(title), *map(len, cells)) if width or any(cells) else 0
            for width, title, cells in zip(
                before, _TABLE_HEADER, zip(*rows, strict=True), strict=True
            )
        ]
        if list(map(bool, before)) != list(map(bool, self._widths)):
            rows = [_TABLE_HEADER, *rows]
        lines = (
            "  ".join(
                cell.ljust(width) for cell, width in zip(row, self._widths, strict=True) if width
            )
            for row in rows
        )
        return "".join(line.rstrip() + "\n" for line in lines).encode()

"""Renders results as JSON, CSV or a table for the terminal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeAlias

import orjson

from .._wording import printable
from ..inputs import PlainBlock, Row
from ..runtime import CFI_FIELD, Document, Fault, at
from ..tables import TableRows, escape_formula
from .csv_lines import cell_text, csv_lines, csv_text, plain_lines

COMPARISON = "Comparison"
"""The key of a result that holds what `find --compare` found."""
NOTES = "Notes"
"""The key, and the column, that `--explain` adds."""
NOT_CHECKED = "not checked"

_REQUEST_COLUMNS = ("Line", "AssetClass", "InstrumentType", "UseCase", "Attributes")
_FIELDS = {
    "Identifier": ("UPI", "Status", "StatusReason"),
    "Derived": ("ClassificationType", "ShortName"),
}
ERROR = "Error"
ALWAYS_ADDED = (*_FIELDS["Derived"], ERROR)
"""The columns that every table of results has."""

_Column: TypeAlias = tuple[str, int]
"""A column's name, and the number of earlier columns with the same name."""


def refusal(line: int, faults: Iterable[Fault], file: str | None = None) -> Document:
    located = {"File": file, "Line": line} if file else {"Line": line}
    return {**located, "Errors": fault_list(faults)}


def fault_list(faults: Iterable[Fault]) -> list[dict[str, str]]:
    return [{"path": fault.path, "message": fault.message} for fault in faults]


def unused_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Renames the columns that upigen adds, where they would clash with the user's columns."""
    used, unused = set(map(str.lower, taken)), []
    for name in names:
        while name.lower() in used:
            name += " (upigen)"
        used.add(name.lower())
        unused.append(name)
    return unused


@dataclass(frozen=True)
class ResultFormat:
    """How the results of a run are written."""

    format: str
    cfi: bool = False
    compares: bool = False
    explains: bool = False
    input_columns: tuple[_Column, ...] = ()
    """For CSV: the columns of all the inputs, which are copied to the output."""
    describes_requests: bool = False
    """For CSV: whether to add columns for the request, because some input is not a table."""

    def for_inputs(self, inputs: Sequence[Sequence[str] | None]) -> "ResultFormat":
        columns = dict.fromkeys(column for names in inputs for column in _column_indexes(names))
        return replace(self, input_columns=tuple(columns), describes_requests=None in inputs)

    def header(self) -> list[str]:
        names = [name for name, _ in self.input_columns]
        request_names = _REQUEST_COLUMNS if self.describes_requests else ()
        return names + unused_names((*request_names, *self.added_names()), names)

    def added_names(self) -> list[str]:
        compared = [COMPARISON, "ComparisonDetail"] * self.compares
        fields = [*chain(*_FIELDS.values()), *[CFI_FIELD] * self.cfi]
        return [*fields, *compared, ERROR, *[NOTES] * self.explains]

    def added_cells(self, result: Document, error_prefix: str = "") -> list[str]:
        cells = _field_cells(result)
        if self.cfi:
            editions = at(result, "Derived", CFI_FIELD) or [{}]
            cells.append(cell_text(max(editions, key=_year).get("Value")))
        if self.compares:
            comparison = result.get(COMPARISON, {})
            cells += comparison.get("Result", NOT_CHECKED), comparison.get("Detail", "")
        cells.append(error_prefix + _error_text(result) if "Errors" in result else "")
        if self.explains:
            cells.append(" ".join(result[NOTES]))
        return cells

    def renderer(self, columns: Sequence[str] | None) -> "ResultRenderer":
        indexes = tuple(map(_column_indexes(columns).get, self.input_columns))
        return ResultRenderer(self, indexes, indexes == tuple(range(len(columns or ()))))


def _year(edition: Document) -> str:
    return str(edition.get("Version"))


def _column_indexes(columns: Sequence[str] | None) -> dict[_Column, int]:
    names = list(columns or ())
    return {(name, names[:index].count(name)): index for index, name in enumerate(names)}


@dataclass(frozen=True)
class ResultRenderer:
    """Renders the results of one input in the run's `ResultFormat`.

    An output line has a prefix, copied from the input's row, and a suffix made from the result.
    Equal rows can share a suffix.
    """

    output: ResultFormat
    indexes: tuple[int | None, ...] = ()
    """For CSV: the index in this input of each of `output.input_columns`, or None if absent."""
    is_in_order: bool = False

    @property
    def format(self) -> str:
        return self.output.format

    @property
    def is_repeatable(self) -> bool:
        """Whether equal rows can share a suffix: only a refusal then has its line's number."""
        return self.format != "table" and not self.output.describes_requests

    def render(self, results: Iterable[tuple[Row, Document]]) -> bytes:
        """Renders one result at a time and then drops it, which keeps the work in the CPU cache."""
        if self.format == "csv":
            return csv_text(self._csv_row(row, result) for row, result in results)
        lines, is_table = bytearray(), self.format == "table"
        for row, result in results:
            lines += orjson.dumps(_table_row(row, result) if is_table else result)
            lines += b"\n"
        return bytes(lines)

    def suffix_content(self, result: Document) -> Sequence[str]:
        """Keeps only the part of a result that `suffixes` needs."""
        if self.format == "csv":
            return self.output.added_cells(result)
        return orjson.dumps(result).decode()

    def suffixes(self, contents: Sequence[Sequence[str]]) -> list[str]:
        """For each result, the part of its output line that follows the input's cells."""
        if self.format == "csv":
            return [f",{line}\r\n" for line in csv_lines(contents)]
        return [f"{line}\n" for line in contents]

    def prefixes(
        self, batch: TableRows, escape: Callable[[str], str] = escape_formula
    ) -> list[str]:
        """For each row, the input's cells as CSV."""
        block = batch.block
        if not self.is_in_order or batch.is_rearranged or block.faults:
            rows = [self.passed_through(batch.in_output_order(cells)) for cells in block.rows]
            return csv_lines(rows, escape)
        if isinstance(block, PlainBlock) and (lines := plain_lines(block.texts, block.delimiter)):
            return lines
        return csv_lines(block.rows, escape)

    def passed_through(self, cells: Sequence[str]) -> list[str]:
        return [cells[index] if cells and index is not None else "" for index in self.indexes]

    def _csv_row(self, row: Row, result: Document) -> list[object]:
        cells: list[object] = [*self.passed_through(row.cells)]
        if self.output.describes_requests:
            header = [at(result, "Header", key) for key in _REQUEST_COLUMNS[1:-1]]
            cells += [row.line, *header, result.get("Attributes")]
        row_label = "" if row.cells or self.output.describes_requests else f"Row {row.line}: "
        return [*cells, *self.output.added_cells(result, row_label)]


def _field_cells(result: Document) -> list[str]:
    cells: list[str] = []
    for section, keys in _FIELDS.items():
        values = result.get(section)
        cells += map(cell_text, map(values.get, keys)) if type(values) is dict else [""] * len(keys)
    return cells


def _error_text(result: Document) -> str:
    return " ".join(
        f"{error['path']}: {error['message']}".removeprefix(": ")
        for error in result.get("Errors", ())
    )


def _table_row(row: Row, result: Document) -> list[str]:
    code, status, _, cfi, name = _field_cells(result)
    detail = _error_text(result) or ", ".join(_leaf_texts(result.get("Attributes")))
    status = "refused" if "Errors" in result else status
    notes = " ".join(result.get(NOTES, ()))
    return [printable(cell) for cell in (str(row.line), code, status, cfi, name, detail, notes)]


def _leaf_texts(value: Any) -> Iterable[str]:
    if isinstance(value, dict):
        return (text for member in value.values() for text in _leaf_texts(member))
    return [cell_text(value)]

"""Renders results as JSON, CSV, Parquet or a table for the terminal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import orjson

from .._wording import printable
from ..inputs import Batch, PlainBlock, Row, arrow_modules
from ..runtime import Document, at
from ..tables import TableRows, escape_formula
from .csv_lines import cell_text, csv_lines, csv_text, plain_lines
from .parquet_output import Columns, own_columns, text_columns
from .results import NOTES, REQUEST_COLUMNS, ResultFormat, column_indexes, error_text, field_cells


@dataclass(frozen=True)
class ResultRenderer:
    """Renders the results of one input in the run's `ResultFormat`.

    An output line has a prefix, copied from the input's row, and a suffix made from the result.
    Equal rows can share a suffix.
    """

    output: ResultFormat
    indexes: tuple[int | None, ...] = ()
    """The index in this input of each of `output.input_columns`, or None if absent."""
    is_in_order: bool = False

    @classmethod
    def of(cls, output: ResultFormat, columns: Sequence[str] | None) -> Self:
        """The renderer for an input that has these columns."""
        indexes = tuple(map(column_indexes(columns).get, output.input_columns))
        return cls(output, indexes, indexes == tuple(range(len(columns or ()))))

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
        if self.output.has_columns:
            return self.output.added_cells(result)
        return orjson.dumps(result).decode()

    def suffixes(self, contents: Sequence[Sequence[str]]) -> Sequence[Any]:
        """For each result, what follows the input's cells: text or, for Parquet, more cells."""
        if self.format == "parquet":
            return contents
        if self.format == "csv":
            return [f",{line}\r\n" for line in csv_lines(contents)]
        return [f"{line}\n" for line in contents]

    def joined(
        self, batch: TableRows, suffixes: list[Any], singles: Mapping[int, tuple[Row, Document]]
    ) -> bytes | Columns:
        """Renders a batch from its rows' suffixes. The rows in `singles` have their own results."""
        if self.format == "parquet":
            for index, single in singles.items():
                suffixes[index] = self._added_row(*single)
            return self._with_own_columns(batch, suffixes)
        pieces = [""] * (2 * len(suffixes))
        pieces[1::2] = suffixes
        if self.format == "csv":
            pieces[::2] = self.prefixes(batch)
        for index, single in singles.items():
            pieces[2 * index : 2 * index + 2] = "", self.render([single]).decode()
        return "".join(pieces).encode(errors="replace")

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

    def columns(self, batch: Batch, results: Iterable[tuple[Row, Document]]) -> Columns:
        """Renders a batch and its results for Parquet."""
        added = [list(map(cell_text, self._added_row(row, result))) for row, result in results]
        return self._with_own_columns(batch, added)

    def _with_own_columns(self, batch: Batch, added: Sequence[Sequence[str]]) -> Columns:
        schema = self.output.input_schema
        if isinstance(batch, TableRows):
            own = own_columns(batch, self.indexes, schema)
        else:
            own = [arrow_modules()[0].nulls(len(added), kind) for kind in schema.types]
        return own + text_columns(added, len(self.output.header().names) - len(own))

    def _csv_row(self, row: Row, result: Document) -> list[object]:
        return [*self.passed_through(row.cells), *self._added_row(row, result)]

    def _added_row(self, row: Row, result: Document) -> Sequence[object]:
        if not self.output.describes_requests:
            return self.output.added_cells(result, "" if row.cells else f"Row {row.line}: ")
        header = [at(result, "Header", key) for key in REQUEST_COLUMNS[1:-1]]
        return [row.line, *header, result.get("Attributes"), *self.output.added_cells(result)]


def _table_row(row: Row, result: Document) -> list[str]:
    code, status, _, cfi, name = field_cells(result)
    detail = error_text(result) or ", ".join(_leaf_texts(result.get("Attributes")))
    status = "refused" if "Errors" in result else status
    notes = " ".join(result.get(NOTES, ()))
    return [printable(cell) for cell in (str(row.line), code, status, cfi, name, detail, notes)]


def _leaf_texts(value: Any) -> Iterable[str]:
    if isinstance(value, dict):
        return (text for member in value.values() for text in _leaf_texts(member))
    return [cell_text(value)]

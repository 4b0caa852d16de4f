"""Writes results as Parquet. The input's own columns keep their types, and the others are text."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._wording import show
from ..inputs import ArrowBlock, Input, Notes, arrow_modules, parquet_module
from ..tables import TableRows

_ROWS_PER_GROUP = 100_000
_BYTES_PER_GROUP = 32_000_000

Columns = list[Any]
"""Arrow arrays of equal length."""


def text_columns(rows: Iterable[Sequence[str | None]], width: int) -> Columns:
    """Turns rows of cells into columns of text, with null for an empty cell."""
    arrow, compute = arrow_modules()
    columns = [
        arrow.array(cells, arrow.string()) for cells in [*zip(*rows, strict=True)] or [()] * width
    ]
    return [compute.if_else(compute.equal(column, ""), None, column) for column in columns]


def common_schema(
    inputs: Sequence[Input],
    indexes: Sequence[Sequence[int | None]],
    names: Sequence[str],
    notes: Notes,
) -> Any:
    """The types of the named columns in the output. `indexes` has their places in each input."""
    arrow, _ = arrow_modules()
    fields = []
    for name, places in zip(names, zip(*indexes, strict=True), strict=True):
        types = {
            source.schema.field(index).type if source.schema else arrow.string()
            for source, index in zip(inputs, places, strict=True)
            if index is not None
        }
        types = types - {arrow.null()} or types
        if len(types) > 1 and not all(str(kind).endswith("string") for kind in types):
            notes[
                f"The files' columns {show(name)} differ in type, so the results have them as text."
            ] = 0
        fields.append((name, types.pop() if len(types) == 1 else arrow.string()))
    # pandas notes its index and its own types here.
    is_copy = len(inputs) == 1 and inputs[0].schema and inputs[0].schema.names == list(names)
    return arrow.schema(fields, inputs[0].schema.metadata if is_copy else None)


def own_columns(batch: TableRows, indexes: Sequence[int | None], schema: Any) -> Columns:
    """The input's columns for the output. `indexes` has the place of each in this input."""
    arrow, _ = arrow_modules()
    block, columns = batch.block, []
    rows = [] if isinstance(block, ArrowBlock) else list(map(batch.in_output_order, block.rows))
    for index, kind in zip(indexes, schema.types, strict=True):
        if index is None or not block.lines:
            columns.append(arrow.nulls(len(block.lines), kind))
        elif not isinstance(block, ArrowBlock):
            columns += text_columns(((cells[index] if cells else "",) for cells in rows), 1)
        elif (column := block.batch.column(index)).type in (kind, arrow.null()):
            columns.append(column if column.type == kind else arrow.nulls(len(column), kind))
        else:
            columns += text_columns(zip(block.texts(index)), 1)
    return columns


class ParquetWriter:
    """Joins batches of columns into one file. It is whole only after `finish`."""

    def __init__(self, put: Callable[[bytes], None], names: Sequence[str], own_schema: Any) -> None:
        """`own_schema` has the types of the first columns, or is None if all are text."""
        self._arrow, _ = arrow_modules()
        types = own_schema.types if own_schema else []
        types += [self._arrow.string()] * (len(names) - len(types))
        metadata = own_schema.metadata if own_schema else None
        self._schema = self._arrow.schema(list(zip(names, types, strict=True)), metadata)
        # pyarrow ends its file even after a failure, so it never gets the real stream.
        self._put, self._buffer = put, io.BytesIO()
        self._writer = parquet_module("Parquet").ParquetWriter(self._buffer, self._schema)
        self._batches: list[Any] = []
        self._rows = self._bytes = 0

    def write(self, columns: Columns) -> None:
        batch = self._arrow.record_batch(columns, schema=self._schema)
        self._batches.append(batch)
        self._rows, self._bytes = self._rows + len(batch), self._bytes + batch.nbytes
        if self._rows >= _ROWS_PER_GROUP or self._bytes >= _BYTES_PER_GROUP:
            self._write_group()

    def finish(self) -> None:
        self._write_group()
        self._writer.close()
        self._pass_on()

    def _write_group(self) -> None:
        if self._rows:
            self._writer.write_table(self._arrow.Table.from_batches(self._batches))
        self._batches, self._rows, self._bytes = [], 0, 0
        self._pass_on()

    def _pass_on(self) -> None:
        data = self._buffer.getvalue()
        self._buffer.seek(0)
        self._buffer.truncate()
        self._put(data)

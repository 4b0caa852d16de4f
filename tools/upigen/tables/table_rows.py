"""Rows of cells as documents."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..inputs import MANY_ROWS, Block, Notes, Row
from ..runtime import Document, RefusedError
from .exact_values import EXACT_COLUMN, restored
from .row_readers import RowReader, Table
from .settling import key_columns_of, reader_for


@dataclass(frozen=True)
class TableRows:
    table: Table
    output_columns: tuple[str, ...]
    """Those of the file's first header."""
    block: Block
    """Each row is as wide as the table, or has no cells because it could not be read."""

    @property
    def is_large(self) -> bool:
        return len(self.block.rows) >= MANY_ROWS

    def output_rows(self) -> list[list[str]]:
        """The cells in the order of `output_columns`."""
        columns = self.table.columns
        if columns == self.output_columns:
            return self.block.rows
        named = (dict(zip(columns, cells, strict=False)) for cells in self.block.rows)
        return [
            [each.get(name, "") for name in self.output_columns] if each else [] for each in named
        ]

    def rows(self, notes: Notes) -> Iterator[Row]:
        table, faults = self.table, self.block.faults
        key_columns = key_columns_of(table)
        exact = table.columns.index(EXACT_COLUMN) if EXACT_COLUMN in table.columns else None
        readers: dict[tuple[str, ...], RowReader] = {}

        def read(texts: list[str]) -> Document:
            key = tuple([texts[index] for index in key_columns])
            if key not in readers:
                readers[key] = reader_for(table, key)
            return readers[key].document(texts, notes)

        for line, given, cells in zip(
            self.block.lines, self.block.rows, self.output_rows(), strict=True
        ):
            texts = list(map(str.strip, given))
            try:
                if line in faults:
                    raise RefusedError([faults[line]])
                if exact is not None and texts[exact]:
                    record, text = restored(table.columns, texts, read)
                    yield Row(line, record, (), text, cells)
                else:
                    yield Row(line, read(texts), (), None, cells)
            except RefusedError as error:
                yield Row(line, None, error.faults, None, cells)

"""Rows of cells as documents."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..inputs import MANY_ROWS, Notes, RawRow, Row
from ..runtime import Document, Fault, RefusedError
from .exact_values import EXACT_COLUMN, restored
from .row_readers import Table
from .settling import key_columns_of, reader_for


@dataclass(frozen=True)
class TableRows:
    table: Table
    output_columns: tuple[str, ...]
    """Those of the file's first header, in whose order a row's cells are given."""
    raw: list[RawRow] = field(default_factory=list)

    @property
    def is_large(self) -> bool:
        return len(self.raw) >= MANY_ROWS

    def rows(self, notes: Notes) -> Iterator[Row]:
        columns, key_columns = self.table.columns, key_columns_of(self.table)
        width, is_rearranged = len(columns), columns != self.output_columns
        exact = columns.index(EXACT_COLUMN) if EXACT_COLUMN in columns else None

        def read(texts: list[str]) -> Document:
            reader = reader_for(self.table, tuple(texts[index] for index in key_columns))
            return reader.document(texts, notes)

        for line, cells in self.raw:
            if isinstance(cells, Fault):
                yield Row(line, None, [cells])
                continue
            cells += [""] * (width - len(cells))
            texts = [cell.strip() for cell in cells]
            if is_rearranged:
                by_name = dict(zip(columns, cells, strict=False))
                cells = [by_name.get(each, "") for each in self.output_columns]
            try:
                if any(texts[width:]):
                    message = f"The row has {len(texts)} cells, and the header {width}."
                    raise RefusedError([Fault("", f"{message} Does a value need quotes?")])
                if exact is not None and texts[exact]:
                    record, text = restored(columns, texts, read)
                    yield Row(line, record, (), text, cells)
                else:
                    yield Row(line, read(texts), (), None, cells)
            except RefusedError as error:
                yield Row(line, None, error.faults, None, cells)

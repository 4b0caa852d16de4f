"""A batch of a table's rows, which can be read as documents."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from .._wording import squashed
from ..inputs import MANY_ROWS, Block, Notes, Row
from ..runtime import Document, FindRecord, RefusedError
from .exact_values import exact_column_in, restored
from .mapping_reader import mapped_reader
from .reader_choice import key_columns_of, reader_for
from .row_groups import RowGroups
from .row_readers import RowReader, Table


@dataclass(frozen=True)
class TableRows:
    """Consecutive rows under one header."""

    table: Table
    output_columns: tuple[str, ...]
    """The columns of the file's first header."""
    block: Block
    """Each row is as wide as the table, or has no cells because it could not be read."""
    row_groups: RowGroups | None = None

    @property
    def is_large(self) -> bool:
        return len(self.block.lines) >= MANY_ROWS

    @property
    def is_rearranged(self) -> bool:
        return self.table.columns != self.output_columns

    def in_output_order(self, cells: list[str]) -> list[str]:
        if not (cells and self.is_rearranged):
            return cells
        return ["" if index is None else cells[index] for index in self._source_indexes]

    @cached_property
    def _source_indexes(self) -> list[int | None]:
        """For each output column, the index of this table's column with the same name.

        An exact spelling is matched first. Columns that share a name are matched in order.
        """
        unmatched = dict(enumerate(self.table.columns))
        indexes: list[int | None] = [None] * len(self.output_columns)
        for spelling in (str, squashed):
            waiting: defaultdict[str, deque[int]] = defaultdict(deque)
            for index, name in unmatched.items():
                waiting[spelling(name)].append(index)
            for index, name in enumerate(self.output_columns):
                if indexes[index] is None and (namesakes := waiting[spelling(name)]):
                    indexes[index] = namesakes[0]
                    del unmatched[namesakes.popleft()]
        return indexes

    def new_rows(self, row_groups: RowGroups) -> "TableRows":
        return TableRows(self.table, self.output_columns, row_groups.new_rows)

    def rows(self, notes: Notes, lookup: FindRecord | None = None) -> Iterator[Row]:
        table, faults = self.table, self.block.faults
        key_columns = key_columns_of(table)
        mapped = mapped_reader(table) if table.reading.mapping else None
        exact_index = None if mapped else exact_column_in(table.columns)
        readers: dict[tuple[str, ...], RowReader] = {}

        def read(texts: list[str]) -> Document:
            key = tuple([texts[index] for index in key_columns])
            if key not in readers:
                reader = reader_for(table, key)
                readers[key] = reader.with_library(lookup) if lookup else reader
            return readers[key].document(texts, notes)

        code_index, is_rearranged = table.code_index, self.is_rearranged
        for line, cells in zip(self.block.lines, self.block.rows, strict=True):
            texts = list(map(str.strip, cells))
            if is_rearranged:
                cells = self.in_output_order(cells)
            try:
                if line in faults:
                    raise RefusedError([faults[line]])
                if exact_index is not None and texts[exact_index]:
                    record, text = restored(table.columns, exact_index, texts, read)
                    row = Row(line, record, (), text, cells)
                else:
                    code = "" if code_index is None else texts[code_index]
                    row = Row(line, read(texts), (), None, cells, code)
            except RefusedError as error:
                row = Row(line, None, error.faults, None, cells)
            if mapped and line not in faults:
                row.in_own_words = partial(mapped.in_own_words, texts)
            yield row

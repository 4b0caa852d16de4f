"""Rows of cells as documents."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .._wording import squashed
from ..inputs import MANY_ROWS, Block, Notes, Row
from ..runtime import Document, FindRecord, RefusedError
from .exact_values import exact_column_in, restored
from .kinds import RowGroups
from .row_readers import RowReader, Table
from .settling import key_columns_of, reader_for


@dataclass(frozen=True)
class TableRows:
    table: Table
    output_columns: tuple[str, ...]
    """Those of the file's first header."""
    block: Block
    """Each row is as wide as the table, or has no cells because it could not be read."""
    sorting: RowGroups | None = None

    @property
    def is_large(self) -> bool:
        return len(self.block.lines) >= MANY_ROWS

    @property
    def is_rearranged(self) -> bool:
        return self.table.columns != self.output_columns

    def in_output_order(self, cells: list[str]) -> list[str]:
        if not (cells and self.is_rearranged):
            return cells
        return ["" if at is None else cells[at] for at in self._output_places]

    @cached_property
    def _output_places(self) -> list[int | None]:
        """By name, however it is spelt; columns of one name in their order."""
        free = dict(enumerate(self.table.columns))
        places: list[int | None] = [None] * len(self.output_columns)
        for form in (str, squashed):
            waiting: defaultdict[str, deque[int]] = defaultdict(deque)
            for at, name in free.items():
                waiting[form(name)].append(at)
            for at, name in enumerate(self.output_columns):
                if places[at] is None and (same := waiting[form(name)]):
                    places[at] = same[0]
                    del free[same.popleft()]
        return places

    def new_rows(self, sorting: RowGroups) -> "TableRows":
        return TableRows(self.table, self.output_columns, sorting.new_rows)

    def rows(self, notes: Notes, lookup: FindRecord | None = None) -> Iterator[Row]:
        table, faults = self.table, self.block.faults
        key_columns = key_columns_of(table)
        exact = exact_column_in(table.columns)
        readers: dict[tuple[str, ...], RowReader] = {}

        def read(texts: list[str]) -> Document:
            key = tuple([texts[index] for index in key_columns])
            if key not in readers:
                reader = reader_for(table, key)
                readers[key] = reader.with_library(lookup) if lookup else reader
            return readers[key].document(texts, notes)

        code, is_rearranged = table.code_index, self.is_rearranged
        for line, cells in zip(self.block.lines, self.block.rows, strict=True):
            texts = list(map(str.strip, cells))
            if is_rearranged:
                cells = self.in_output_order(cells)
            try:
                if line in faults:
                    raise RefusedError([faults[line]])
                if exact is not None and texts[exact]:
                    record, text = restored(table.columns, exact, texts, read)
                    yield Row(line, record, (), text, cells)
                else:
                    yield Row(
                        line, read(texts), (), None, cells, "" if code is None else texts[code]
                    )
            except RefusedError as error:
                yield Row(line, None, error.faults, None, cells)

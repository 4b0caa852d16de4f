"""Groups a table's rows that give the same result, since a day's trades are of few products."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, compress, repeat
from operator import is_
from typing import Any

from ..inputs import Block
from .reader_choice import key_columns_of, reader_for
from .row_readers import Table

_MOST_BYTES = 60_000_000
_BYTES_BESIDE_A_CELL = 60
_BYTES_OF_A_RESULT = 1200


@dataclass(frozen=True)
class RowGroups:
    """The groups of the rows in one block.

    Groups are numbered as they appear. When they take too much memory, the numbers start again.
    """

    numbers: list[int]
    """The number of each row's group."""
    new_rows: Block
    """The first row of each new group."""
    first_new: int
    """The number of the first new group."""


def watched_columns(table: Table, rows: Iterable[Sequence[str]]) -> set[int]:
    """The columns that decide the results and the warnings of these rows."""
    relevant_columns = set() if table.code_index is None else {table.code_index}
    if not table.reading.holds_codes:
        key_columns = key_columns_of(table)
        relevant_columns.update(key_columns)
        for key in {tuple([cells[index] for index in key_columns]) for cells in rows if cells}:
            relevant_columns |= reader_for(table, tuple(map(str.strip, key))).relevant_columns
    return relevant_columns


class RowDeduplicator:
    """Remembers the groups of one table's rows from block to block."""

    def __init__(
        self,
        table: Table,
        probe_columns: Iterable[int],
        may_be_header_or_blank: Callable[[list[str]], bool],
    ) -> None:
        """`may_be_header_or_blank` judges a row by its cells in `probe_columns`."""
        self._table, self._may_be_header_or_blank = table, may_be_header_or_blank
        self._restart(watched_columns(table, []).union(probe_columns) or {0})

    def _restart(self, columns: Iterable[int]) -> None:
        self._columns, self._size = tuple(sorted(columns)), 0
        self._numbers: dict[Hashable, int] = {}
        self._suspect_groups: set[int] = set()

    def group(self, block: Block, headers_removed: bool) -> RowGroups | None:
        """Groups a block's rows, or returns None if they must first be checked one by one."""
        if self._size > _MOST_BYTES:
            self._restart(self._columns)
        keys = block.keys(self._columns, len(self._table.columns))
        if keys is None:
            return None
        groups: list[Any] = list(map(self._numbers.get, keys))
        new_indexes = list(compress(range(len(groups)), map(is_, groups, repeat(None))))
        first_indexes = sorted({keys[index]: index for index in reversed(new_indexes)}.values())
        rows = list(map(block.row, first_indexes))
        suspect_flags = [bool(cells) and self._may_be_header_or_blank(cells) for cells in rows]
        has_suspect_row = any(suspect_flags) or (
            self._suspect_groups and not self._suspect_groups.isdisjoint(groups)
        )
        if has_suspect_row and not headers_removed:
            return None
        relevant_columns = watched_columns(self._table, rows)
        if not relevant_columns.issubset(self._columns):  # a product that reads further columns
            self._restart(relevant_columns.union(self._columns))
            return self.group(block, headers_removed)
        first_new = len(self._numbers)
        numbers = range(first_new, first_new + len(first_indexes))
        self._numbers.update(zip(map(keys.__getitem__, first_indexes), numbers, strict=True))
        self._suspect_groups.update(compress(numbers, suspect_flags))
        for index in new_indexes:
            groups[index] = self._numbers[keys[index]]
        self._size += sum(map(len, chain.from_iterable(rows)))
        self._size += len(rows) * (_BYTES_OF_A_RESULT + _BYTES_BESIDE_A_CELL * len(self._columns))
        lines = list(map(block.lines.__getitem__, first_indexes))
        return RowGroups(groups, Block(lines, rows, block.faults), first_new)

"""Sorts a table's rows into kinds that give the same result. A day's trades are of few products."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, compress, repeat
from operator import is_
from typing import Any

from ..inputs import Block
from .row_readers import Table
from .settling import key_columns_of, reader_for

_MOST_BYTES = 60_000_000
_BYTES_BESIDE_A_CELL = 60
_BYTES_OF_A_RESULT = 1200


@dataclass(frozen=True)
class RowGroups:
    """Kinds are numbered as they come. When too many have come, the numbers start again."""

    kinds: list[int]
    """Of each row."""
    new_rows: Block
    """The first row of each kind that is new."""
    first_new: int


def watched_columns(table: Table, rows: Iterable[Sequence[str]]) -> set[int]:
    """A row that is equal in these to one of `rows` gives its result and its warnings."""
    watched = set() if table.code_index is None else {table.code_index}
    if not table.reading.holds_codes:
        key_columns = key_columns_of(table)
        watched.update(key_columns)
        for key in {tuple([cells[at] for at in key_columns]) for cells in rows if cells}:
            watched |= reader_for(table, tuple(map(str.strip, key))).watched
    return watched


class Kinds:
    def __init__(
        self, table: Table, telling: Iterable[int], is_doubtful: Callable[[list[str]], bool]
    ) -> None:
        """`is_doubtful` says from the `telling` cells whether a row may be blank or a header."""
        self._table, self._is_doubtful = table, is_doubtful
        self._start(watched_columns(table, []).union(telling) or {0})

    def _start(self, columns: Iterable[int]) -> None:
        self._columns, self._size = tuple(sorted(columns)), 0
        self._numbers: dict[Hashable, int] = {}
        self._doubtful: set[int] = set()

    def sort(self, block: Block, is_sifted: bool) -> RowGroups | None:
        """None if the block is not sifted yet, and has a row that needs a closer look."""
        if self._size > _MOST_BYTES:
            self._start(self._columns)
        keys = block.keys(self._columns, len(self._table.columns))
        if keys is None:
            return None
        kinds: list[Any] = list(map(self._numbers.get, keys))
        unknown = list(compress(range(len(kinds)), map(is_, kinds, repeat(None))))
        firsts = sorted({keys[at]: at for at in reversed(unknown)}.values())
        rows = list(map(block.row, firsts))
        doubts = [bool(cells) and self._is_doubtful(cells) for cells in rows]
        is_in_doubt = any(doubts) or (self._doubtful and not self._doubtful.isdisjoint(kinds))
        if is_in_doubt and not is_sifted:
            return None
        watched = watched_columns(self._table, rows)
        if not watched.issubset(self._columns):  # a product that reads further columns
            self._start(watched.union(self._columns))
            return self.sort(block, is_sifted)
        first_new = len(self._numbers)
        numbers = range(first_new, first_new + len(firsts))
        self._numbers.update(zip(map(keys.__getitem__, firsts), numbers, strict=True))
        self._doubtful.update(compress(numbers, doubts))
        for at in unknown:
            kinds[at] = self._numbers[keys[at]]
        self._size += sum(map(len, chain.from_iterable(rows)))
        self._size += len(rows) * (_BYTES_OF_A_RESULT + _BYTES_BESIDE_A_CELL * len(self._columns))
        lines = list(map(block.lines.__getitem__, firsts))
        return RowGroups(kinds, Block(lines, rows, block.faults), first_new)

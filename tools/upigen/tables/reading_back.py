"""Shows what an import would make of a row that is being exported."""

from collections import Counter
from functools import lru_cache
from pathlib import Path

from ..inputs import Block, ReadOptions
from ..runtime import Document
from .cells import escape_formula
from .row_readers import Table
from .table_rows import TableRows


def read_back(cells: dict[str, str], products: Path | None) -> Document | None:
    """The record that the cells would give, or None if the row would be refused."""
    table = _table(tuple(cells), products)
    texts = [escape_formula(cell).replace("\r", "\n") for cell in cells.values()]
    (row,) = TableRows(table, table.columns, Block([0], [texts])).rows(Counter())
    record: Document | None = row.document
    return record


@lru_cache(maxsize=256)
def _table(columns: tuple[str, ...], products: Path | None) -> Table:
    return Table("", tuple(map(str.strip, columns)), ReadOptions(products, holds_records=True))

"""Finds a table's header, below any title, and cuts the rows under it into batches."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from .._errors import CannotRunError
from ..runtime import Catalogue, Fault
from ..runtime._product import HEADER_KEYS, ISIN_LEVEL
from ..runtime._wording import did_you_mean, listing, nearest, show, squashed
from .columns import SECTIONS, header_key, request_names
from .delimited import DELIMITERS, RawRow, split_rows
from .packages import open_package
from .rows import LONGEST_LINE, Input, Notes, Reading
from .tables import Table, TableRows

HEADER_WITHIN = 50
_FEWEST_KNOWN_COLUMNS = 2
_ROWS_PER_BATCH = 1000
_NEARLY = 0.88
_SECTION_PREFIXES = tuple(each.lower() + mark for each in SECTIONS for mark in "_./")


def text_table(
    name: str, head: str, chunks: Iterable[str], reading: Reading, notes: Notes
) -> Input:
    """`head` is the start of `chunks`."""
    catalogue = open_package(reading.products)

    def fit(delimiter: str) -> int:
        return _header(list(islice(split_rows([head], delimiter), HEADER_WITHIN)), catalogue)[0]

    table = _table(name, split_rows(chunks, max(DELIMITERS, key=fit)), reading, notes)
    if table is None:
        raise CannotRunError(_no_header(name, head))
    return table


def workbook_table(
    name: str, sheets: Mapping[str, Iterator[RawRow]], reading: Reading, notes: Notes
) -> Input:
    if reading.sheet is not None:
        if reading.sheet not in sheets:
            titles = listing(map(show, sheets), "and")
            raise CannotRunError(f"{name} has no sheet {show(reading.sheet)}; it has {titles}.")
        sheets = {reading.sheet: sheets[reading.sheet]}
    tables = {
        title: table
        for title, rows in sheets.items()
        if (table := _table(name, rows, reading, notes))
    }
    if len(tables) > 1:
        titles = listing(map(show, tables), "and")
        raise CannotRunError(f"{name} has tables on the sheets {titles}; choose one with --sheet.")
    if not tables:
        raise CannotRunError(_no_header(name, ""))
    return tables.popitem()[1]


def _no_header(name: str, head: str) -> str:
    start = f" It starts {show(head.strip().partition(chr(10))[0])}." if head else ""
    return (
        f"{name} is not JSON, and none of its first {HEADER_WITHIN} rows is a header that names "
        f"attributes, such as NotionalCurrency and DeliveryType.{start}"
    )


def _is_known(column: str, catalogue: Catalogue) -> bool:
    return bool(
        header_key(column)
        or column.strip().lower().startswith(_SECTION_PREFIXES)
        or squashed(column) in request_names(catalogue)
        or squashed(column) in request_names(catalogue, ISIN_LEVEL)
    )


def _header(rows: list[RawRow], catalogue: Catalogue) -> tuple[int, int]:
    """The number of known columns in the first row that has the most, and that row's index."""
    counts = [
        0 if isinstance(cells, Fault) else sum(_is_known(cell, catalogue) for cell in cells)
        for _, cells in rows
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def _table(name: str, rows: Iterator[RawRow], reading: Reading, notes: Notes) -> Input | None:
    catalogue = open_package(reading.products)
    first = list(islice(rows, HEADER_WITHIN))
    count, index = _header(first, catalogue)
    cells = first[index][1] if count >= _FEWEST_KNOWN_COLUMNS else None
    if not isinstance(cells, list):
        return None
    columns = tuple(cell.strip() for cell in cells)
    if not reading.holds_records:
        notes.update(dict.fromkeys(_near_misses(name, columns, catalogue), 0))
    below = chain(first[index + 1 :], rows)
    return Input(name, columns, _batches(Table(name, columns, reading), cells, below))


def _near_misses(name: str, columns: Iterable[str], catalogue: Catalogue) -> Iterator[str]:
    keys = [*dict.fromkeys([*request_names(catalogue).values(), *HEADER_KEYS])]
    for column in columns:
        bare = column.rpartition("_")[2] if column.lower().startswith(_SECTION_PREFIXES) else column
        if not _is_known(bare, catalogue) and nearest(bare, keys, _NEARLY):
            advice = did_you_mean(bare, keys, _NEARLY)
            yield f"{name}: the column {show(column)} is not an attribute, and is not used.{advice}"


def _batches(table: Table, header: list[str], rows: Iterable[RawRow]) -> Iterator[TableRows]:
    batch: list[RawRow] = []
    size = 0
    for row in rows:
        cells = row[1]
        text = "fault" if isinstance(cells, Fault) else "".join(cells)
        if text and not text.isspace() and cells != header:  # files joined end to end repeat it
            batch.append(row)
            size += len(text)
        if len(batch) >= _ROWS_PER_BATCH or size > LONGEST_LINE:
            yield TableRows(table, batch)
            batch, size = [], 0
    yield TableRows(table, batch)

"""Finds a table's header, below any title, and cuts the rows under it into batches."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice

from .._errors import CannotRunError
from .._packages import open_package
from .._wording import listing, show
from ..inputs import DELIMITERS, LONGEST_LINE, Input, Notes, RawRow, Reading, split_rows
from ..runtime import Fault
from .column_names import warning_about
from .headings import Heading, heading_for
from .row_readers import Table
from .table_rows import TableRows

HEADER_WITHIN = 50
_ROWS_PER_BATCH = 1000


def text_table(
    name: str, head: str, chunks: Iterable[str], reading: Reading, notes: Notes
) -> Input:
    """`head` is the start of `chunks`."""
    heading = heading_for(reading)

    def fit(delimiter: str) -> int:
        return _header(list(islice(split_rows([head], delimiter), HEADER_WITHIN)), heading)[0]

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


def _header(rows: list[RawRow], heading: Heading) -> tuple[int, int]:
    """The number of known columns in the header, and its index."""
    counts = [heading.count(cells) for _, cells in rows] or [0]
    enough = min(max(counts), heading.surely)
    return next((count, index) for index, count in enumerate(counts) if count >= enough)


def _table(name: str, rows: Iterator[RawRow], reading: Reading, notes: Notes) -> Input | None:
    first = list(islice(rows, HEADER_WITHIN))
    count, index = _header(first, heading := heading_for(reading))
    cells = first[index][1] if count >= heading.fewest else None
    if not isinstance(cells, list):
        return None
    table = _headed(name, cells, reading, notes)
    return Input(name, table.columns, _batches(table, chain(first[index + 1 :], rows), notes))


def _headed(name: str, cells: list[str], reading: Reading, notes: Notes) -> Table:
    columns = tuple(cell.strip() for cell in cells)
    if not reading.holds_records:
        for column in columns:
            if warning := warning_about(column, open_package(reading.products)):
                notes[f"{name}: {warning}"] = 0
    return Table(name, columns, reading)


def _batches(first: Table, rows: Iterable[RawRow], notes: Notes) -> Iterator[TableRows]:
    """In files that were joined end to end, each further header rules the rows below it."""
    heading = heading_for(first.reading)
    table, size, batch = first, 0, TableRows(first, first.columns)
    is_header = _header_test(table, heading)
    for row in rows:
        line, cells = row
        if isinstance(cells, list) and is_header(cells):
            yield batch
            table = _headed(first.name, cells, first.reading, notes)
            size, batch = 0, TableRows(table, first.columns)
            is_header = _header_test(table, heading)
            if table != first and not first.reading.holds_records:
                notes[f"{first.name}, row {line}: a new header; CSV output keeps the first."] = 0
        elif isinstance(cells, Fault) or (text := "".join(cells).strip()):
            batch.raw.append(row)
            size += 0 if isinstance(cells, Fault) else len(text)
        if len(batch.raw) >= _ROWS_PER_BATCH or size > LONGEST_LINE:
            yield batch
            size, batch = 0, TableRows(table, first.columns)
    yield batch


def _header_test(table: Table, heading: Heading) -> Callable[[list[str]], bool]:
    known = [at for at, column in enumerate(table.columns) if heading.is_name(column)]
    # A few cells that hold values in any other row spare most rows a closer look.
    telling = known[:2] + known[-2:]
    enough = min(len(known), heading.surely)

    def is_header(cells: list[str]) -> bool:
        is_suspect = any(at >= len(cells) or heading.is_name(cells[at]) for at in telling)
        return is_suspect and heading.count(cells) >= enough

    return is_header

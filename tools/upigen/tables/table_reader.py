"""Finds a table's header, below any title, and makes batches of the rows under it."""

from collections.abc import Iterable, Iterator
from itertools import chain

from .._errors import CannotRunError
from .._packages import open_package
from .._wording import listing, show
from ..inputs import Block, Grid, NotDataError, Notes, ReadOptions
from ..runtime import PREFIX, Fault
from .column_names import code_column_in, warning_about
from .headings import Heading, heading_for
from .kinds import Kinds
from .row_readers import Table
from .table_rows import TableRows

_HEADER_WITHIN = 50


def header_fit(reading: ReadOptions, blocks: Iterator[Block]) -> int:
    return _header(_first_blocks(blocks), heading_for(reading))[0]


def table_in(
    grid: Grid, name: str, reading: ReadOptions, notes: Notes
) -> tuple[tuple[str, ...], Iterator[TableRows]]:
    sheets, heading = grid.sheets, heading_for(reading)
    is_workbook = grid.first_line is None
    if is_workbook and reading.sheet is not None:
        if reading.sheet not in sheets:
            titles = listing(map(show, sheets), "and")
            raise CannotRunError(f"{name} has no sheet {show(reading.sheet)}; it has {titles}.")
        sheets = {reading.sheet: sheets[reading.sheet]}
    tables = {}
    for title, blocks in sheets.items():
        first = _first_blocks(blocks)
        count, at, index = _header(first, heading)
        if count >= heading.fewest:
            below = chain([first[at].part(index + 1)], first[at + 1 :], blocks)
            tables[title] = first[at].rows[index], below
    if len(tables) > 1:
        titles = listing(map(show, tables), "and")
        raise CannotRunError(f"{name} has tables on the sheets {titles}; choose one with --sheet.")
    if not tables:
        opening = f"{name}: on each sheet," if is_workbook else f"{name} is not JSON, and"
        start = "" if is_workbook else f" It starts {show(grid.first_line)}."
        raise NotDataError(
            f"{opening} none of its first {_HEADER_WITHIN} rows is a header that names "
            f"{heading.wanted}.{start}"
        )
    ((cells, below),) = tables.values()
    body = _Body(name, cells, reading, notes, is_workbook)
    return body.first.columns, body.batches(below)


def table_headed(name: str, cells: list[str], reading: ReadOptions, notes: Notes) -> Table:
    columns = tuple(cell.strip() for cell in cells)
    for column in columns if reading.holds_requests else ():
        if warning := warning_about(column, open_package(reading.products)):
            notes[f"{name}: {warning}"] = 0
    return Table(name, columns, reading, code_column_in(name, columns, reading))


def _first_blocks(blocks: Iterator[Block]) -> list[Block]:
    first: list[Block] = []
    while sum(len(each.lines) for each in first) < _HEADER_WITHIN and (block := next(blocks, None)):
        first.append(block)
    return first


def _header(blocks: list[Block], heading: Heading) -> tuple[int, int, int]:
    """The number of known columns in the header, its block, and its place in that."""
    best, seen = (0, 0, 0), 0
    for at, block in enumerate(blocks):
        for index, cells in enumerate(block.rows[: _HEADER_WITHIN - seen]):
            if (count := heading.count(cells)) > best[0]:
                best = count, at, index
            if count >= heading.surely:
                return best
        seen += len(block.rows)
    return best


def _plain(cell: str) -> str:
    return cell.strip().lower()


class _Body:
    """In files that were joined end to end, each further header rules the rows below it."""

    def __init__(
        self, name: str, cells: list[str], reading: ReadOptions, notes: Notes, is_sheet: bool
    ) -> None:
        self._name, self._reading, self._notes, self._is_sheet = name, reading, notes, is_sheet
        self._heading = heading_for(reading)
        self._take_header(cells)
        self.first = self._table

    def _take_header(self, cells: list[str]) -> None:
        self._table = table_headed(self._name, cells, self._reading, self._notes)
        columns = self._table.columns
        known = [at for at, column in enumerate(columns) if self._heading.is_name(column)]
        # A few cells that hold values in any other row spare most rows a closer look.
        self._telling = list(dict.fromkeys(known[:2] + known[-2:]))
        self._enough = min(len(known), self._heading.surely)
        self._other_names = {_plain(e) for at, e in enumerate(columns) if e and at not in known}
        self._kinds = Kinds(self._table, self._telling, self._is_doubtful)

    def batches(self, blocks: Iterable[Block]) -> Iterator[TableRows]:
        for block in blocks:
            if self._reading.sorts_rows and (sorting := self._kinds.sort(block, is_sifted=False)):
                yield TableRows(self._table, self.first.columns, block, sorting)
            else:
                yield from self._row_by_row(block)

    def _batch(self, block: Block) -> TableRows:
        sorting = self._kinds.sort(block, is_sifted=True) if self._reading.sorts_rows else None
        return TableRows(self._table, self.first.columns, block, sorting)

    def _is_doubtful(self, cells: list[str]) -> bool:
        telling = [cells[at] for at in self._telling]
        return any(map(self._may_head, telling)) or not "".join(telling).strip()

    def _may_head(self, cell: str) -> bool:
        if self._reading.holds_codes:  # in a further header, the column may be elsewhere
            return not cell.lstrip().upper().startswith(PREFIX)
        return self._heading.is_name(cell)

    def _row_by_row(self, block: Block) -> Iterator[TableRows]:
        lines: list[int] = []
        rows: list[list[str]] = []
        faults: dict[int, Fault] = {}
        for line, cells in zip(block.lines, block.rows, strict=True):
            if line in block.faults:
                faults[line] = block.faults[line]
            elif self._is_header(cells):
                yield self._batch(Block(lines, rows, faults))
                lines, rows, faults = [], [], {}
                self._take_header(cells)
                if self._table != self.first and not self._reading.holds_records:
                    note = f"{self._name}, row {line}: a new header; CSV output keeps the first."
                    self._notes[note] = 0
                continue
            elif fault := self._fit_to_width(cells):
                faults[line] = fault
            elif not "".join(cells).strip():
                continue
            lines.append(line)
            rows.append(cells)
        yield self._batch(Block(lines, rows, faults))

    def _is_header(self, cells: list[str]) -> bool:
        if not any(at >= len(cells) or self._may_head(cells[at]) for at in self._telling):
            return False
        if not self._reading.holds_codes:
            return self._heading.count(cells) >= self._enough
        # One name is too little to go by: UPI is also a level, a source and a placeholder.
        others = self._other_names
        shares_one = not others or not others.isdisjoint(map(_plain, cells))
        return shares_one and self._heading.count(cells) > 0

    def _fit_to_width(self, cells: list[str]) -> Fault | None:
        """In a text, a cell too many means that others may have shifted. In a sheet it does not."""
        count, width = len(cells), len(self._table.columns)
        has_surplus = "".join(cells[width:]).strip()
        cells[width:] = [""] * (width - count)
        if has_surplus and not self._is_sheet:
            message = f"The row has {count} cells, and the header {width}."
            return Fault("", f"{message} Does a value need quotes?")
        if has_surplus:
            self._notes[f"{self._name}: a cell beside the table has no heading; not read"] += 1
        return None

"""Finds a table's header, below any title, and makes batches of the rows under it."""

from collections.abc import Iterable, Iterator
from itertools import chain

from .._errors import CannotRunError
from .._packages import open_package
from .._wording import first_few, listing, show
from ..inputs import ArrowBlock, Block, Grid, NotDataError, Notes, ReadOptions
from ..runtime import PREFIX, Fault
from .column_names import code_column_in, warning_about
from .header_rows import HeaderCriteria, header_criteria
from .mapping_reader import mapped_reader
from .row_groups import RowDeduplicator
from .row_readers import Table
from .table_rows import TableRows

_HEADER_WITHIN = 50


def header_fit(reading: ReadOptions, blocks: Iterator[Block]) -> int:
    """The number of known names in the row that looks most like a header."""
    return _find_header(_first_blocks(blocks), header_criteria(reading))[0]


def table_in(
    grid: Grid, name: str, reading: ReadOptions, notes: Notes
) -> tuple[tuple[str, ...], Iterator[TableRows]]:
    """The columns and the batches of the one table in a text or a workbook."""
    sheets, criteria = grid.sheets, header_criteria(reading)
    is_workbook = grid.first_line is None
    if is_workbook and reading.sheet is not None:
        if reading.sheet not in sheets:
            titles = listing(map(show, sheets), "and")
            raise CannotRunError(f"{name} has no sheet {show(reading.sheet)}; it has {titles}.")
        sheets = {reading.sheet: sheets[reading.sheet]}
    tables = {}
    for title, blocks in sheets.items():
        first = _first_blocks(blocks) if grid.schema is None else [next(blocks)]
        count, block_index, row_index = _find_header(first, criteria)
        if count >= criteria.min_names:
            below = chain(
                [first[block_index].part(row_index + 1)], first[block_index + 1 :], blocks
            )
            tables[title] = first[block_index].rows[row_index], below
    if len(tables) > 1:
        titles = listing(map(show, tables), "and")
        raise CannotRunError(f"{name} has tables on the sheets {titles}; choose one with --sheet.")
    if not tables and grid.schema is not None:
        columns = first_few(map(show, grid.schema.names)) or "missing"
        raise NotDataError(f"{name} does not name {criteria.wanted}. Its columns are {columns}.")
    if not tables:
        opening = f"{name}: on each sheet," if is_workbook else f"{name} is not JSON, and"
        start = "" if is_workbook else f" It starts {show(grid.first_line)}."
        raise NotDataError(
            f"{opening} none of its first {_HEADER_WITHIN} rows is a header that names "
            f"{criteria.wanted}.{start}"
        )
    ((cells, below),) = tables.values()
    body = _TableBody(name, cells, reading, notes, is_workbook)
    return body.first_table.columns, body.batches(below)


def table_with_header(name: str, cells: list[str], reading: ReadOptions, notes: Notes) -> Table:
    """The table that has these cells as its header. Warns of misspelt columns."""
    columns = tuple(cell.strip() for cell in cells)
    for column in columns if reading.holds_requests and not reading.mapping else ():
        if warning := warning_about(column, open_package(reading.products)):
            notes[f"{name}: {warning}"] = 0
    table = Table(name, columns, reading, code_column_in(name, columns, reading))
    if reading.mapping:
        mapped_reader(table)  # raises if the table lacks a column
    return table


def _first_blocks(blocks: Iterator[Block]) -> list[Block]:
    first: list[Block] = []
    while sum(len(block.lines) for block in first) < _HEADER_WITHIN and (
        block := next(blocks, None)
    ):
        first.append(block)
    return first


def _find_header(blocks: list[Block], criteria: HeaderCriteria) -> tuple[int, int, int]:
    """The number of known names in the header, and the indexes of its block and its row."""
    best, seen = (0, 0, 0), 0
    for block_index, block in enumerate(blocks):
        for row_index, cells in enumerate(block.rows[: _HEADER_WITHIN - seen]):
            if (count := criteria.count(cells)) > best[0]:
                best = count, block_index, row_index
            if count >= criteria.decisive_names:
                return best
        seen += len(block.rows)
    return best


def _normalised(cell: str) -> str:
    return cell.strip().lower()


class _TableBody:
    """The rows below a header. In concatenated files, each header applies to the rows below it."""

    def __init__(
        self, name: str, cells: list[str], reading: ReadOptions, notes: Notes, is_sheet: bool
    ) -> None:
        self._name, self._reading, self._notes, self._is_sheet = name, reading, notes, is_sheet
        self._criteria = header_criteria(reading)
        self._take_header(cells)
        self.first_table = self._table

    def _take_header(self, cells: list[str]) -> None:
        self._table = table_with_header(self._name, cells, self._reading, self._notes)
        columns = self._table.columns
        known = [index for index, column in enumerate(columns) if self._criteria.is_name(column)]
        # Probing a few known columns shows that most rows are neither a header nor blank.
        self._probe_columns = list(dict.fromkeys(known[:2] + known[-2:]))
        self._min_names = min(len(known), self._criteria.decisive_names)
        self._other_names = {
            _normalised(column)
            for index, column in enumerate(columns)
            if column and index not in known
        }
        self._deduplicator = RowDeduplicator(
            self._table, self._probe_columns, self._may_be_header_or_blank
        )

    def batches(self, blocks: Iterable[Block]) -> Iterator[TableRows]:
        for block in blocks:
            if isinstance(block, ArrowBlock):  # it has no further headers, and keeps blank rows
                yield self._batch(block)
            elif self._reading.groups_rows and (
                groups := self._deduplicator.group(block, headers_removed=False)
            ):
                yield TableRows(self._table, self.first_table.columns, block, groups)
            else:
                yield from self._row_by_row(block)

    def _batch(self, block: Block) -> TableRows:
        groups = (
            self._deduplicator.group(block, headers_removed=True)
            if self._reading.groups_rows
            else None
        )
        return TableRows(self._table, self.first_table.columns, block, groups)

    def _may_be_header_or_blank(self, cells: list[str]) -> bool:
        probed = [cells[index] for index in self._probe_columns]
        return any(map(self._may_be_header_cell, probed)) or not "".join(probed).strip()

    def _may_be_header_cell(self, cell: str) -> bool:
        if self._reading.holds_codes:  # in a further header, the column may be elsewhere
            return not cell.lstrip().upper().startswith(PREFIX)
        return self._criteria.is_name(cell)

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
                if self._table != self.first_table and not self._reading.holds_records:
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
        if not any(
            index >= len(cells) or self._may_be_header_cell(cells[index])
            for index in self._probe_columns
        ):
            return False
        if not self._reading.holds_codes:
            return self._criteria.count(cells) >= self._min_names
        # One name is not enough evidence: UPI is also a level, a source and a placeholder.
        others = self._other_names
        shares_a_name = not others or not others.isdisjoint(map(_normalised, cells))
        return shares_a_name and self._criteria.count(cells) > 0

    def _fit_to_width(self, cells: list[str]) -> Fault | None:
        """Pads or cuts a row to the width of the header.

        An extra cell is a fault in a text file, where other cells may have shifted, but not in a
        sheet.
        """
        count, width = len(cells), len(self._table.columns)
        has_surplus = "".join(cells[width:]).strip()
        cells[width:] = [""] * (width - count)
        if has_surplus and not self._is_sheet:
            message = f"The row has {count} cells, and the header {width}."
            return Fault("", f"{message} Does a value need quotes?")
        if has_surplus:
            self._notes[f"{self._name}: a cell beside the table has no heading; not read"] += 1
        return None

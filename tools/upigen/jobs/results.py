"""Results as JSON, CSV or a table for the terminal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeAlias

import orjson

from .._wording import printable
from ..inputs import PlainBlock, Row
from ..runtime import CFI_FIELD, Document, Fault, at
from ..tables import TableRows, escape_formula
from .csv_lines import cell_text, csv_lines, csv_text, plain_lines

COMPARISON = "Comparison"
"""The key under which a result has what `find --compare` found."""
NOT_CHECKED = "not checked"

_DESCRIBING = ("Line", "AssetClass", "InstrumentType", "UseCase", "Attributes")
_FIELDS = {
    "Identifier": ("UPI", "Status", "StatusReason"),
    "Derived": ("ClassificationType", "ShortName"),
}

_Column: TypeAlias = tuple[str, int]
"""A name, and the number of columns of that name before it."""


def refusal(line: int, faults: Iterable[Fault], file: str | None = None) -> Document:
    located = {"File": file, "Line": line} if file else {"Line": line}
    return {**located, "Errors": fault_list(faults)}


def fault_list(faults: Iterable[Fault]) -> list[dict[str, str]]:
    return [{"path": fault.path, "message": fault.message} for fault in faults]


def unused_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """For columns that are added to a user's own."""
    used, found = set(map(str.lower, taken)), []
    for name in names:
        while name.lower() in used:
            name += " (upigen)"
        used.add(name.lower())
        found.append(name)
    return found


@dataclass(frozen=True)
class ResultFormat:
    """How the results of a run are written."""

    format: str
    cfi: bool = False
    compares: bool = False
    given: tuple[_Column, ...] = ()
    """For CSV: the columns that pass through, of all the inputs."""
    describes: bool = False
    """For CSV: whether there are columns that describe a row which was not a table's."""

    def for_inputs(self, inputs: Sequence[Sequence[str] | None]) -> "ResultFormat":
        given = dict.fromkeys(column for each in inputs for column in _places(each))
        return replace(self, given=tuple(given), describes=None in inputs)

    def header(self) -> list[str]:
        names = [name for name, _ in self.given]
        return names + unused_names((*_DESCRIBING * self.describes, *self.added_names()), names)

    def added_names(self) -> list[str]:
        compared = [COMPARISON, "ComparisonDetail"] * self.compares
        return [*chain(*_FIELDS.values()), *[CFI_FIELD] * self.cfi, *compared, "Error"]

    def added_cells(self, result: Document) -> list[str]:
        cells = _field_cells(result)
        if self.cfi:
            editions = at(result, "Derived", CFI_FIELD) or [{}]
            cells.append(cell_text(max(editions, key=_year).get("Value")))
        if self.compares:
            comparison = result.get(COMPARISON, {})
            cells += comparison.get("Result", NOT_CHECKED), comparison.get("Detail", "")
        cells.append(_errors(result) if "Errors" in result else "")
        return cells

    def layout(self, columns: Sequence[str] | None) -> "Layout":
        places = tuple(map(_places(columns).get, self.given))
        return Layout(self, places, places == tuple(range(len(columns or ()))))


def _year(edition: Document) -> str:
    return str(edition.get("Version"))


def _places(columns: Sequence[str] | None) -> dict[_Column, int]:
    names = list(columns or ())
    return {(name, names[:at].count(name)): at for at, name in enumerate(names)}


@dataclass(frozen=True)
class Layout:
    """How the results of one input are written."""

    output: ResultFormat
    places: tuple[int | None, ...] = ()
    """For CSV: where each output column that passes through is in this input, if it is."""
    is_in_order: bool = False

    @property
    def format(self) -> str:
        return self.output.format

    @property
    def is_repeatable(self) -> bool:
        """Whether a result, unless it is a refusal, is written without its line's number."""
        return self.format != "table" and not self.output.describes

    def render(self, results: Iterable[tuple[Row, Document]]) -> bytes:
        """Lets go of each result before it takes the next, which keeps the work in the cache."""
        if self.format == "csv":
            return csv_text(self._csv_row(row, result) for row, result in results)
        lines, is_table = bytearray(), self.format == "table"
        for row, result in results:
            lines += orjson.dumps(_table_row(row, result) if is_table else result)
            lines += b"\n"
        return bytes(lines)

    def addition(self, result: Document) -> Sequence[str]:
        """What `endings` needs of a result."""
        if self.format == "csv":
            return self.output.added_cells(result)
        return orjson.dumps(result).decode()

    def endings(self, additions: Sequence[Sequence[str]]) -> list[str]:
        """For each result, its line of output after the cells that pass through."""
        if self.format == "csv":
            return [f",{line}\r\n" for line in csv_lines(additions)]
        return [f"{line}\n" for line in additions]

    def openings(self, batch: TableRows, guard: Callable[[str], str] = escape_formula) -> list[str]:
        """For each row, the cells that pass through, as CSV."""
        block = batch.block
        if not self.is_in_order or batch.is_rearranged or block.faults:
            return csv_lines([self.passed(batch.in_output_order(e)) for e in block.rows], guard)
        if isinstance(block, PlainBlock) and (lines := plain_lines(block.texts, block.delimiter)):
            return lines
        return csv_lines(block.rows, guard)

    def passed(self, cells: Sequence[str]) -> list[str]:
        return [cells[at] if cells and at is not None else "" for at in self.places]

    def _csv_row(self, row: Row, result: Document) -> list[object]:
        cells: list[object] = [*self.passed(row.cells)]
        if self.output.describes:
            header = [at(result, "Header", key) for key in _DESCRIBING[1:-1]]
            cells += [row.line, *header, result.get("Attributes")]
        *added, error = self.output.added_cells(result)
        place = "" if row.cells or self.output.describes else f"Row {row.line}: "
        return [*cells, *added, place + error]


def _field_cells(result: Document) -> list[str]:
    cells: list[str] = []
    for section, keys in _FIELDS.items():
        values = result.get(section)
        cells += map(cell_text, map(values.get, keys)) if type(values) is dict else [""] * len(keys)
    return cells


def _errors(result: Document) -> str:
    return " ".join(
        f"{each['path']}: {each['message']}".removeprefix(": ") for each in result.get("Errors", ())
    )


def _table_row(row: Row, result: Document) -> list[str]:
    code, status, _, cfi, name = _field_cells(result)
    detail = _errors(result) or ", ".join(_values(result.get("Attributes")))
    status = "refused" if "Errors" in result else status
    return [printable(cell) for cell in (str(row.line), code, status, cfi, name, detail)]


def _values(value: Any) -> Iterable[str]:
    if isinstance(value, dict):
        return (each for member in value.values() for each in _values(member))
    return [cell_text(value)]

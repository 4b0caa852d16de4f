"""Says what a run's results hold: their keys, and their columns in a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from ..inputs import Input, Notes
from ..runtime import CFI_FIELD, Document, Fault, at
from .csv_lines import cell_text
from .parquet_output import common_schema

COMPARISON = "Comparison"
"""The key of a result that holds what `find --compare` found."""
NOTES = "Notes"
"""The key, and the column, that `--explain` adds."""
NOT_CHECKED = "not checked"

REQUEST_COLUMNS = ("Line", "AssetClass", "InstrumentType", "UseCase", "Attributes")
_FIELDS = {
    "Identifier": ("UPI", "Status", "StatusReason"),
    "Derived": ("ClassificationType", "ShortName"),
}
ERROR = "Error"
ALWAYS_ADDED = (*_FIELDS["Derived"], ERROR)
"""The columns that every table of results has."""

_Column: TypeAlias = tuple[str, int]
"""A column's name, and the number of earlier columns with the same name."""


def refusal(line: int, faults: Iterable[Fault], file: str | None = None) -> Document:
    located = {"File": file, "Line": line} if file else {"Line": line}
    return {**located, "Errors": fault_list(faults)}


def fault_list(faults: Iterable[Fault]) -> list[dict[str, str]]:
    return [{"path": fault.path, "message": fault.message} for fault in faults]


def unused_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Renames the columns that upigen adds, where they would clash with the user's columns."""
    used, unused = set(map(str.lower, taken)), []
    for name in names:
        while name.lower() in used:
            name += " (upigen)"
        used.add(name.lower())
        unused.append(name)
    return unused


class Header(NamedTuple):
    """The columns of the results, for the formats that have columns."""

    names: Sequence[str] = ()
    input_schema: Any = None
    """For Parquet: the types of the first columns, which are the inputs' own."""


@dataclass(frozen=True)
class ResultFormat:
    """How the results of a run are written."""

    format: str
    cfi: bool = False
    compares: bool = False
    explains: bool = False
    input_columns: tuple[_Column, ...] = ()
    """For CSV and Parquet: the columns of all the inputs, which are copied to the output."""
    describes_requests: bool = False
    """Whether they also get columns for the request, because some input is not a table."""
    input_schema: Any = None
    """For Parquet: the types of `input_columns`."""

    @property
    def has_columns(self) -> bool:
        return self.format in ("csv", "parquet")

    def for_inputs(self, inputs: Sequence[Input], notes: Notes) -> "ResultFormat":
        by_input = [column_indexes(source.columns) for source in inputs]
        columns = tuple(dict.fromkeys(chain(*by_input)))
        has_json = any(source.columns is None for source in inputs)
        output = replace(self, input_columns=columns, describes_requests=has_json)
        if self.format != "parquet":
            return output
        indexes = [list(map(places.get, columns)) for places in by_input]
        return replace(
            output, input_schema=common_schema(inputs, indexes, output.input_names(), notes)
        )

    def input_names(self) -> list[str]:
        """The names of the inputs' columns. Only CSV may have one name twice."""
        names = [name for name, _ in self.input_columns]
        return names if self.format == "csv" else unused_names(names, ())

    def header(self) -> Header:
        names = self.input_names()
        added = (*(REQUEST_COLUMNS if self.describes_requests else ()), *self.added_names())
        return Header(names + unused_names(added, names), self.input_schema)

    def added_names(self) -> list[str]:
        compared = [COMPARISON, "ComparisonDetail"] * self.compares
        fields = [*chain(*_FIELDS.values()), *[CFI_FIELD] * self.cfi]
        return [*fields, *compared, ERROR, *[NOTES] * self.explains]

    def added_cells(self, result: Document, error_prefix: str = "") -> list[str]:
        cells = field_cells(result)
        if self.cfi:
            editions = at(result, "Derived", CFI_FIELD) or [{}]
            cells.append(cell_text(max(editions, key=_year).get("Value")))
        if self.compares:
            comparison = result.get(COMPARISON, {})
            cells += comparison.get("Result", NOT_CHECKED), comparison.get("Detail", "")
        cells.append(error_prefix + error_text(result) if "Errors" in result else "")
        if self.explains:
            cells.append(" ".join(result[NOTES]))
        return cells


def _year(edition: Document) -> str:
    return str(edition.get("Version"))


def column_indexes(columns: Sequence[str] | None) -> dict[_Column, int]:
    names = list(columns or ())
    return {(name, names[:index].count(name)): index for index, name in enumerate(names)}


def field_cells(result: Document) -> list[str]:
    cells: list[str] = []
    for section, keys in _FIELDS.items():
        values = result.get(section)
        cells += map(cell_text, map(values.get, keys)) if type(values) is dict else [""] * len(keys)
    return cells


def error_text(result: Document) -> str:
    return " ".join(
        f"{error['path']}: {error['message']}".removeprefix(": ")
        for error in result.get("Errors", ())
    )

"""Defines the rows, batches, options and limits that all the readers share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

from .._errors import CannotRunError
from ..runtime import Fault

MAX_LINE_LENGTH = 1 << 20
"""The most characters in a line, a row or a JSON document. Real records have under 5,000."""
MAX_NESTING = 64
"""Real documents nest under 20 deep."""
MANY_ROWS = 20
"""A smaller batch ends a file, or comes from a pipe whose writer may be waiting for results."""
TOO_LONG = f"This is over the limit of {MAX_LINE_LENGTH:,} characters for a line or a document."

Notes: TypeAlias = Counter[str]
"""Warnings, each with the number of rows it applies to, or 0 if it is about a whole file."""


class NotDataError(CannotRunError):
    """A file holds nothing in a format that upigen reads."""


class SkippedFile(str):
    """A note that a file in the run should have held data and was not read. The run exits 1."""


def skipped_files(notes: Notes) -> list[str]:
    return [note for note in notes if isinstance(note, SkippedFile)]


class MappingFile(NamedTuple):
    """A mapping's name and bytes. It is read once, so that every process sees the same."""

    name: str
    content: bytes

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return cls(str(path), path.read_bytes())
        except OSError as error:
            raise CannotRunError(f"The mapping {path} cannot be read: {error.strerror}.") from None


@dataclass(frozen=True, slots=True)
class RecurringFault(Fault):
    """A fault that many rows may share. Its `path` is a column, as the user's table names it."""

    cause: str = ""
    """Equal for the faults in one column that one edit would mend."""


@dataclass(frozen=True)
class ReadOptions:
    """How to read a run's files."""

    products: Path | None = None
    """The generated package; None for the installed one."""
    holds_records: bool = False
    defaults: tuple[str, ...] = ()
    """The full names of the products that a table's row may be, if the row names none."""
    encoding: str | None = None
    sheet: str | None = None
    code_column: str | None = None
    """The name of a table's column of UPIs."""
    holds_codes: bool = False
    """Whether only the UPI column is read. Without `code_column`, its usual names find it."""
    groups_rows: bool = False
    """Whether a table's batches say which rows give the same result."""
    library: Path | None = None
    """The run's library, whose files are never read as inputs."""
    results_file: Path | None = None
    """The file that the run writes, which is left out of an input folder."""
    mapping: MappingFile | None = None

    @property
    def holds_requests(self) -> bool:
        return not (self.holds_records or self.holds_codes)

    @property
    def needs_code_column(self) -> bool:
        return self.holds_codes or self.code_column is not None


@dataclass(slots=True)
class Row:
    """One request or record from an input file, or the faults that kept it from being read."""

    line: int
    document: Any
    faults: Sequence[Fault] = ()
    """Why there is no document."""
    text: str | None = None
    """The JSON as it was given."""
    cells: Sequence[str] = ()
    code: str = ""
    """The cell in the column of UPIs."""
    in_own_words: Callable[[Iterable[Fault]], list[Fault]] = list
    """Restates the faults of the document in the words of the user's file."""


class Batch(Protocol):
    """Rows cut out of a file and left unparsed, so that another process can parse them."""

    @property
    def is_large(self) -> bool: ...

    def rows(self, notes: Notes) -> Iterator[Row]: ...


@dataclass(frozen=True)
class Input:
    """An opened input file, as batches of rows."""

    name: str
    columns: Sequence[str] | None
    """A table's column names. None for JSON."""
    batches: Iterator[Batch]
    is_one_of_many: bool = False
    schema: Any = None
    """The Arrow schema of a Parquet file."""


def format_fault(name: str, is_table: bool, line: int, fault: Fault) -> str:
    """Formats a fault for standard error, with its file and its line or row."""
    path = fault.path.removeprefix("Attributes.") if is_table else fault.path
    place = f"{name}, {'row' if is_table else 'line'} {line}"
    return f"{place}, {path}: {fault.message}" if path else f"{place}: {fault.message}"

"""Reads a Parquet file as rows of text, and keeps its typed columns for the output."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib import import_module
from typing import IO, Any

from .._errors import CannotRunError
from .blocks import ROWS_PER_BLOCK, Block
from .encoded_columns import arrow_modules, encode_arrow
from .rows import NotDataError
from .value_texts import value_text

_HEADER_ROW = 1
_BUFFER_BYTES = 1 << 20  # without one, a whole row group of each column is read at once


def parquet_module(subject: str) -> Any:
    """Imports `pyarrow.parquet`, or says that `subject` needs it."""
    try:
        return import_module("pyarrow.parquet")
    except ImportError:
        raise NotDataError(
            f"{subject} needs pyarrow: install upigen with its extra, as upigen[parquet]."
        ) from None


class ArrowBlock(Block):
    """A block of typed rows. It converts a column to text only on demand."""

    def __init__(self, first_line: int, batch: Any) -> None:
        self.lines, self.faults = range(first_line, first_line + len(batch)), {}
        self.batch = batch
        self._texts: dict[int, list[str]] = {}

    def texts(self, column: int) -> list[str]:
        if column not in self._texts:
            self._texts[column] = _column_texts(self.batch.column(column))
        return self._texts[column]

    @cached_property
    def rows(self) -> list[list[str]]:  # type: ignore[override]
        return list(map(list, zip(*map(self.texts, range(self.batch.num_columns)), strict=True)))

    def row(self, index: int) -> list[str]:
        return [self.texts(column)[index] for column in range(self.batch.num_columns)]

    def keys(self, columns: tuple[int, ...], width: int) -> list[Hashable]:
        return list(zip(*map(self.texts, columns), strict=True))


def _column_texts(column: Any) -> list[str]:
    arrow, _ = arrow_modules()
    if not (arrow.types.is_integer(column.type) or str(column.type).endswith("string")):
        with suppress(OverflowError, ValueError):  # Python has no nanoseconds, and no year 10000
            codes, values = encode_arrow(column)
            return list(map(list(map(_text, values)).__getitem__, codes.to_pylist()))
    try:
        texts: list[str] = column.cast(arrow.string()).fill_null("").to_pylist()
    except arrow.ArrowException:  # such a time is inside a list or a struct
        rows = (column.slice(index, 1) for index in range(len(column)))
        return ["" if row.null_count else " ".join(row.to_string().split()) for row in rows]
    return texts


def _text(value: object) -> str:
    try:
        return value_text(value)
    except UnicodeError:
        return value.hex() if isinstance(value, bytes) else ascii(value)


def read_parquet(file: IO[bytes], name: str) -> tuple[Any, Iterator[Block]]:
    """Returns the file's Arrow schema and its blocks. The first block is the header."""
    parquet = parquet_module(f"{name} is Parquet, which")
    with _reporting_damage(name):
        reader = parquet.ParquetFile(file, buffer_size=_BUFFER_BYTES, pre_buffer=False)
        return reader.schema_arrow, _blocks(reader, name)


def _blocks(reader: Any, name: str) -> Iterator[Block]:
    yield Block([_HEADER_ROW], [reader.schema_arrow.names])
    first_line = _HEADER_ROW + 1
    with _reporting_damage(name):
        # Threads would not survive the fork of a worker.
        for batch in reader.iter_batches(ROWS_PER_BLOCK, use_threads=False):
            batch.validate(full=True)  # finds text that is not UTF-8
            yield ArrowBlock(first_line, batch)
            first_line += len(batch)


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyarrow raises many kinds of error for a damaged file
        raise CannotRunError(f"{name} cannot be read as Parquet: {str(error).strip()}") from error

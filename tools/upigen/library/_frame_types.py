"""Gives pandas, Polars and Arrow frames one interface.

We reach columns by position, because narwhals refuses a frame that has a name twice. We group
several columns only by their integer codes, because pandas, Polars and Arrow each group other types
in their own way.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import narwhals.stable.v2 as nw
from narwhals import dependencies

from .._wording import show
from ..inputs import EncodedColumn, arrow_modules, encode_arrow, encode_objects
from ._frame_names import label_text

FRAME_NAME = "the frame"
NewColumns = Mapping[str, Sequence[str | None]]


class Frame(ABC):
    """Wraps a user's data frame, which is called the native frame."""

    names: list[str]

    def __init__(self, native: Any) -> None:
        self._native = native

    def __len__(self) -> int:
        return len(self._native)

    @abstractmethod
    def column(self, position: int) -> Any: ...

    @abstractmethod
    def encode(self, column: Any) -> EncodedColumn:
        """Finds the distinct values of a column or of codes, in order of first appearance."""

    @abstractmethod
    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        """A new native frame with added columns of text. `codes` picks each row's cell."""

    @abstractmethod
    def zeros(self) -> Any:
        """Codes that are the same for every row."""

    def combine(self, left: Any, right: EncodedColumn) -> Any:
        """Combines two columns of codes into one. `divmod` by `len(right.values)` undoes that."""
        return left * len(right.values) + right.codes

    def to_list(self, codes: Any) -> list[int]:
        return list(codes.tolist())

    @contextmanager
    def encoded_column(self, position: int) -> Iterator[EncodedColumn]:
        """Encodes a column. If a value cannot become text, a `ValueError` names the column."""
        place = f"{FRAME_NAME}, column {show(self.names[position])}"
        try:
            yield self.encode(self.column(position))
        except UnicodeError as error:
            excerpt = getattr(error, "object", "")[:60]
            raise ValueError(f"{place}: {excerpt!r} is not UTF-8 text.") from None
        except (ArithmeticError, NotImplementedError, TypeError, ValueError) as error:
            raise ValueError(f"{place} cannot be read ({error}); convert it to text.") from error


def as_frame(native: Any) -> Frame | None:
    """Wraps a data frame, or returns None for anything else. A lazy frame raises `TypeError`."""
    if dependencies.is_pandas_like_dataframe(native):
        return _PandasFrame(native)
    if dependencies.is_polars_dataframe(native):
        return _PolarsFrame(native)
    arrow = sys.modules.get("pyarrow")
    if arrow and isinstance(native, arrow.Table | arrow.RecordBatch):
        return _ArrowFrame(native)
    if dependencies.is_polars_lazyframe(native):
        raise TypeError("Expected a DataFrame, and found a LazyFrame; call its collect() first.")
    return None


def is_series(native: Any) -> bool:
    return dependencies.is_into_series(native)


class _PandasFrame(Frame):
    """A pandas DataFrame. Named index levels come before the columns, as they do in `to_csv`."""

    def __init__(self, native: Any) -> None:
        super().__init__(native)
        if native.columns.nlevels > 1:
            raise ValueError(
                f"{FRAME_NAME} has {native.columns.nlevels} levels of column names, as in "
                f"{native.columns[:1].tolist()}; give each column one name, for example with "
                "frame.columns = frame.columns.get_level_values(-1)."
            )
        self._pandas: Any = nw.get_native_namespace(native.iloc[:0, :0])
        self._numpy: Any = sys.modules["numpy"]
        self._labels = list(map(label_text, native.columns.get_level_values(0)))
        # Drop the names first, or pandas would take a position for a level named with that number.
        unnamed = native.index.set_names([None] * native.index.nlevels)
        levels = [
            unnamed.get_level_values(position).rename(label_text(name))
            for position, name in enumerate(native.index.names)
            if name is not None
        ]
        self._levels = [level for level in levels if not self._repeats_column(level)]
        self.names = [*(level.name for level in self._levels), *self._labels]

    def _repeats_column(self, level: Any) -> bool:
        """Whether the level is a copy of a column, as after `set_index(drop=False)`."""
        with suppress(TypeError, ValueError, NotImplementedError):
            position = self._labels.index(level.name)
            return self._objects(level) == self._objects(self._native.iloc[:, position])
        return False

    def _objects(self, column: Any) -> list[Any]:
        """A column's values, with None for every kind of missing value."""
        values = self._numpy.asarray(column, dtype=object)
        return list(self._numpy.where(self._pandas.isna(values), None, values).tolist())

    def column(self, position: int) -> Any:
        if position < len(self._levels):
            return self._levels[position].array
        return self._native.iloc[:, position - len(self._levels)].array

    def encode(self, column: Any) -> EncodedColumn:
        pandas, numpy = self._pandas, self._numpy
        if isinstance(column.dtype, pandas.ArrowDtype):
            codes, values = encode_arrow(column.__arrow_array__())
            return EncodedColumn(codes.to_numpy(), values)
        if _holds_objects(column.dtype):
            numbers, values = encode_objects(self._objects(column))
            return EncodedColumn(numpy.array(numbers, dtype="int64"), values)
        if str(column.dtype) == "float16":  # pandas cannot group these
            column = numpy.asarray(column).astype(str).astype(float)
        codes, distinct = pandas.factorize(column, use_na_sentinel=False)
        # A NumPy float knows its width, so it prints without spurious digits.
        is_float = getattr(distinct, "categories", distinct).dtype.kind == "f"
        values = numpy.asarray(distinct) if is_float else distinct.tolist()
        cells = zip(values, pandas.isna(distinct).tolist(), strict=True)
        return EncodedColumn(
            codes.astype("int64"), [None if is_missing else value for value, is_missing in cells]
        )

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        pandas, native = self._pandas, self._native
        added = {
            name: pandas.Series(cells, dtype=str).array.take(codes)
            for name, cells in columns.items()
        }
        result = pandas.concat([native, pandas.DataFrame(added, index=native.index)], axis=1)
        result.columns.name = native.columns.name
        return result.__finalize__(native)  # copies `attrs` and the flags

    def zeros(self) -> Any:
        return self._numpy.zeros(len(self), dtype="int64")


def _holds_objects(dtype: Any) -> bool:
    """Whether it holds Python objects, in which pandas takes True for 1 and cuts text at a NUL."""
    return str(dtype) == "object" or getattr(dtype, "storage", None) == "python"


class _PolarsFrame(Frame):
    """A Polars DataFrame."""

    def __init__(self, native: Any) -> None:
        super().__init__(native)
        self._polars: Any = sys.modules["polars"]
        self.names = native.columns

    def column(self, position: int) -> Any:
        return self._native.to_series(position)

    def encode(self, column: Any) -> EncodedColumn:
        polars, dtype = self._polars, column.dtype
        if dtype.is_float() and dtype != polars.Float64:  # by way of text, 0.1 stays 0.1
            column = column.cast(polars.String).cast(polars.Float64)
        elif dtype in (polars.Categorical, polars.Enum, polars.Null):
            column = column.cast(polars.String)
        elif not (dtype.is_numeric() or dtype.is_temporal() or dtype == polars.String):
            numbers, values = encode_objects(column.to_list())
            return EncodedColumn(polars.Series(numbers, dtype=polars.Int64), values)
        rows = column.to_frame("value").with_row_index("row")
        first = rows.select(polars.col("row").min().over("value")).to_series()
        is_first = first == rows["row"]
        codes = (is_first.cast(polars.Int64).cum_sum() - 1).gather(first)
        try:
            return EncodedColumn(codes, column.filter(is_first).to_list())
        except polars.exceptions.PanicException as error:  # for a date beyond Python's range
            raise ValueError(str(error)) from None

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        polars = self._polars
        added = polars.DataFrame(dict(columns), schema=dict.fromkeys(columns, polars.String))
        return self._native.hstack(added[codes])

    def zeros(self) -> Any:
        return self._polars.zeros(len(self), self._polars.Int64, eager=True)

    def to_list(self, codes: Any) -> list[int]:
        return list(codes.to_list())


class _ArrowFrame(Frame):
    """An Arrow Table or RecordBatch."""

    def __init__(self, native: Any) -> None:
        super().__init__(native)
        self._arrow, self._compute = arrow_modules()
        self.names = native.schema.names

    def column(self, position: int) -> Any:
        return self._native.column(position)

    def encode(self, column: Any) -> EncodedColumn:
        return encode_arrow(column)

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        result = self._native
        for name, cells in columns.items():
            texts = self._arrow.array(cells, self._arrow.string())
            result = result.append_column(name, texts.take(codes))
        return result

    def zeros(self) -> Any:
        return self._arrow.repeat(0, len(self))

    def combine(self, left: Any, right: EncodedColumn) -> Any:
        return self._compute.add(self._compute.multiply(left, len(right.values)), right.codes)

"""One interface to pandas, Polars and Arrow frames.

Columns are reached by position, because narwhals refuses a frame that has a name twice. Only
integers are ever grouped together, because each library groups other types in a way of its own.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NamedTuple

import narwhals.stable.v2 as nw
from narwhals import dependencies

from .._wording import show
from ._frame_cells import label_text, value_text

FRAME_NAME = "the frame"
NewColumns = Mapping[str, Sequence[str | None]]
# Among these types, equal values have equal texts. True and 1 are equal, and do not.
_COMPARABLE = {str, int, float, type(None)}


class Encoded(NamedTuple):
    """A column as its distinct values, and for each row the position of its value among them."""

    codes: Any
    """A column of 64-bit integers, of the frame's own library."""
    values: list[Any]


class Frame(ABC):
    names: list[str]

    def __init__(self, native: Any) -> None:
        self._native = native

    def __len__(self) -> int:
        return len(self._native)

    @abstractmethod
    def column(self, position: int) -> Any: ...

    @abstractmethod
    def encode(self, column: Any) -> Encoded:
        """Find the distinct values of a column or of codes, in order of first appearance."""

    @abstractmethod
    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        """A new native frame with further columns of text. `codes` picks each row's cell."""

    @abstractmethod
    def zeros(self) -> Any:
        """Codes that are the same for every row."""

    def combine(self, left: Any, right: Encoded) -> Any:
        """Codes for pairs of codes, which `divmod` by the number of right values takes apart."""
        return left * len(right.values) + right.codes

    def listed(self, codes: Any) -> list[int]:
        return list(codes.tolist())

    @contextmanager
    def reading(self, position: int) -> Iterator[Encoded]:
        """Encode a column. A value that cannot become text raises a `ValueError` that names it."""
        place = f"{FRAME_NAME}, column {show(self.names[position])}"
        try:
            yield self.encode(self.column(position))
        except UnicodeError as error:
            found = getattr(error, "object", "")[:60]
            raise ValueError(f"{place}: {found!r} is not UTF-8 text.") from None
        except (ArithmeticError, NotImplementedError, TypeError, ValueError) as error:
            raise ValueError(f"{place} cannot be read ({error}); convert it to text.") from error


def as_frame(native: Any) -> Frame | None:
    """Wrap a data frame, or give None for anything else. A lazy frame raises `TypeError`."""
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
    """Named index levels come before the columns, as they do in `to_csv`."""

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
        # A level is asked for by position, which a level named with a number would capture.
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

    def encode(self, column: Any) -> Encoded:
        pandas, numpy = self._pandas, self._numpy
        if isinstance(column.dtype, pandas.ArrowDtype):
            codes, values = _encode_arrow(column.__arrow_array__())
            return Encoded(codes.to_numpy(), values)
        if _holds_objects(column.dtype):
            numbers, values = _encode_objects(self._objects(column))
            return Encoded(numpy.array(numbers, dtype="int64"), values)
        if str(column.dtype) == "float16":  # pandas cannot group these
            column = numpy.asarray(column).astype(str).astype(float)
        codes, distinct = pandas.factorize(column, use_na_sentinel=False)
        # NumPy's own floats know their width, and so print without further digits.
        is_float = getattr(distinct, "categories", distinct).dtype.kind == "f"
        values = numpy.asarray(distinct) if is_float else distinct.tolist()
        cells = zip(values, pandas.isna(distinct).tolist(), strict=True)
        return Encoded(codes.astype("int64"), [None if gap else value for value, gap in cells])

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        pandas, native = self._pandas, self._native
        added = {
            name: pandas.Series(cells, dtype=str).array.take(codes)
            for name, cells in columns.items()
        }
        result = pandas.concat([native, pandas.DataFrame(added, index=native.index)], axis=1)
        result.columns.name = native.columns.name
        return result.__finalize__(native)  # brings `attrs` and the flags

    def zeros(self) -> Any:
        return self._numpy.zeros(len(self), dtype="int64")


def _holds_objects(dtype: Any) -> bool:
    """pandas' own grouping takes True for 1, and ends a Python string at a NUL character."""
    return str(dtype) == "object" or getattr(dtype, "storage", None) == "python"


class _PolarsFrame(Frame):
    def __init__(self, native: Any) -> None:
        super().__init__(native)
        self._polars: Any = sys.modules["polars"]
        self.names = native.columns

    def column(self, position: int) -> Any:
        return self._native.to_series(position)

    def encode(self, column: Any) -> Encoded:
        polars, dtype = self._polars, column.dtype
        if dtype.is_float() and dtype != polars.Float64:  # by way of text, 0.1 stays 0.1
            column = column.cast(polars.String).cast(polars.Float64)
        elif dtype in (polars.Categorical, polars.Enum, polars.Null):
            column = column.cast(polars.String)
        elif not (dtype.is_numeric() or dtype.is_temporal() or dtype == polars.String):
            numbers, values = _encode_objects(column.to_list())
            return Encoded(polars.Series(numbers, dtype=polars.Int64), values)
        rows = column.to_frame("value").with_row_index("row")
        first = rows.select(polars.col("row").min().over("value")).to_series()
        is_first = first == rows["row"]
        codes = (is_first.cast(polars.Int64).cum_sum() - 1).gather(first)
        try:
            return Encoded(codes, column.filter(is_first).to_list())
        except polars.exceptions.PanicException as error:  # for a date beyond Python's range
            raise ValueError(str(error)) from None

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        polars = self._polars
        added = polars.DataFrame(dict(columns), schema=dict.fromkeys(columns, polars.String))
        return self._native.hstack(added[codes])

    def zeros(self) -> Any:
        return self._polars.zeros(len(self), self._polars.Int64, eager=True)

    def listed(self, codes: Any) -> list[int]:
        return list(codes.to_list())


class _ArrowFrame(Frame):
    """A Table or a RecordBatch."""

    def __init__(self, native: Any) -> None:
        super().__init__(native)
        self._arrow, self._compute = _arrow_modules()
        self.names = native.schema.names

    def column(self, position: int) -> Any:
        return self._native.column(position)

    def encode(self, column: Any) -> Encoded:
        return _encode_arrow(column)

    def with_columns(self, columns: NewColumns, codes: Any) -> Any:
        result = self._native
        for name, cells in columns.items():
            texts = self._arrow.array(cells, self._arrow.string())
            result = result.append_column(name, texts.take(codes))
        return result

    def zeros(self) -> Any:
        return self._arrow.repeat(0, len(self))

    def combine(self, left: Any, right: Encoded) -> Any:
        return self._compute.add(self._compute.multiply(left, len(right.values)), right.codes)


def _arrow_modules() -> tuple[Any, Any]:
    return import_module("pyarrow"), import_module("pyarrow.compute")


def _encode_arrow(column: Any) -> Encoded:
    arrow, compute = _arrow_modules()
    # Arrow has no kernels for nested and extension types, among others.
    with suppress(arrow.ArrowException):
        plain = column
        if arrow.types.is_run_end_encoded(plain.type):
            plain = compute.run_end_decode(plain)
        if arrow.types.is_dictionary(plain.type):  # each chunk may have a dictionary of its own
            plain = plain.cast(plain.type.value_type)
        if plain.type in (arrow.float16(), arrow.float32()):  # by way of text, 0.1 stays 0.1
            plain = plain.cast(arrow.string()).cast(arrow.float64())
        if str(plain.type) in ("string", "string_view"):
            plain = plain.cast(arrow.large_string())
        if isinstance(plain, arrow.ChunkedArray):
            plain = plain.combine_chunks()
        encoded = plain.dictionary_encode(null_encoding="encode")
        if not encoded.indices.null_count:
            return Encoded(encoded.indices.cast(arrow.int64()), encoded.dictionary.to_pylist())
    numbers, values = _encode_objects(column.to_pylist())
    return Encoded(arrow.array(numbers, arrow.int64()), values)


def _encode_objects(cells: list[Any]) -> tuple[list[int], list[Any]]:
    """Encode Python values, which need not be hashable."""
    if set(map(type, cells)) <= _COMPARABLE:
        keys, values = cells, list(dict.fromkeys(cells))
        numbers = {key: number for number, key in enumerate(values)}
    else:
        keys = list(map(value_text, cells))
        by_text = dict(zip(keys, cells, strict=True))
        numbers, values = {key: number for number, key in enumerate(by_text)}, [*by_text.values()]
    return list(map(numbers.__getitem__, keys)), values

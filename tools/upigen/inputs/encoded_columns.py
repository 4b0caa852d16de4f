"""Finds the distinct values of a column, so that each is converted or looked up only once."""

from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from .value_texts import value_text

# Equal values of these types have equal texts. bool is left out, because True equals 1.
_COMPARABLE = {str, int, float, type(None)}


class EncodedColumn(NamedTuple):
    """A column as its distinct values and each row's code, which is an index into those values."""

    codes: Any
    """A pandas, Polars or Arrow column of 64-bit integers, to suit the frame."""
    values: list[Any]


def arrow_modules() -> tuple[Any, Any]:
    return import_module("pyarrow"), import_module("pyarrow.compute")


def encode_arrow(column: Any) -> EncodedColumn:
    arrow, compute = arrow_modules()
    # Arrow has no kernels for nested and extension types, among others.
    with suppress(arrow.ArrowException):
        array = column
        if arrow.types.is_run_end_encoded(array.type):
            array = compute.run_end_decode(array)
        if arrow.types.is_dictionary(array.type):  # each chunk may have a dictionary of its own
            array = array.cast(array.type.value_type)
        if array.type in (arrow.float16(), arrow.float32()):  # by way of text, 0.1 stays 0.1
            array = array.cast(arrow.string()).cast(arrow.float64())
        if str(array.type) in ("string", "string_view"):
            array = array.cast(arrow.large_string())
        if isinstance(array, arrow.ChunkedArray):
            array = array.combine_chunks()
        encoded = array.dictionary_encode(null_encoding="encode")
        if not encoded.indices.null_count:
            return EncodedColumn(
                encoded.indices.cast(arrow.int64()), encoded.dictionary.to_pylist()
            )
    numbers, values = encode_objects(column.to_pylist())
    return EncodedColumn(arrow.array(numbers, arrow.int64()), values)


def encode_objects(cells: list[Any]) -> tuple[list[int], list[Any]]:
    """Encodes Python values, which need not be hashable."""
    if set(map(type, cells)) <= _COMPARABLE:
        keys, values = cells, list(dict.fromkeys(cells))
        numbers = {key: number for number, key in enumerate(values)}
    else:
        keys = list(map(value_text, cells))
        by_text = dict(zip(keys, cells, strict=True))
        numbers, values = {key: number for number, key in enumerate(by_text)}, [*by_text.values()]
    return list(map(numbers.__getitem__, keys)), values

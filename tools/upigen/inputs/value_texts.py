"""Converts the values of a data frame or a Parquet file to the text that a CSV file would have."""

import json
import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import Enum
from numbers import Integral, Rational, Real
from typing import Any


def value_text(value: Any) -> str:
    """The text of one cell. Raises `UnicodeError` for a value that is not valid text."""
    if isinstance(value, str):
        return value if type(value) is str and value.isascii() else value.encode().decode()
    value = _python_value(value)
    if value is None:
        return ""
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=value_text)
    if isinstance(value, Decimal):
        return f"{value:f}".rstrip("0")
    return str(value)


def flattened_cells(name: str, value: Any) -> dict[str, str]:
    """The cells of one value by column. A nested value has a column for each of its parts."""
    value = value if type(value) is str else _python_value(value)
    if not (value and isinstance(value, dict | list)):
        return {name: value_text(value)}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {
        column: text
        for key, part in parts
        for column, text in flattened_cells(f"{name}_{key}", part).items()
    }


def _python_value(value: Any) -> Any:
    """Undoes what a column's type did to a value: 3.0 is 3, NaN is None, and bytes are text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Enum):
        return _python_value(value.value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and not isinstance(value, Rational):
        number = float(str(value))  # a float32 of 0.1 would otherwise widen to 0.10000000149
        return None if math.isnan(number) else int(number) if number.is_integer() else number
    if isinstance(value, Decimal):
        if not value.is_finite():
            return None if value.is_nan() else str(value)
        return int(value) if value == int(value) else value
    if isinstance(value, bytes | bytearray):
        return value.decode()
    if isinstance(value, Mapping):
        return {str(key): _python_value(part) for key, part in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, Iterable) and _is_array(value)):
        return list(map(_python_value, value))
    return value


def _is_array(value: object) -> bool:
    """Whether it is a NumPy array, which is how pandas holds a list that came from Parquet."""
    return getattr(value, "ndim", 0) > 0

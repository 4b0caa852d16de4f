"""Compares and divides values as JSON does, where Python differs."""

import math
from collections.abc import Hashable
from fractions import Fraction

from pydantic import BaseModel


def comparable(value: object) -> Hashable:
    """Returns a key that compares as in JSON, where 1 equals 1.0 but does not equal true."""
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, dict):
        return frozenset((key, comparable(item)) for key, item in value.items())
    if isinstance(value, list):
        return tuple(map(comparable, value))
    return isinstance(value, bool), value


def as_written(number: float) -> Fraction:
    """Returns the exact decimal number, which a float only approximates."""
    return Fraction(number if isinstance(number, int) else repr(number))


def is_multiple(value: float, step: float) -> bool:
    """Tests in decimal arithmetic, so that 0.07 is a multiple of 0.01."""
    is_finite = isinstance(value, int) or math.isfinite(value)
    return is_finite and as_written(value) % as_written(step) == 0

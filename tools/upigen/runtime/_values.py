"""JSON's equality and arithmetic, where Python's differ."""

import math
from collections.abc import Hashable
from fractions import Fraction

from pydantic import BaseModel


def comparable(value: object) -> Hashable:
    """Equal as in JSON, where 1 is 1.0 but is not true."""
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, dict):
        return frozenset((key, comparable(each)) for key, each in value.items())
    if isinstance(value, list):
        return tuple(map(comparable, value))
    return isinstance(value, bool), value


def as_written(number: float) -> Fraction:
    """The decimal number, which a float only comes near."""
    return Fraction(number if isinstance(number, int) else repr(number))


def is_multiple(value: float, step: float) -> bool:
    """In decimal, so that 0.07 is a multiple of 0.01."""
    is_finite = isinstance(value, int) or math.isfinite(value)
    return is_finite and as_written(value) % as_written(step) == 0

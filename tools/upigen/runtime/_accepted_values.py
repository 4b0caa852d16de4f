"""Skips most validation in a large file, whose rows mostly combine values seen before."""

from operator import contains
from typing import Any

from ._documents import Document

_MOST_REMEMBERED = 50_000
_SCALARS = frozenset((str, int, float, bool, bytes))


class AcceptedValues:
    """Remembers the keys and values that a model has accepted in one flat object.

    An object without a `oneOf` is valid if its set of keys is valid and each value is valid under
    its key. So an object is valid if its keys and values have all been accepted before.
    """

    def __init__(self) -> None:
        self._values: dict[str, set[object]] = {}
        self._shapes: dict[tuple[str, ...], tuple[list[set[object]], list[tuple[str, type]]]] = {}
        """For each sequence of keys: the accepted values, and the types that are not `str`."""
        self._types: dict[str, type] = {}
        """Each key has only one type, because Python treats 1, 1.0 and True as equal."""
        self._remaining = _MOST_REMEMBERED

    def cover(self, value: Any) -> bool:
        """Whether this object's keys and values have all been accepted before."""
        try:
            known_values, types = self._shapes[tuple(value)]
            for key, value_type in types:
                if type(value[key]) is not value_type:
                    return False
            return type(value) is dict and all(map(contains, known_values, value.values()))
        except (KeyError, TypeError):
            return False

    def add(self, accepted: Document) -> None:
        types = [(key, type(value)) for key, value in accepted.items()]
        if self._remaining and all(
            value_type in _SCALARS and self._types.setdefault(key, value_type) is value_type
            for key, value_type in types
        ):
            self._remaining -= 1
            values = [self._values.setdefault(key, set()) for key in accepted]
            for known_values, value in zip(values, accepted.values(), strict=True):
                known_values.add(value)
            self._shapes[tuple(accepted)] = values, [pair for pair in types if pair[1] is not str]

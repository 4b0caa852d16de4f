"""Spares a model most of a large file, whose rows are new only in how they combine values."""

from operator import contains
from typing import Any

from ._documents import Document

_MOST_REMEMBERED = 50_000
_SCALARS = frozenset((str, int, float, bool, bytes))


class AcceptedValues:
    """What a model has accepted so far in one flat object of its documents.

    An object without a `oneOf` is valid if its set of keys is valid and each value is valid under
    its key. So one whose keys and values have all been accepted before is valid too.
    """

    def __init__(self) -> None:
        self._values: dict[str, set[object]] = {}
        self._shapes: dict[tuple[str, ...], tuple[list[set[object]], list[tuple[str, type]]]] = {}
        """For each order of keys: their values, and the types of those that are not text."""
        self._types: dict[str, type] = {}
        """One for each key, since Python holds 1, 1.0 and True to be equal."""
        self._room = _MOST_REMEMBERED

    def cover(self, value: Any) -> bool:
        try:
            accepted, types = self._shapes[tuple(value)]
            for key, kind in types:
                if type(value[key]) is not kind:
                    return False
            return type(value) is dict and all(map(contains, accepted, value.values()))
        except (KeyError, TypeError):
            return False

    def add(self, accepted: Document) -> None:
        types = [(key, type(each)) for key, each in accepted.items()]
        if self._room and all(
            kind in _SCALARS and self._types.setdefault(key, kind) is kind for key, kind in types
        ):
            self._room -= 1
            values = [self._values.setdefault(key, set()) for key in accepted]
            for each, value in zip(values, accepted.values(), strict=True):
                each.add(value)
            self._shapes[tuple(accepted)] = values, [e for e in types if e[1] is not str]

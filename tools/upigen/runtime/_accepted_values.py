"""Spares a model most of a large file, whose rows are new only in how they combine values."""

from ._documents import Document

_MOST_REMEMBERED = 50_000
_SCALARS = frozenset((str, int, float, bool, bytes))


class AcceptedValues:
    """What a model has accepted so far in one flat object of its documents.

    An object without a `oneOf` is valid if its set of keys is valid and each value is valid under
    its key. So one whose keys and values have all been accepted before is valid too.
    """

    def __init__(self) -> None:
        # With the values' types, since Python holds 1, 1.0 and True to be equal.
        self._shapes: set[tuple[object, ...]] = set()
        self._values: set[tuple[str, object]] = set()

    def cover(self, value: object) -> bool:
        return (
            type(value) is dict
            and (*value, *map(type, value.values())) in self._shapes
            and self._values.issuperset(value.items())
        )

    def add(self, accepted: Document) -> None:
        types = tuple(map(type, accepted.values()))
        if _SCALARS.issuperset(types) and len(self._values) + len(self._shapes) < _MOST_REMEMBERED:
            self._shapes.add((*accepted, *types))
            self._values.update(accepted.items())

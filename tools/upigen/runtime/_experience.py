"""Spares the model most of a large file, whose requests are new only in how they combine values."""

from ._steps import Document

_MOST_REMEMBERED = 50_000


class Experience:
    """What a product's request model has accepted so far.

    Attributes without a `oneOf` are valid if their set of keys is valid and each value is valid
    under its key. So a request whose keys and values have all been accepted before is valid too.
    """

    def __init__(self, header: Document) -> None:
        self._header = header
        # With the values' types, since Python holds 1, 1.0 and True to be equal.
        self._shapes: set[tuple[object, ...]] = set()
        self._values: set[tuple[str, object]] = set()

    def vouches_for(self, request: Document) -> bool:
        attributes = request.get("Attributes")
        return (
            type(attributes) is dict
            and (*attributes, *map(type, attributes.values())) in self._shapes
            and self._values.issuperset(attributes.items())
            and len(request) == 2
            and request["Header"] == self._header
        )

    def learn(self, request: Document) -> None:
        """From a request that the model has accepted."""
        attributes = request["Attributes"]
        types = tuple(map(type, attributes.values()))
        if (
            len(request) == 2
            and request["Header"] == self._header
            and {str, int, float, bool}.issuperset(types)
            and len(self._values) + len(self._shapes) < _MOST_REMEMBERED
        ):
            self._shapes.add((*attributes, *types))
            self._values.update(attributes.items())

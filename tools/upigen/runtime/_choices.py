"""Says which values a missing key may have, so that a refusal shows the way forward."""

from collections.abc import Iterator, Sequence
from typing import Any

from .._wording import first_few, show
from ._documents import Document

_MOST_LISTED = 16


def expected_values(schema: Document, document: Any, keys: Sequence[str]) -> str:
    """A sentence with the values that a template lists for these keys, or nothing."""
    leaves = list(_schemas_at(schema, document, keys))
    if not leaves or not all("enum" in leaf for leaf in leaves):
        return ""
    values = dict.fromkeys(show(value) for leaf in leaves for value in leaf["enum"])
    return f" Expected {first_few(values, _MOST_LISTED, 'or')}."


def _schemas_at(schema: Document, value: Any, keys: Sequence[str]) -> Iterator[Document]:
    """Yields the schema at the end of the keys, in each alternative that `value` may be."""
    schema = schema.get("anyOf", [schema])[0]  # the other alternative is null
    if not keys:
        yield schema
    elif isinstance(value, dict):
        branches = [branch for branch in schema.get("oneOf", [schema]) if "properties" in branch]
        for branch in [branch for branch in branches if _may_be(value, branch)] or branches:
            if keys[0] in branch["properties"]:
                yield from _schemas_at(branch["properties"][keys[0]], value.get(keys[0]), keys[1:])


def _may_be(value: Document, branch: Document) -> bool:
    members = branch["properties"]
    return all(
        key in members and member in members[key].get("enum", [member])
        for key, member in value.items()
    )

"""Applies a function to the subschemas of a JSON Schema."""

from collections.abc import Callable
from typing import Any, TypeAlias

Schema: TypeAlias = dict[str, Any]

_MAPS = {"properties", "patternProperties", "definitions", "dependencies", "dependentSchemas"}
_APPLICATORS = {
    *("allOf", "anyOf", "oneOf", "not"),
    *("items", "prefixItems", "additionalItems", "additionalProperties"),
}


def with_children(schema: Schema, change: Callable[[Any], Any]) -> Schema:
    """Copies a schema, replacing each direct subschema with `change(subschema)`."""
    return with_placed_children(schema, lambda child, *_: change(child))


def with_placed_children(schema: Schema, change: Callable[..., Any]) -> Schema:
    """Like `with_children`, but `change` also gets the subschema's keyword and its key or index."""
    changed = dict(schema)
    for keyword, value in schema.items():
        if keyword in _MAPS:
            changed[keyword] = {
                key: child
                if keyword == "dependencies" and isinstance(child, list)
                else change(child, keyword, key)
                for key, child in value.items()
            }
        elif keyword in _APPLICATORS and isinstance(value, list):
            changed[keyword] = [change(child, keyword, index) for index, child in enumerate(value)]
        elif keyword in _APPLICATORS and not isinstance(value, bool):
            changed[keyword] = change(value, keyword)
    return changed

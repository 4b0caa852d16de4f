"""The schemas within a schema."""

from collections.abc import Callable
from typing import Any, TypeAlias

Schema: TypeAlias = dict[str, Any]

_MAPS = {"properties", "patternProperties", "definitions", "dependencies", "dependentSchemas"}
_APPLICATORS = {
    *("allOf", "anyOf", "oneOf", "not"),
    *("items", "prefixItems", "additionalItems", "additionalProperties"),
}


def with_children(schema: Schema, change: Callable[[Any], Any]) -> Schema:
    return with_placed_children(schema, lambda each, *_: change(each))


def with_placed_children(schema: Schema, change: Callable[..., Any]) -> Schema:
    """A copy with each schema directly in it changed. `change` is given the keys to it too."""
    changed = dict(schema)
    for keyword, value in schema.items():
        if keyword in _MAPS:
            changed[keyword] = {
                key: each
                if keyword == "dependencies" and isinstance(each, list)
                else change(each, keyword, key)
                for key, each in value.items()
            }
        elif keyword in _APPLICATORS and isinstance(value, list):
            changed[keyword] = [change(each, keyword, index) for index, each in enumerate(value)]
        elif keyword in _APPLICATORS and not isinstance(value, bool):
            changed[keyword] = change(value, keyword)
    return changed

"""Reads and writes values at paths in JSON documents."""

from collections.abc import Mapping, Sequence
from typing import Any, Final, TypeAlias

Document: TypeAlias = dict[str, Any]
"""A JSON object with DSB's keys."""

Attributes: TypeAlias = dict[str, Any]
"""A record's attributes by name, without nesting. An absent one is None."""

ANY: Final = None
"""In a path, this stands for the chosen key of an object that offers a choice of one key."""

Path: TypeAlias = Sequence[str | None]


def at(document: Any, *path: str) -> Any:
    """The value under these keys, or None."""
    for key in path:
        if not isinstance(document, dict):
            return None
        document = document.get(key)
    return document


def pick(document: Any, *path: str | None) -> Any:
    """Like `at`, but returns None for an object. A path that ends in `ANY` returns the key."""
    keys = keys_along(document, path)
    if len(keys) < len(path):
        return None
    value = keys[-1] if path[-1] is ANY else at(document, *keys)
    return None if isinstance(value, dict) else value


def keys_along(document: Any, path: Path) -> list[str]:
    """Replaces each `ANY` in the path with the document's key, and stops where it has none."""
    keys = []
    for key in path:
        if key is ANY:
            if not isinstance(document, dict) or not document:
                break
            key = next(iter(document))
            if not isinstance(document[key], dict):  # a shallower branch has its values here
                break
        keys.append(key)
        document = at(document, key)
    return keys


def nested(values: Mapping[str, Any], paths: Mapping[str, Sequence[str]]) -> Document:
    """Builds a document in which each value is at the path given for its name."""
    document: Document = {}
    for name, value in values.items():
        *parents, key = paths[name]
        container = document
        for parent in parents:
            container = container.setdefault(parent, {})
        container[key] = value
    return document

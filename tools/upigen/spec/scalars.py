"""Schemas of strings, numbers and booleans: reading them, and what they permit."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..runtime import matches
from .keywords import LIMITS_BY_TYPE
from .nodes import Node, Scalar

_JSON_TYPES: dict[type, str] = {str: "string", int: "integer", float: "number", bool: "boolean"}
_WITHIN = {"number": "integer"}
_BOUNDS = {
    "minimum": operator.ge,
    "maximum": operator.le,
    "exclusiveMinimum": operator.gt,
    "exclusiveMaximum": operator.lt,
}


@dataclass
class NotModelledError(Exception):
    keyword: str
    message: str


def types_of(schema: dict[str, Any]) -> tuple[str, ...]:
    if "type" in schema:
        stated = schema["type"]
        return tuple(dict.fromkeys(stated)) if isinstance(stated, list) else (stated,)
    if "oneOf" in schema:
        return ("object",)
    return tuple(dict.fromkeys(_JSON_TYPES[type(value)] for value in schema.get("enum", ())))


def stated_limits(schema: dict[str, Any], keywords: Iterable[str]) -> dict[str, Any]:
    """Leaves out those that limit nothing, such as `minItems: 0`."""
    return {
        keyword: schema[keyword]
        for keyword in keywords
        if schema.get(keyword) or (keyword in schema and keyword.startswith("max"))
    }


def read(schema: dict[str, Any], base: Node) -> Node:
    if "oneOf" in schema:
        raise NotModelledError("oneOf", "upigen models a oneOf of objects only.")
    limits = stated_limits(schema, LIMITS_BY_TYPE["string"]) if "string" in base.types else {}
    if {"integer", "number"} & set(base.types):
        limits |= _bounds(schema, whole="number" not in base.types)
    node = replace(base, limits=limits, excluded=_excluded(schema), format=schema.get("format", ""))
    if "enum" in schema:
        return _enumerated(schema, node)
    if len(node.types) > 1 and (limits or node.excluded):
        raise NotModelledError("type", "upigen cannot model limits on a value of several types.")
    return node


def _bounds(schema: dict[str, Any], whole: bool) -> dict[str, Any]:
    bounds = {}
    for keyword, flag, rounded, step in (
        ("minimum", "exclusiveMinimum", math.ceil, 1),
        ("maximum", "exclusiveMaximum", math.floor, -1),
    ):
        if keyword in schema:
            bound, exclusive = schema[keyword], schema.get(flag, False)
            if whole:  # one spelling for each range of integers
                bounds[keyword] = rounded(bound) + (step if exclusive and bound % 1 == 0 else 0)
            else:
                bounds[flag if exclusive else keyword] = bound
    return bounds


def _excluded(schema: dict[str, Any]) -> tuple[Scalar, ...]:
    if "not" not in schema:
        return ()
    negated = schema["not"]
    values = negated.get("enum")
    kind = str(negated.get("type", schema.get("type")))
    if (
        not negated.keys() <= {"type", "enum", "title", "description"}
        or kind != schema.get("type")
        or not isinstance(values, list)
        or not all(
            _JSON_TYPES.get(type(value)) in (kind, _WITHIN.get(kind, kind)) for value in values
        )
    ):
        raise NotModelledError("not", "upigen models `not` with an enum of the value's type only.")
    return tuple(values)


def _enumerated(schema: dict[str, Any], node: Node) -> Node:
    values = tuple(dict.fromkeys(value for value in schema["enum"] if permits(node, value)))
    kinds = tuple({_JSON_TYPES[type(value)] for value in values})
    if len(kinds) != 1 or "number" in node.types:
        message = "An enum needs values that its other keywords permit, all of one type."
        raise NotModelledError("enum", message)
    meanings, options = schema.get("elaboration"), schema.get("options")
    labels = options.get("enum_titles") if isinstance(options, dict) else None
    if not isinstance(labels, list) or len(labels) != len(schema["enum"]):
        labels = []
    return replace(
        node,
        types=kinds,
        enum=values,
        limits={},
        excluded=(),
        meanings=_notes(meanings.items() if isinstance(meanings, dict) else (), values),
        labels=_notes(zip(schema["enum"], labels, strict=False), values),
    )


def _notes(pairs: Iterable[tuple[Any, Any]], values: tuple[Scalar, ...]) -> dict[Scalar, str]:
    """The notes that say more than the value itself."""
    permitted = set(values)
    return {
        value: " ".join(note.split())
        for value, note in pairs
        if value in permitted and isinstance(note, str) and note.strip() not in (value, "")
    }


def permits(node: Node, value: Scalar) -> bool:
    kind = _JSON_TYPES[type(value)]
    if kind not in node.types and not (kind == "integer" and "number" in node.types):
        return False
    if node.enum is not None:
        return value in node.enum
    if value in node.excluded:
        return False
    limits = node.limits
    if not limits or isinstance(value, bool):
        return True
    if isinstance(value, str):
        fits = limits.get("minLength", 0) <= len(value) <= limits.get("maxLength", math.inf)
        return bool(fits) and matches(limits.get("pattern", ""), value)
    return all(holds(value, limits[name]) for name, holds in _BOUNDS.items() if name in limits)


def can_be_item(node: Node) -> bool:
    """Whether pydantic's own types state this node exactly, as an array's items must be."""
    if node.is_object:
        return not node.one_of
    plain_integer = node.types == ("integer",) and node.enum is None
    return (plain_integer or node.types == ("string",)) and not node.excluded


def limits_within(inner: Node, outer: Node, ignoring: str = "") -> bool:
    """Whether the inner node's own limits ensure the outer one's. False where that is unclear."""
    for name, limit in outer.limits.items():
        if name in ("pattern", "uniqueItems"):
            is_kept = inner.limits.get(name) == limit
        else:
            # An exclusive bound ensures the inclusive one at the same place.
            own = inner.limits.get(name, inner.limits.get(f"exclusive{name.title()}"))
            is_kept = own is not None and (own >= limit if "min" in name.lower() else own <= limit)
        if not is_kept and name != ignoring:
            return False
    return not any(permits(inner, value) for value in outer.excluded)

"""Schemas of strings, numbers and booleans: reading them, and what they permit."""

import math
import operator
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..runtime import JsonSchema, is_multiple, matches
from .keywords import CONSTRAINTS, LIMITS_BY_TYPE, TYPES
from .merging import common_types, flattened, stated_types
from .nodes import Node, Scalar

_JSON_TYPES: dict[type, str] = {
    str: "string",
    int: "integer",
    float: "number",
    bool: "boolean",
    type(None): "null",
    list: "array",
    dict: "object",
}
_NUMBER_LIMITS = {
    "minimum": operator.ge,
    "maximum": operator.le,
    "exclusiveMinimum": operator.gt,
    "exclusiveMaximum": operator.lt,
    "multipleOf": is_multiple,
}


def types_of(schema: dict[str, Any]) -> tuple[str, ...]:
    """The types that `type` and `enum` leave."""
    types = stated_types(schema) if "type" in schema else TYPES
    if "enum" in schema:
        listed = dict.fromkeys(
            _JSON_TYPES[kind] for kind in dict.fromkeys(map(type, schema["enum"]))
        )
        # To an enum, 1.0 is 1.
        types = common_types(["number" if each == "integer" else each for each in listed], types)
    return tuple(each for each in types if each != "integer" or "number" not in types)


def stated_limits(schema: dict[str, Any], keywords: Iterable[str]) -> dict[str, Any]:
    """Leaves out those that limit nothing, such as `minItems: 0` or a length beyond any memory."""
    return {
        keyword: schema[keyword]
        for keyword in keywords
        if keyword in schema
        and (schema[keyword] < sys.maxsize if keyword.startswith("max") else schema[keyword])
    }


def read(schema: dict[str, Any], base: Node) -> Node | None:
    """None where there is no typed model."""
    if len(base.types) == 1 and "not" not in schema:
        node = _single(schema, base, base.types[0], ())
        return None if node.enum == () else node
    negated = flattened(schema["not"]) if "not" in schema else {"enum": []}
    if negated.keys() & CONSTRAINTS not in ({"enum"}, {"type", "enum"}):
        return None
    negated_types = stated_types(negated) if "type" in negated else TYPES
    if "number" in base.types and "integer" in negated_types and "number" not in negated_types:
        return None  # it refuses 1 but not 1.0
    if None in negated["enum"] and "null" in negated_types:
        base = replace(base, nullable=False)
    by_type = []
    for kind in base.types:
        excluded = _of_type(kind, negated["enum"]) if common_types([kind], negated_types) else ()
        node = _single(schema, base, kind, excluded)
        if node.enum != ():
            by_type.append(node)
    if len(by_type) < 2:
        return by_type[0] if by_type else None
    if not any(each.limits or each.excluded or each.enum for each in by_type):
        return replace(base, format=schema.get("format", ""))
    unworded = (replace(each, title="", description="", default=None) for each in by_type)
    return one_of(base, [replace(each, nullable=False) for each in unworded])


def one_of(base: Node, choices: Sequence[Node]) -> Node | None:
    """Exactly one of several scalars. Lists of values of one type become one list."""
    types = tuple(dict.fromkeys(kind for each in choices for kind in each.types))
    node = replace(base, types=types, choices=tuple(choices))
    if len(types) > 1 or any(each.enum is None or each.code_set for each in choices):
        return node
    owners = {value: each for each in choices for value in each.enum or () if permits(node, value)}
    alone = {value: each for value, each in owners.items() if len(each.enum or ()) == 1}
    meanings = ((value, each.meanings.get(value)) for value, each in owners.items())
    labels = ((value, each.labels.get(value)) for value, each in owners.items())
    values = tuple(owners)
    listed = replace(
        node,
        choices=(),
        enum=values,
        meanings=_notes([*((v, each.description) for v, each in alone.items()), *meanings], values),
        labels=_notes([*((v, each.title) for v, each in alone.items()), *labels], values),
    )
    return listed if values else None


def _single(schema: dict[str, Any], base: Node, kind: str, excluded: tuple[Scalar, ...]) -> Node:
    limits = stated_limits(schema, LIMITS_BY_TYPE["string"]) if kind == "string" else {}
    if kind in ("integer", "number"):
        limits = _bounds(schema, whole=kind == "integer") | stated_limits(schema, ["multipleOf"])
    if limits or excluded or "format" in schema or len(base.types) > 1:
        stated = schema.get("format", "")
        base = replace(base, types=(kind,), limits=limits, excluded=excluded, format=stated)
    return _enumerated(schema, base) if "enum" in schema else base


def _of_type(kind: str, values: list[Any]) -> tuple[Scalar, ...]:
    if kind == "integer":
        values = [int(v) if type(v) is float and v.is_integer() else v for v in values]
    kinds = (kind, "integer") if kind == "number" else (kind,)
    return tuple(dict.fromkeys(each for each in values if _JSON_TYPES[type(each)] in kinds))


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


def _enumerated(schema: dict[str, Any], node: Node) -> Node:
    values = _of_type(node.types[0], schema["enum"])
    if node.limits or node.excluded:
        values = tuple(value for value in values if permits(node, value))
    meanings, options = schema.get("elaboration"), schema.get("options")
    labels = options.get("enum_titles") if isinstance(options, dict) else None
    if not isinstance(labels, list) or len(labels) != len(schema["enum"]):
        labels = []
    return replace(
        node,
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
        if isinstance(note, str) and note.strip() not in (value, "")
        if not isinstance(value, list | dict) and value in permitted
    }


def permits(node: Node, value: Scalar) -> bool:
    if node.is_opaque:
        return JsonSchema(node.schema or {}).is_valid(value)
    if node.choices:
        return sum(permits(each, value) for each in node.choices) == 1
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
    return all(
        holds(value, limits[name]) for name, holds in _NUMBER_LIMITS.items() if name in limits
    )


def limits_within(inner: Node, outer: Node, ignoring: str = "") -> bool:
    """Whether the inner node's own limits ensure the outer one's. False where that is unclear."""
    if outer.choices or outer.schema is not None:
        return inner.meaning == outer.meaning
    for name, limit in outer.limits.items():
        if name == "pattern":
            is_kept = inner.pattern_meaning == outer.pattern_meaning
        elif name == "uniqueItems":
            is_kept = inner.limits.get(name) == limit
        elif name == "multipleOf":
            step = inner.limits.get(name, 1 if inner.types == ("integer",) else None)
            is_kept = step is not None and is_multiple(step, limit)
        else:
            # An exclusive bound ensures the inclusive one at the same place.
            own = inner.limits.get(name, inner.limits.get(f"exclusive{name.title()}"))
            is_kept = own is not None and (own >= limit if "min" in name.lower() else own <= limit)
        if not is_kept and name != ignoring:
            return False
    return not any(permits(inner, value) for value in outer.excluded)

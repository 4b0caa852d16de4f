"""Reads the schemas of strings, numbers and booleans, and tests values against them."""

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
    """The types that both `type` and `enum` permit."""
    types = stated_types(schema) if "type" in schema else TYPES
    if "enum" in schema:
        listed = dict.fromkeys(
            _JSON_TYPES[kind] for kind in dict.fromkeys(map(type, schema["enum"]))
        )
        # To an enum, 1.0 is 1.
        types = common_types(["number" if kind == "integer" else kind for kind in listed], types)
    return tuple(kind for kind in types if kind != "integer" or "number" not in types)


def stated_limits(schema: dict[str, Any], keywords: Iterable[str]) -> dict[str, Any]:
    """The schema's limits, except those with no effect: `minItems: 0`, or a size beyond memory."""
    return {
        keyword: schema[keyword]
        for keyword in keywords
        if keyword in schema
        and (schema[keyword] < sys.maxsize if keyword.startswith("max") else schema[keyword])
    }


def read(schema: dict[str, Any], base: Node) -> Node | None:
    """Reads a scalar schema into a node, or returns None if it has no typed model."""
    if len(base.types) == 1 and "not" not in schema:
        node = _read_one_type(schema, base, base.types[0], ())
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
        node = _read_one_type(schema, base, kind, excluded)
        if node.enum != ():
            by_type.append(node)
    if len(by_type) < 2:
        return by_type[0] if by_type else None
    if not any(node.limits or node.excluded or node.enum for node in by_type):
        return replace(base, format=schema.get("format", ""))
    unworded = (replace(node, title="", description="", default=None) for node in by_type)
    return one_of(base, [replace(node, nullable=False) for node in unworded])


def one_of(base: Node, choices: Sequence[Node]) -> Node | None:
    """Builds the node for a `oneOf` of scalars. Enums of one type are merged into one enum."""
    types = tuple(dict.fromkeys(kind for choice in choices for kind in choice.types))
    node = replace(base, types=types, choices=tuple(choices))
    if len(types) > 1 or any(choice.enum is None or choice.code_set for choice in choices):
        return node
    choice_of = {
        value: choice for choice in choices for value in choice.enum or () if permits(node, value)
    }
    sole_values = {
        value: choice for value, choice in choice_of.items() if len(choice.enum or ()) == 1
    }
    meanings = ((value, choice.meanings.get(value)) for value, choice in choice_of.items())
    labels = ((value, choice.labels.get(value)) for value, choice in choice_of.items())
    values = tuple(choice_of)
    listed = replace(
        node,
        choices=(),
        enum=values,
        meanings=_value_notes(
            [*((value, choice.description) for value, choice in sole_values.items()), *meanings],
            values,
        ),
        labels=_value_notes(
            [*((value, choice.title) for value, choice in sole_values.items()), *labels], values
        ),
    )
    return listed if values else None


def _read_one_type(
    schema: dict[str, Any], base: Node, kind: str, excluded: tuple[Scalar, ...]
) -> Node:
    limits = stated_limits(schema, LIMITS_BY_TYPE["string"]) if kind == "string" else {}
    if kind in ("integer", "number"):
        limits = _bounds(schema, is_integer=kind == "integer") | stated_limits(
            schema, ["multipleOf"]
        )
    if limits or excluded or "format" in schema or len(base.types) > 1:
        format_name = schema.get("format", "")
        base = replace(base, types=(kind,), limits=limits, excluded=excluded, format=format_name)
    return _with_enum(schema, base) if "enum" in schema else base


def _of_type(kind: str, values: list[Any]) -> tuple[Scalar, ...]:
    if kind == "integer":
        values = [
            int(value) if type(value) is float and value.is_integer() else value for value in values
        ]
    kinds = (kind, "integer") if kind == "number" else (kind,)
    return tuple(dict.fromkeys(value for value in values if _JSON_TYPES[type(value)] in kinds))


def _bounds(schema: dict[str, Any], is_integer: bool) -> dict[str, Any]:
    bounds = {}
    for keyword, flag, rounded, step in (
        ("minimum", "exclusiveMinimum", math.ceil, 1),
        ("maximum", "exclusiveMaximum", math.floor, -1),
    ):
        if keyword in schema:
            bound, exclusive = schema[keyword], schema.get(flag, False)
            if is_integer:  # one spelling for each range of integers
                bounds[keyword] = rounded(bound) + (step if exclusive and bound % 1 == 0 else 0)
            else:
                bounds[flag if exclusive else keyword] = bound
    return bounds


def _with_enum(schema: dict[str, Any], node: Node) -> Node:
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
        meanings=_value_notes(meanings.items() if isinstance(meanings, dict) else (), values),
        labels=_value_notes(zip(schema["enum"], labels, strict=False), values),
    )


def _value_notes(pairs: Iterable[tuple[Any, Any]], values: tuple[Scalar, ...]) -> dict[Scalar, str]:
    """Maps each permitted value to its note, unless the note only repeats the value."""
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
        return sum(permits(choice, value) for choice in node.choices) == 1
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
        check(value, limits[name]) for name, check in _NUMBER_LIMITS.items() if name in limits
    )


def limits_within(inner: Node, outer: Node, ignoring: str = "") -> bool:
    """Whether the inner node's limits imply the outer one's. It is False where that is unclear."""
    if outer.choices or outer.schema is not None:
        return inner.meaning == outer.meaning
    for name, limit in outer.limits.items():
        if name == "pattern":
            is_implied = inner.pattern_meaning == outer.pattern_meaning
        elif name == "uniqueItems":
            is_implied = inner.limits.get(name) == limit
        elif name == "multipleOf":
            step = inner.limits.get(name, 1 if inner.types == ("integer",) else None)
            is_implied = step is not None and is_multiple(step, limit)
        else:
            # An exclusive bound implies the inclusive bound of the same value.
            bound = inner.limits.get(name, inner.limits.get(f"exclusive{name.title()}"))
            is_implied = bound is not None and (
                bound >= limit if "min" in name.lower() else bound <= limit
            )
        if not is_implied and name != ignoring:
            return False
    return not any(permits(inner, value) for value in outer.excluded)

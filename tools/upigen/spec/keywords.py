"""Checks that a schema uses only draft-04 keywords, each with a value of the right shape."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._wording import did_you_mean, show
from ..runtime import translated

TYPES = ("array", "boolean", "integer", "null", "number", "object", "string")


def _is_number(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _is_types(value: object) -> bool:
    names = value if isinstance(value, list) else [value]
    return bool(names) and all(name in TYPES for name in names)


def _has_items(value: object) -> bool:
    return isinstance(value, list) and bool(value)


def _is_json(value: object) -> bool:
    """Whether the value is free of NaN and infinity. Python parses NaN, and 1e999 as infinity."""
    if isinstance(value, dict | list):
        members = value.values() if isinstance(value, dict) else value
        return all(type(member) is str or _is_json(member) for member in members)
    return type(value) is not float or math.isfinite(value)


def _is_dependencies(value: object) -> bool:
    return isinstance(value, dict) and all(
        isinstance(needs, dict) or _is_names(needs) for needs in value.values()
    )


def _is_a(*kinds: type) -> Callable[[object], bool]:
    return lambda value: isinstance(value, kinds)


_COUNTS = ("minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties")
_FLAGS = ("exclusiveMinimum", "exclusiveMaximum", "uniqueItems")
_OBJECTS = ("properties", "patternProperties", "definitions", "not")
_TEXTS = ("$ref", "$schema", "title", "description", "format", "pattern")
_SHAPES: Mapping[str, tuple[Callable[[Any], bool], str]] = {
    "type": (_is_types, f"one or more of {', '.join(TYPES)}"),
    "enum": (lambda value: _has_items(value) and _is_json(value), "a list of values, not empty"),
    "required": (_is_names, "a list of keys"),
    "dependencies": (_is_dependencies, "an object whose values are lists of keys, or schemas"),
    "items": (_is_a(dict, list), "a schema or a list of schemas"),
    "multipleOf": (lambda value: _is_number(value) and value > 0, "a number above 0"),
    **dict.fromkeys(("allOf", "anyOf", "oneOf"), (_has_items, "a list of schemas, not empty")),
    **dict.fromkeys(
        ("additionalProperties", "additionalItems"), (_is_a(bool, dict), "true, false or a schema")
    ),
    **dict.fromkeys(("minimum", "maximum"), (_is_number, "a number")),
    **dict.fromkeys(_COUNTS, (_is_count, "a whole number, 0 or more")),
    **dict.fromkeys(_FLAGS, (_is_a(bool), "true or false")),
    **dict.fromkeys(_OBJECTS, (_is_a(dict), "an object")),
    **dict.fromkeys(_TEXTS, (_is_a(str), "a string")),
}
_ANNOTATIONS = {
    *("$comment", "default", "examples", "id"),
    # DSB's own
    *(
        "LastModifyDateTime",
        "copyright",
        "elaboration",
        "highPrecisionNumber",
        "options",
        "propertyOrder",
    ),
}

CONSTRAINTS = _SHAPES.keys() - {"$ref", "$schema", "definitions", "title", "description", "format"}
"""The keywords that affect validation, apart from `$ref`."""

LIMITS_BY_TYPE = {
    "string": ("minLength", "maxLength", "pattern"),
    "array": ("minItems", "maxItems", "uniqueItems"),
    "object": ("minProperties", "maxProperties"),
}


def keyword_faults(schema: Mapping[str, Any], is_root: bool) -> Iterator[tuple[str, str]]:
    """Yields each unknown or malformed keyword, with a message."""
    for keyword, value in schema.items():
        if keyword in _SHAPES:
            fits, wanted = _SHAPES[keyword]
            if not fits(value):
                yield keyword, f"{keyword} must be {wanted}; found {show(value)}."
            elif keyword == "$schema" and "/draft-04/" not in value:
                yield keyword, f"Templates are JSON Schema draft-04; found {show(value)}."
            elif keyword in ("pattern", "patternProperties"):
                yield from _pattern_faults(keyword, [value] if keyword == "pattern" else value)
        elif not _is_annotation(keyword, value, is_root):
            advice = did_you_mean(keyword, list(_SHAPES), cutoff=0.8)
            yield keyword, f"Unknown keyword {show(keyword)}.{advice}"


def _pattern_faults(keyword: str, patterns: list[str]) -> Iterator[tuple[str, str]]:
    for pattern in patterns:
        try:
            translated(pattern)
        except ValueError as error:
            found = f"found {show(pattern)}, which upigen cannot read as ECMA-262: {error}"
            yield keyword, f"pattern must be a regular expression; {found}."


def _is_annotation(keyword: str, value: object, is_root: bool) -> bool:
    # DSB starts its files with notes under capitalised keys, which are keywords in no draft.
    is_file_note = is_root and keyword[:1].isupper() and isinstance(value, str)
    return keyword in _ANNOTATIONS or keyword.startswith("x-") or is_file_note

"""The draft-04 keywords that upigen models, and what each may hold."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._wording import did_you_mean, show

TYPES = ("array", "boolean", "integer", "number", "object", "string")


def _is_number(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _is_types(value: object) -> bool:
    names = value if isinstance(value, list) else [value]
    return bool(names) and all(name in TYPES for name in names)


def _is_enum(value: object) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(type(each) in (str, int, bool) for each in value)
    )


def _is_pattern(value: Any) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            return isinstance(re.compile(value).pattern, str)
    except (re.error, TypeError, OverflowError, RecursionError):
        return False


def _is_dependencies(value: object) -> bool:
    return isinstance(value, dict) and all(map(_is_names, value.values()))


def _is(kind: type) -> Callable[[object], bool]:
    return lambda value: isinstance(value, kind)


_COUNTS = ("minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties")
_FLAGS = ("additionalProperties", "exclusiveMinimum", "exclusiveMaximum", "uniqueItems")
_SHAPES: Mapping[str, tuple[Callable[[Any], bool], str]] = {
    "type": (_is_types, f"one or more of {', '.join(TYPES)}"),
    "enum": (_is_enum, "a list of strings, integers or booleans, not empty"),
    "pattern": (_is_pattern, "a regular expression"),
    "required": (_is_names, "a list of keys"),
    "dependencies": (_is_dependencies, "an object whose values are lists of keys"),
    "oneOf": (lambda value: isinstance(value, list) and bool(value), "a list of schemas"),
    **dict.fromkeys(("minimum", "maximum"), (_is_number, "a number")),
    **dict.fromkeys(_COUNTS, (_is_count, "a whole number, 0 or more")),
    **dict.fromkeys(_FLAGS, (_is(bool), "true or false")),
    **dict.fromkeys(("properties", "definitions", "items", "not"), (_is(dict), "an object")),
    **dict.fromkeys(("$ref", "$schema", "title", "description", "format"), (_is(str), "a string")),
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
_NOT_MODELLED = {"additionalItems", "allOf", "anyOf", "multipleOf", "patternProperties"}

LIMITS_BY_TYPE = {
    "string": ("minLength", "maxLength", "pattern"),
    "array": ("minItems", "maxItems", "uniqueItems"),
    "object": ("minProperties", "maxProperties"),
}


def keyword_faults(schema: Mapping[str, Any], is_root: bool) -> Iterator[tuple[str, str]]:
    """Each keyword that is unknown or ill formed, with a message."""
    for keyword, value in schema.items():
        if keyword in _SHAPES:
            fits, wanted = _SHAPES[keyword]
            if not fits(value):
                yield keyword, f"{keyword} must be {wanted}; found {show(value)}."
            elif keyword == "$schema" and "/draft-04/" not in value:
                yield keyword, f"Templates are JSON Schema draft-04; found {show(value)}."
        elif keyword in _NOT_MODELLED:
            yield keyword, f"upigen cannot model the keyword {keyword}."
        elif not _is_annotation(keyword, value, is_root):
            advice = did_you_mean(keyword, list(_SHAPES), cutoff=0.8)
            yield keyword, f"Unknown keyword {show(keyword)}.{advice}"


def _is_annotation(keyword: str, value: object, is_root: bool) -> bool:
    # DSB heads its files with capitalised notes, which no draft has as a keyword.
    is_file_note = is_root and keyword[:1].isupper() and isinstance(value, str)
    return keyword in _ANNOTATIONS or keyword.startswith("x-") or is_file_note

"""The Python types of the values that datamodel-code-generator would state inexactly."""

import re
import warnings
from collections.abc import Callable, Iterator

from ..spec import Node, without_wording

_LONGEST_INLINE_ENUM = 24
_LARGEST_EXACT_FLOAT = 2**53
_PYTHON_TYPES = {"string": "str", "integer": "int", "number": "int | float", "boolean": "bool"}
_PYDANTIC_LIMITS = {
    "minimum": "ge",
    "maximum": "le",
    "exclusiveMinimum": "gt",
    "exclusiveMaximum": "lt",
    "minLength": "min_length",
    "maxLength": "max_length",
    "minItems": "min_length",
    "maxItems": "max_length",
    "pattern": "pattern",
}

NameOf = Callable[[Node], str]
"""Gives the Python name of an object or a long enum."""


def is_named(node: Node) -> bool:
    is_long = node.types == ("string",) and len(node.enum or ()) > _LONGEST_INLINE_ENUM
    return node.is_object or bool(node.code_set) or is_long


def needs_annotation(node: Node) -> bool:
    """Whether the generator cannot be left to state its type."""
    if node.is_opaque or node.nullable or node.choices or _has_twins(node):
        return True
    if node.items:
        has_bounds = node.items.types == ("integer",) and bool(node.items.limits)
        is_more = has_bounds or node.items.items or any(markers(node.items))
        if is_more or needs_annotation(node.items):
            return True
    if "pattern" in node.limits and not _python_compiles(node.limits["pattern"]):
        return True
    sizes = (abs(each) for each in node.limits.values() if isinstance(each, int))
    is_large = "number" not in node.types and max(sizes, default=0) > _LARGEST_EXACT_FLOAT
    return is_large or _is_among(node)


def _is_among(node: Node) -> bool:
    """Whether it lists numbers that pydantic's `Literal` cannot hold."""
    if node.enum is None or node.types not in (("integer",), ("number",)):
        return False
    is_large = any(isinstance(each, int) and abs(each) > _LARGEST_EXACT_FLOAT for each in node.enum)
    return is_large or node.types == ("number",)


def _python_compiles(pattern: str) -> bool:
    """The generator silently drops any other pattern."""
    try:
        with warnings.catch_warnings(action="error"):
            re.compile(pattern)
    except (re.error, Warning, OverflowError):
        return False
    return True


def annotation(node: Node, name_of: NameOf) -> str:
    """All that the node says, as one type."""
    plain, notes = type_and_markers(node, name_of)
    return f"Annotated[{', '.join([plain, *notes])}]" if notes else plain


def type_and_markers(node: Node, name_of: NameOf) -> tuple[str, list[str]]:
    plain = _type(node, name_of)
    notes = [*([] if "number" in node.types else _limits(node)), *markers(node)]
    if not node.nullable:
        return plain, notes
    return (f"Annotated[{', '.join([plain, *notes])}] | None" if notes else f"{plain} | None"), []


def _type(node: Node, name_of: NameOf) -> str:
    if node.is_opaque:
        return "JsonValue"
    if node.items:
        return f"list[{annotation(node.items, name_of)}]"
    if is_named(node):
        alternatives = list(map(name_of, node.alternatives))
        union = " | ".join(dict.fromkeys(alternatives))
    elif node.enum is not None and not _is_among(node):
        return f"Literal[{', '.join(map(repr, node.enum))}]"
    else:
        alternatives = [annotation(each, name_of) for each in node.choices]
        kinds = (each for kind in node.types for each in _PYTHON_TYPES[kind].split(" | "))
        union = " | ".join(dict.fromkeys(kinds))
    if node.choices or _has_twins(node):
        return f"Annotated[{union}, ExactlyOne({', '.join(alternatives)})]"
    return union


def _has_twins(node: Node) -> bool:
    """Equal alternatives may become one class, and a union would then hold it once."""
    return len({each.meaning for each in node.one_of}) < len(node.one_of)


def _limits(node: Node) -> Iterator[str]:
    stated = (name for name in node.limits if name in _PYDANTIC_LIMITS)
    if arguments := [f"{_PYDANTIC_LIMITS[name]}={node.limits[name]!r}" for name in stated]:
        yield f"Field({', '.join(arguments)})"


def markers(node: Node) -> Iterator[str]:
    """What the generator would drop."""
    if "number" in node.types:  # exact, where the generator would round to a float
        yield from _limits(node)
    if "multipleOf" in node.limits:
        yield f"MultipleOf({node.limits['multipleOf']!r})"
    if node.limits.get("uniqueItems"):
        yield "UNIQUE"
    if node.excluded:
        yield f"Excluding({', '.join(map(repr, node.excluded))})"
    if _is_among(node):
        yield f"Among({', '.join(map(repr, node.enum or ()))})"
    is_other_literal = node.enum is not None and node.types != ("string",)
    if (is_other_literal or "number" in node.types or len(node.types) > 1) and not node.choices:
        yield f"JsonType({', '.join(map(repr, node.types))})"
    if node.one_of and not _has_twins(node):
        yield "ONE_OF"
    if node.is_opaque and (check := schema_check(node)):
        yield check


def schema_check(node: Node) -> str | None:
    schema = without_wording(node.schema or {})
    return f"JsonSchema({schema!r})" if schema else None

"""Writes the Python types that datamodel-code-generator would get wrong or leave incomplete."""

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
"""Returns the Python name of an object or a long enum."""


def is_named(node: Node) -> bool:
    """Whether the node's type is defined under a name, and not written inline."""
    is_long = node.types == ("string",) and len(node.enum or ()) > _LONGEST_INLINE_ENUM
    return node.is_object or bool(node.code_set) or is_long


def needs_annotation(node: Node) -> bool:
    """Whether we must write the node's type, because datamodel-code-generator cannot."""
    if node.is_opaque or node.nullable or node.choices or _has_equal_alternatives(node):
        return True
    if node.items:
        has_bounds = node.items.types == ("integer",) and bool(node.items.limits)
        is_complex = has_bounds or node.items.items or any(markers(node.items))
        if is_complex or needs_annotation(node.items):
            return True
    if "pattern" in node.limits and not _python_compiles(node.limits["pattern"]):
        return True
    sizes = (abs(limit) for limit in node.limits.values() if isinstance(limit, int))
    is_large = "number" not in node.types and max(sizes, default=0) > _LARGEST_EXACT_FLOAT
    return is_large or _needs_among(node)


def _needs_among(node: Node) -> bool:
    """Whether the node lists numbers that pydantic's `Literal` cannot hold."""
    if node.enum is None or node.types not in (("integer",), ("number",)):
        return False
    is_large = any(
        isinstance(value, int) and abs(value) > _LARGEST_EXACT_FLOAT for value in node.enum
    )
    return is_large or node.types == ("number",)


def _python_compiles(pattern: str) -> bool:
    """Whether `re` accepts the pattern. datamodel-code-generator silently drops any other."""
    try:
        with warnings.catch_warnings(action="error"):
            re.compile(pattern)
    except (re.error, Warning, OverflowError):
        return False
    return True


def annotation(node: Node, name_of: NameOf) -> str:
    """The node's type with all its constraints, as one annotation."""
    bare_type, metadata = type_and_markers(node, name_of)
    return f"Annotated[{', '.join([bare_type, *metadata])}]" if metadata else bare_type


def type_and_markers(node: Node, name_of: NameOf) -> tuple[str, list[str]]:
    bare_type = _type(node, name_of)
    metadata = [*([] if "number" in node.types else _limits(node)), *markers(node)]
    if not node.nullable:
        return bare_type, metadata
    return (
        f"Annotated[{', '.join([bare_type, *metadata])}] | None"
        if metadata
        else f"{bare_type} | None"
    ), []


def _type(node: Node, name_of: NameOf) -> str:
    if node.is_opaque:
        return "JsonValue"
    if node.items:
        return f"list[{annotation(node.items, name_of)}]"
    if is_named(node):
        alternatives = list(map(name_of, node.alternatives))
        union = " | ".join(dict.fromkeys(alternatives))
    elif node.enum is not None and not _needs_among(node):
        return f"Literal[{', '.join(map(repr, node.enum))}]"
    else:
        alternatives = [annotation(choice, name_of) for choice in node.choices]
        kinds = (name for kind in node.types for name in _PYTHON_TYPES[kind].split(" | "))
        union = " | ".join(dict.fromkeys(kinds))
    if node.choices or _has_equal_alternatives(node):
        return f"Annotated[{union}, ExactlyOne({', '.join(alternatives)})]"
    return union


def _has_equal_alternatives(node: Node) -> bool:
    """Whether a oneOf repeats itself. A union would hold the repeated class only once."""
    return len({branch.meaning for branch in node.one_of}) < len(node.one_of)


def _limits(node: Node) -> Iterator[str]:
    keywords = (name for name in node.limits if name in _PYDANTIC_LIMITS)
    if arguments := [f"{_PYDANTIC_LIMITS[name]}={node.limits[name]!r}" for name in keywords]:
        yield f"Field({', '.join(arguments)})"


def markers(node: Node) -> Iterator[str]:
    """The runtime's markers for the constraints that datamodel-code-generator would drop."""
    if "number" in node.types:  # exact, where the generator would round to a float
        yield from _limits(node)
    if "multipleOf" in node.limits:
        yield f"MultipleOf({node.limits['multipleOf']!r})"
    if node.limits.get("uniqueItems"):
        yield "UNIQUE"
    if node.excluded:
        yield f"Excluding({', '.join(map(repr, node.excluded))})"
    if _needs_among(node):
        yield f"Among({', '.join(map(repr, node.enum or ()))})"
    is_other_literal = node.enum is not None and node.types != ("string",)
    if (is_other_literal or "number" in node.types or len(node.types) > 1) and not node.choices:
        yield f"JsonType({', '.join(map(repr, node.types))})"
    if node.one_of and not _has_equal_alternatives(node):
        yield "ONE_OF"
    if node.is_opaque and (check := schema_check(node)):
        yield check


def schema_check(node: Node) -> str | None:
    schema = without_wording(node.schema or {})
    return f"JsonSchema({schema!r})" if schema else None

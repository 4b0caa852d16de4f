"""Describes in plain words what a template permits for one attribute."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ..._wording import counted, listing, squashed
from ..._words import plain_name
from ...spec import Node, Scalar, without_wording
from ..rendering import code, markdown
from .markup import capitalised, codes, folded
from .paths import code_set_page
from .patterns import describe_pattern

LONGEST_OPEN_LIST = 20

_LONGEST_OPEN_SCHEMA = 80
_TYPE_NAMES = {"string": "text", "integer": "whole number", "boolean": "true or false"}
_SIZES = {"Length": "character", "Items": "item", "Properties": "attribute"}
_OTHER_LIMITS = {
    "minimum": "at least {}",
    "exclusiveMinimum": "above {}",
    "maximum": "at most {}",
    "exclusiveMaximum": "below {}",
    "multipleOf": "a multiple of {}",
    "uniqueItems": "no item twice",
}


def permitted(node: Node, top: str) -> str:
    """Describes the permitted values. `top` is the path from the page to the index's folder."""
    if node.types == ("string",) and not (
        node.enum or node.limits or node.excluded or node.choices or node.nullable
    ):
        return "Text"  # the common case
    text = _unless_null(node, top)
    return capitalised(f"{text}, or `null`" if node.nullable else text)


def _unless_null(node: Node, top: str) -> str:
    if node.code_set:
        return f"a value of [{markdown(node.code_set)}]({top}{code_set_page(node.code_set)})"
    if node.enum:
        values = ", ".join(map(code, node.enum))
        is_long = len(node.enum) > LONGEST_OPEN_LIST
        return folded(f"One of {len(node.enum)} values", values) if is_long else values
    if node.choices:
        return f"exactly one of: {'; '.join(_inner(choice, top) for choice in node.choices)}"
    if node.items:
        items = node.items
        item_text = (
            "each item with the attributes below"
            if items.properties
            else f"each item {_inner(items, top)}"
        )
        rules = conditions(items) if items.properties else ()
        return ", ".join(["a list", *conditions(node), item_text, *rules])
    if node.is_opaque:
        kind = "any JSON value"
    elif node.one_of:
        kind = "exactly one of the forms below"
    elif node.properties:
        kind = "a group"
    elif node.is_object:
        kind = "the empty object `{}`" if node.closed else "an object"
    else:
        kind = listing(_TYPE_NAMES.get(type_name, type_name) for type_name in node.types)
    return ", ".join([kind, *conditions(node)])


def _inner(node: Node, top: str) -> str:
    return _unless_null(node, top) + " or `null`" * node.nullable


def conditions(node: Node) -> Iterator[str]:
    if node.limits:
        yield from _limits(node.limits)
    if node.excluded:
        yield f"not {codes(node.excluded, 'or')}"
    for key, needs in node.dependencies.items():
        if needs:
            yield f"{code(key)} only together with {codes(needs)}"
    if node.schema and (schema := without_wording(node.schema)):
        text = code(json.dumps(schema, ensure_ascii=False))
        is_long = len(text) > _LONGEST_OPEN_SCHEMA
        yield f"fitting {folded('a JSON Schema', text) if is_long else text}"
    elif node.is_object and not node.closed and not node.one_of:
        yield "other attributes allowed"


def _limits(limits: Mapping[str, Any]) -> Iterator[str]:
    for size, noun in _SIZES.items():
        least, most = limits.get(f"min{size}"), limits.get(f"max{size}")
        if most is None:
            if least:
                yield f"at least {counted(least, noun)}"
        elif least == most:
            yield f"exactly {counted(most, noun)}"
        else:
            yield f"{f'{least:,} to' if least else 'at most'} {counted(most, noun)}"
    is_range = "minimum" in limits and "maximum" in limits
    if is_range:
        yield f"{limits['minimum']} to {limits['maximum']}"
    for name, words in _OTHER_LIMITS.items():
        if name in limits and not (is_range and name in ("minimum", "maximum")):
            yield words.format(limits[name])
    if "pattern" in limits:
        yield describe_pattern(limits["pattern"])


def value_notes(node: Node) -> list[str]:
    """Lists each value's display name and meaning.

    The list is empty if they only repeat the values, or if they are all the same.
    """
    values = node.enum or ()
    if node.code_set and not (node.labels or node.meanings):
        return []
    notes = [_joined(value_name(node, value), node.meanings.get(value)) for value in values]
    says_more = any(
        note and squashed(note) != squashed(str(value))
        for value, note in zip(values, notes, strict=True)
    )
    return (
        list(map(markdown, notes)) if says_more and (len(set(notes)) > 1 or not values[1:]) else []
    )


def value_name(node: Node, value: Scalar) -> str:
    title = node.labels.get(value, "")
    return title if node.code_set else plain_name(value, title) or title


def _joined(name: str, meaning: str | None) -> str:
    is_repeated = squashed(name) == squashed(meaning or "")
    return f"{name}: {meaning}" if name and meaning and not is_repeated else name or meaning or ""

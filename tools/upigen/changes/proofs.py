"""Proves that one schema accepts every value that another does.

A comparison may stay silent only about what is proved here. So every answer errs on one side: a
claim that cannot be proved counts as false.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from ..spec import Node, Scalar, limits_within, permits, with_dependencies, without_wording
from .patterns import compare_patterns

_MOST_INTEGERS = 2000
_MOST_SPLIT_VALUES = 30
_PROVED: dict[Hashable, bool] = {}


def is_within(inner: Node, outer: Node) -> bool:
    """Whether the outer node is sure to accept all that the inner one does."""
    pair = inner.meaning, outer.meaning  # a change recurs in many templates
    if pair not in _PROVED:
        _PROVED[pair] = inner.meaning == outer.meaning or _is_within(inner, outer)
    return _PROVED[pair]


def _is_within(inner: Node, outer: Node) -> bool:
    if _accepts_anything(outer):
        return True
    if inner.is_opaque or outer.is_opaque or (inner.nullable and not outer.nullable):
        return False
    if (values := _all_values(inner)) is not None:
        return _permitted(values, outer) == values
    if inner.one_of or inner.choices or outer.one_of or outer.choices:
        own, others = _branches(inner), _branches(outer)
        is_covered = all(_is_covered(branch, others) for branch in own)
        return is_covered and not any(new_overlaps(own, others))
    if outer.enum is not None or not all(_has_type(outer, kind) for kind in inner.types):
        return False
    if inner.items and outer.items and not is_within(inner.items, outer.items):
        return False
    return keeps_limits(inner, outer) and (not inner.is_object or _keeps_keys(inner, outer))


def _accepts_anything(node: Node) -> bool:
    return node.is_opaque and not without_wording(node.schema or {})


def _has_type(node: Node, kind: str) -> bool:
    return kind in node.types or (kind == "integer" and "number" in node.types)


def _branches(node: Node) -> Sequence[Node]:
    return node.one_of or node.choices or [replace(node, nullable=False)]


def _all_values(node: Node) -> list[Scalar] | None:
    """Every scalar that the node permits, where they are few enough to list."""
    if node.enum is not None:
        return list(spellings(node.enum) if node.types == ("number",) else node.enum)
    if node.types == ("boolean",):
        return _permitted([True, False], node)
    if node.types == ("integer",) and {"minimum", "maximum"} <= node.limits.keys():
        least, most = node.limits["minimum"], node.limits["maximum"]
        if most - least <= _MOST_INTEGERS:
            return _permitted(range(least, most + 1), node)
    return None


def spellings(values: Sequence[Scalar]) -> Iterator[Scalar]:
    """The values, with whole numbers both as 1 and as 1.0: only the first is an integer."""
    for value in values:
        yield value
        if type(value) is float and value.is_integer():
            yield int(value)
        elif type(value) is int:
            with suppress(OverflowError):
                yield from [float(value)] * (float(value) == value)


def _permitted(values: Sequence[Scalar], node: Node) -> list[Scalar]:
    if node.enum and node.types == ("string",):  # a code set has thousands of values
        return list(filter(set(node.enum).__contains__, values))
    return [value for value in values if permits(node, value)]


def keeps_limits(inner: Node, outer: Node) -> bool:
    """Whether the inner node meets the outer one's bounds, sizes, pattern and excluded values."""
    if _permitted(list(spellings(outer.excluded)), inner):
        return False
    return all(_keeps_limit(inner, outer, name) for name in outer.limits)


def _keeps_limit(inner: Node, outer: Node, name: str) -> bool:
    limit, pattern = outer.limits[name], inner.limits.get("pattern", "")
    if name == "pattern":
        return compare_patterns(pattern, limit).is_within
    if limits_within(inner, Node(outer.place, outer.types, limits={name: limit})):
        return True
    if name.endswith("Length") and pattern and limit < _MOST_INTEGERS:
        counts = f"{limit}," if name == "minLength" else f"0,{limit}"
        return compare_patterns(pattern, f"^[^]{{{counts}}}$").is_within
    is_kept = {
        "minProperties": limit <= len(with_dependencies(inner, set(inner.required))),
        "maxProperties": inner.closed and len(inner.properties) <= limit,
        "exclusiveMinimum": inner.limits.get("minimum", -math.inf) > limit,
        "exclusiveMaximum": inner.limits.get("maximum", math.inf) < limit,
        "uniqueItems": inner.limits.get("maxItems", math.inf) <= 1,
    }
    return bool(is_kept.get(name))


def keeps_dependency(node: Node, key: str, needed: str) -> bool:
    """Whether every object that the node accepts has the needed key, if it has the other."""
    return _forbids(node, key) or needed in with_dependencies(node, {*node.required, key})


def _forbids(node: Node, key: str) -> bool:
    return node.closed and key not in node.properties


def _keeps_keys(inner: Node, outer: Node) -> bool:
    return (
        outer.schema_meaning in (None, inner.schema_meaning)
        and set(outer.required) <= with_dependencies(inner, set(inner.required))
        and (inner.closed or not outer.closed)
        and not any(_forbids(outer, key) for key in inner.properties)
        and all(keeps_dependency(inner, *pair) for pair in outer.dependency_pairs)
        and all(
            is_within(inner.properties[key], child)
            if key in inner.properties
            else inner.closed or _accepts_anything(child)
            for key, child in outer.properties.items()
        )
    )


def _is_covered(branch: Node, others: Sequence[Node]) -> bool:
    """Whether all that the branch accepts fits at least one of the others."""

    def fits(node: Node) -> bool:
        return any(is_within(node, other) for other in others)

    return fits(branch) or any(all(map(fits, pieces)) for pieces in _splits(branch))


def _splits(node: Node) -> Iterator[list[Node]]:
    """Ways to cut a node into pieces that together accept what it does."""
    if len(node.types) > 1 and not node.choices:
        yield [replace(node, types=(kind,)) for kind in node.types]
    for key, child in node.properties.items():
        if child.enum and len(child.enum) <= _MOST_SPLIT_VALUES:
            values = (replace(child, enum=(value,)) for value in child.enum)
            yield [replace(node, properties={**node.properties, key: value}) for value in values]


def new_overlaps(own: Sequence[Node], others: Sequence[Node]) -> Iterator[tuple[Node, Node]]:
    """The pairs of other alternatives that may both fit a value which fits just one of our own.

    A value that fits two alternatives is refused, so even a looser alternative can refuse more.
    """

    def holders(node: Node) -> set[int]:
        return {index for index, branch in enumerate(own) if is_within(node, branch)}

    for first, second in combinations(others, 2):
        if (shared := _overlap(first, second)) is None:
            continue
        fitted = holders(first) | holders(second)
        for index, branch in enumerate(own):
            narrowed = _overlap(shared, branch)
            if narrowed and not (fitted | holders(narrowed)) - {index}:
                yield first, second
                break


def _overlap(one: Node, other: Node) -> Node | None:
    """A node that accepts at least what both accept, or None if they surely share no value."""
    if one.is_opaque or other.is_opaque or (one.nullable and other.nullable):
        return one
    if one.one_of or one.choices or other.one_of or other.choices:
        pairs = ((mine, theirs) for mine in _branches(one) for theirs in _branches(other))
        return one if any(_overlap(*pair) for pair in pairs) else None
    for listed, rest in ((one, other), (other, one)):
        if (values := _all_values(listed)) is not None:
            shared = tuple(_permitted(values, rest))
            return replace(listed, enum=shared, limits={}, excluded=()) if shared else None
    if not any(_has_type(a, kind) for a, b in ((one, other), (other, one)) for kind in b.types):
        return None
    if one.is_object:
        return _object_overlap(one, other)
    return None if _lie_apart(one, other) or _lie_apart(other, one) else one


def _lie_apart(low: Node, high: Node) -> bool:
    """Whether one node's upper bound is below the other's lower bound, or its pattern clashes."""
    bounds = (("maximum", "minimum"), ("maxLength", "minLength"), ("maxItems", "minItems"))
    if any(low.limits.get(a, math.inf) < high.limits.get(b, -math.inf) for a, b in bounds):
        return True
    if "pattern" not in low.limits or "pattern" not in high.limits:
        return False
    unmatched = f"^(?![^]*(?:{high.limits['pattern']}))"
    return compare_patterns(low.limits["pattern"], unmatched).is_within


def _object_overlap(one: Node, other: Node) -> Node | None:
    required = with_dependencies(other, with_dependencies(one, {*one.required, *other.required}))
    properties = {}
    for key, child in {**other.properties, **one.properties}.items():
        shared = _overlap(child, other.properties[key]) if key in other.properties else child
        if shared and not _forbids(one, key) and not _forbids(other, key):
            properties[key] = shared
        elif key in required:
            return None
        elif not (one.closed or other.closed):
            properties[key] = child
    closed = one.closed or other.closed
    return replace(one, properties=properties, required=tuple(required), closed=closed)

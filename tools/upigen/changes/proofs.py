"""Proves that one schema accepts every value that another does.

The report may omit a possible difference only if this module disproves it. So a claim that cannot
be proved counts as false.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from ..spec import Node, Scalar, limits_within, permits, with_dependencies, without_wording
from .patterns import compare_patterns

_MAX_INTEGERS = 2000
_MAX_SPLIT_VALUES = 30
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
        inner_branches, outer_branches = _branches(inner), _branches(outer)
        is_covered = all(_is_covered(branch, outer_branches) for branch in inner_branches)
        return is_covered and not any(new_overlaps(inner_branches, outer_branches))
    if outer.enum is not None or not all(_has_type(outer, kind) for kind in inner.types):
        return False
    if inner.items and outer.items and not is_within(inner.items, outer.items):
        return False
    return implies_limits(inner, outer) and (not inner.is_object or _implies_keys(inner, outer))


def _accepts_anything(node: Node) -> bool:
    return node.is_opaque and not without_wording(node.schema or {})


def _has_type(node: Node, kind: str) -> bool:
    return kind in node.types or (kind == "integer" and "number" in node.types)


def _branches(node: Node) -> Sequence[Node]:
    return node.one_of or node.choices or [replace(node, nullable=False)]


def _all_values(node: Node) -> list[Scalar] | None:
    """Every scalar that the node permits, or None if there are too many to list."""
    if node.enum is not None:
        return list(spellings(node.enum) if node.types == ("number",) else node.enum)
    if node.types == ("boolean",):
        return _permitted([True, False], node)
    if node.types == ("integer",) and {"minimum", "maximum"} <= node.limits.keys():
        minimum, maximum = node.limits["minimum"], node.limits["maximum"]
        if maximum - minimum <= _MAX_INTEGERS:
            return _permitted(range(minimum, maximum + 1), node)
    return None


def spellings(values: Sequence[Scalar]) -> Iterator[Scalar]:
    """Yields the values, with each whole number both as 1 and as 1.0. Only 1 is an integer."""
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


def implies_limits(inner: Node, outer: Node) -> bool:
    """Whether the inner node meets the outer one's bounds, sizes, pattern and excluded values."""
    if _permitted(list(spellings(outer.excluded)), inner):
        return False
    return all(_implies_limit(inner, outer, name) for name in outer.limits)


def _implies_limit(inner: Node, outer: Node, name: str) -> bool:
    limit, pattern = outer.limits[name], inner.limits.get("pattern", "")
    if name == "pattern":
        return compare_patterns(pattern, limit).is_within
    if limits_within(inner, Node(outer.place, outer.types, limits={name: limit})):
        return True
    if name.endswith("Length") and pattern and limit < _MAX_INTEGERS:
        counts = f"{limit}," if name == "minLength" else f"0,{limit}"
        return compare_patterns(pattern, f"^[^]{{{counts}}}$").is_within
    is_implied = {
        "minProperties": limit <= len(with_dependencies(inner, set(inner.required))),
        "maxProperties": inner.closed and len(inner.properties) <= limit,
        "exclusiveMinimum": inner.limits.get("minimum", -math.inf) > limit,
        "exclusiveMaximum": inner.limits.get("maximum", math.inf) < limit,
        "uniqueItems": inner.limits.get("maxItems", math.inf) <= 1,
    }
    return bool(is_implied.get(name))


def implies_dependency(node: Node, key: str, needed: str) -> bool:
    """Whether every accepted object that has `key` also has `needed`."""
    return _forbids(node, key) or needed in with_dependencies(node, {*node.required, key})


def _forbids(node: Node, key: str) -> bool:
    return node.closed and key not in node.properties


def _implies_keys(inner: Node, outer: Node) -> bool:
    """Whether the inner object meets all that the outer one says about keys and their values."""
    return (
        outer.schema_meaning in (None, inner.schema_meaning)
        and set(outer.required) <= with_dependencies(inner, set(inner.required))
        and (inner.closed or not outer.closed)
        and not any(_forbids(outer, key) for key in inner.properties)
        and all(implies_dependency(inner, *pair) for pair in outer.dependency_pairs)
        and all(
            is_within(inner.properties[key], child)
            if key in inner.properties
            else inner.closed or _accepts_anything(child)
            for key, child in outer.properties.items()
        )
    )


def _is_covered(branch: Node, others: Sequence[Node]) -> bool:
    """Whether every value that the branch accepts fits at least one of the others."""

    def fits(node: Node) -> bool:
        return any(is_within(node, other) for other in others)

    return fits(branch) or any(all(map(fits, pieces)) for pieces in _splits(branch))


def _splits(node: Node) -> Iterator[list[Node]]:
    """Yields ways to split a node into pieces that together accept the same values."""
    if len(node.types) > 1 and not node.choices:
        yield [replace(node, types=(kind,)) for kind in node.types]
    for key, child in node.properties.items():
        if child.enum and len(child.enum) <= _MAX_SPLIT_VALUES:
            values = (replace(child, enum=(value,)) for value in child.enum)
            yield [replace(node, properties={**node.properties, key: value}) for value in values]


def new_overlaps(inner: Sequence[Node], outer: Sequence[Node]) -> Iterator[tuple[Node, Node]]:
    """Yields the pairs of outer alternatives that may both fit a value that fits one inner one.

    `oneOf` refuses a value that fits two alternatives, so a looser alternative can refuse more.
    """

    def covering(node: Node) -> set[int]:
        return {index for index, branch in enumerate(inner) if is_within(node, branch)}

    for first, second in combinations(outer, 2):
        if (shared := _overlap(first, second)) is None:
            continue
        covering_either = covering(first) | covering(second)
        for index, branch in enumerate(inner):
            narrowed = _overlap(shared, branch)
            if narrowed and not (covering_either | covering(narrowed)) - {index}:
                yield first, second
                break


def _overlap(first: Node, second: Node) -> Node | None:
    """A node that accepts at least what both accept, or None if they surely share no value."""
    if first.is_opaque or second.is_opaque or (first.nullable and second.nullable):
        return first
    if first.one_of or first.choices or second.one_of or second.choices:
        pairs = ((left, right) for left in _branches(first) for right in _branches(second))
        return first if any(_overlap(*pair) for pair in pairs) else None
    for listed, rest in ((first, second), (second, first)):
        if (values := _all_values(listed)) is not None:
            shared = tuple(_permitted(values, rest))
            return replace(listed, enum=shared, limits={}, excluded=()) if shared else None
    if not any(
        _has_type(left, kind)
        for left, right in ((first, second), (second, first))
        for kind in right.types
    ):
        return None
    if first.is_object:
        return _object_overlap(first, second)
    return None if _are_disjoint(first, second) or _are_disjoint(second, first) else first


def _are_disjoint(low: Node, high: Node) -> bool:
    """Whether an upper bound of `low` is below a lower bound of `high`, or their patterns clash."""
    bounds = (("maximum", "minimum"), ("maxLength", "minLength"), ("maxItems", "minItems"))
    if any(
        low.limits.get(upper, math.inf) < high.limits.get(lower, -math.inf)
        for upper, lower in bounds
    ):
        return True
    if "pattern" not in low.limits or "pattern" not in high.limits:
        return False
    unmatched = f"^(?![^]*(?:{high.limits['pattern']}))"
    return compare_patterns(low.limits["pattern"], unmatched).is_within


def _object_overlap(first: Node, second: Node) -> Node | None:
    required = with_dependencies(
        second, with_dependencies(first, {*first.required, *second.required})
    )
    properties = {}
    for key, child in {**second.properties, **first.properties}.items():
        shared = _overlap(child, second.properties[key]) if key in second.properties else child
        if shared and not _forbids(first, key) and not _forbids(second, key):
            properties[key] = shared
        elif key in required:
            return None
        elif not (first.closed or second.closed):
            properties[key] = child
    closed = first.closed or second.closed
    return replace(first, properties=properties, required=tuple(required), closed=closed)

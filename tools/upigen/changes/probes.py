"""Makes values that are likely to show a difference between two versions of a schema."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, count, islice, product
from string import ascii_uppercase, printable
from typing import Any

from ..runtime import comparable
from ..spec import (
    Node,
    Scalar,
    array_sample,
    object_sample,
    padded,
    permits,
    scalar_samples,
    with_dependencies,
)
from .patterns import compare_patterns

_MAX_COMMON_VALUES = 50
_MAX_MEMBERS = 1200
_MAX_TEXT_LENGTH = 1_000_000
_PROBED: dict[Hashable, list[Scalar]] = {}


def only_in(node: Node, other: Node) -> list[Scalar]:
    """Scalars that the node permits and the other does not."""
    if node.enum:
        return _only_in(node.enum, node, other)
    pair = node.meaning, other.meaning  # a change recurs in many templates, and is slow to probe
    if pair not in _PROBED:
        _PROBED[pair] = _only_in(_edge_cases(node, other), node, other)
    return _PROBED[pair]


def listed_only_in(node: Node, other: Node) -> list[Scalar]:
    """The values that either node lists or excludes, and that only the first permits."""
    parts = (part for side in (node, other) for part in (side, *side.choices))
    named = (value for part in parts for value in (*(part.enum or ()), *part.excluded))
    return _only_in({comparable(value): value for value in named}.values(), node, other)


def _only_in(candidates: Iterable[Scalar], node: Node, other: Node) -> list[Scalar]:
    if other.enum and other.types == node.types:
        listed = set(other.enum)
        candidates = (value for value in candidates if value not in listed)
    return [value for value in candidates if not permits(other, value) and permits(node, value)]


def _edge_cases(node: Node, other: Node) -> Iterator[Scalar]:
    """Yields scalars at and around the other node's limits."""
    samples = list(islice(scalar_samples(node), 200))
    texts = [value for value in samples if isinstance(value, str)][:3]
    yield from chain(samples, other.excluded, (0, 0.5, "", "x", "unlisted value"))
    for choice in other.choices:
        yield from _edge_cases(node, choice)
        yield from islice(scalar_samples(choice), 200)  # a second choice may accept these too
    for choice in node.choices:
        yield from _edge_cases(choice, other)
    for name, limit in other.limits.items():
        if name.endswith("Length"):
            for text, length in product(texts * (limit < _MAX_TEXT_LENGTH), (limit + 1, limit - 1)):
                yield padded(text, length)[:length]
        elif name == "pattern":
            is_within, counterexample = compare_patterns(node.limits.get("pattern", ""), limit)
            if counterexample is not None and permits(node, counterexample):
                yield counterexample
            elif not is_within:
                yield from (variant for text in texts for variant in _misspellings(text))
        else:
            yield from (limit - 1, limit + 1, limit, int(limit) - 1, int(limit) + 1)
            bounds = (bound for keyword, bound in node.limits.items() if keyword != "pattern")
            with suppress(OverflowError):
                yield from ((limit + bound) / 2 for bound in bounds)
    for value in other.enum or ():
        yield from (value + 1, value - 1) if isinstance(value, int) else ()


def _misspellings(text: str) -> Iterator[str]:
    # A look-ahead rules out a few first letters, which random texts would not hit.
    yield from (
        f"{first}{second}{text[2:]}" for first, second in product(ascii_uppercase, repeat=2)
    )
    for index, character in product(range(min(len(text), 30)), f"{printable}é"):
        yield text[:index] + character + text[index + 1 :]
    yield from (padded(text, length) for length in (len(text) + 1, 100, 1000, 10_000))


def neutral_sample(
    node: Node, other: Node, including: Iterable[str] = (), avoiding: str | None = None
) -> dict[str, Any]:
    """An object that the node accepts, if possible with values that the other accepts too."""
    including = list(including)
    document = object_sample(node, including, avoiding)
    for key, value in document.items():
        child, other_child = node.properties[key], other.properties.get(key)
        if other_child and child.meaning != other_child.meaning:
            shared = list(islice(common_values(child, other_child), _MAX_COMMON_VALUES))
            document[key] = value if value in shared or not shared else shared[0]
    if node.closed:
        return document
    undeclared = with_dependencies(node, {*document, *including}) - document.keys()
    document |= dict.fromkeys(sorted(undeclared), "text")
    return _padded(document, node.limits.get("minProperties", 0))


def _padded(document: dict[str, Any], size: int) -> dict[str, Any]:
    """Adds unlisted keys until the object has `size` keys."""
    keys = islice((f"UnlistedKey{number}" for number in count(1)), _MAX_MEMBERS)
    spare = (key for key in keys if key not in document)
    return document | dict.fromkeys(islice(spare, max(size - len(document), 0)), "text")


def sized_objects(node: Node, other: Node) -> Iterator[dict[str, Any]]:
    """Objects for the node that may have too few or too many keys for the other."""
    keys = list(node.properties)
    yield from (neutral_sample(node, other, keys[:size]) for size in range(len(keys) + 1))
    if not node.closed and "maxProperties" in other.limits:
        yield _padded(neutral_sample(node, other), other.limits["maxProperties"] + 1)


def sized_arrays(node: Node, other: Node) -> Iterator[list[Any]]:
    """Arrays for the node that may be too short, too long or too repetitive for the other."""
    limits = [limit for name, limit in other.limits.items() if name != "uniqueItems"]
    sizes = {2, node.limits.get("minItems", 0)}
    sizes |= {limit + step for limit in limits for step in (-1, 1)}
    for size in sorted(size for size in sizes if 0 <= size <= _MAX_MEMBERS):
        items = array_sample(node.items, size) if node.items else []
        yield from (items, items[:1] * size)


def common_values(node: Node, other: Node) -> Iterator[Any]:
    """Values that both nodes are likely to accept."""
    if node.is_object and other.is_object:
        for first in node.alternatives:
            for second in other.alternatives:
                yield from _common_objects(first, second)
    elif node.items and other.items:
        size = max(side.limits.get("minItems", 1) for side in (node, other))
        yield from ([value] * size for value in common_values(node.items, other.items))
    elif not (node.is_object or other.is_object or node.items or other.items):
        listed, rest = (node, other) if node.enum or not other.enum else (other, node)
        if listed.enum and rest.enum and listed.types == rest.types:
            yield from filter(set(rest.enum).__contains__, listed.enum)
        else:
            yield from (value for value in scalar_samples(listed) if permits(rest, value))


def _common_objects(node: Node, other: Node) -> Iterator[dict[str, Any]]:
    keys = with_dependencies(other, with_dependencies(node, {*node.required, *other.required}))
    for key in (key for key in node.properties if key in other.properties):
        if len(keys) < max(side.limits.get("minProperties", 0) for side in (node, other)):
            keys = with_dependencies(other, with_dependencies(node, keys | {key}))
    if any(side.closed and not keys <= side.properties.keys() for side in (node, other)):
        return
    choices = {}
    for key, child in {**node.properties, **other.properties}.items():
        if key in keys:
            values = common_values(
                node.properties.get(key, child), other.properties.get(key, child)
            )
            choices[key] = islice(values, _MAX_COMMON_VALUES)
    document = {}
    for key, values in choices.items():
        if not (head := list(islice(values, 1))):
            return
        document[key] = head[0]
    yield document
    yield from (document | {key: value} for key in choices for value in choices[key])

"""Valid values for a node. The same node always gives the same ones."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, count, cycle, islice
from random import Random
from typing import Any

from .nodes import Node, Scalar
from .scalars import permits

# Tried before random text, so that an example reads like a real one: a word, a date, an ISIN, an
# OTC ISIN, an LEI and a UPI. The codes are made up.
_TEXTS = (
    "text",
    "2030-06-28",
    "XS0000000009",
    "EZ0000000003",
    "00000000000000000098",
    "QZ000000000M",
)
_TRIES = 1200


def scalar_samples(node: Node) -> Iterator[Scalar]:
    """Values that the node permits, plain ones first."""
    if node.enum is not None:
        return iter(node.enum)
    bounds = [limit for name, limit in node.limits.items() if name.lower().endswith("imum")]
    near = [math.floor(bound) + step for bound in bounds for step in (0, 1, -1)]
    middle = [sum(bounds) / len(bounds)] if bounds else []
    texts = (stretched(each, node.limits.get("minLength", 0)) for each in _texts(node))
    candidates: Iterable[Scalar] = chain(range(1, 10), near, middle, (True, False), texts)
    return (value for value in candidates if permits(node, value))


def _texts(node: Node) -> Iterator[str]:
    if "string" not in node.types:
        return
    yield from _TEXTS
    if "pattern" not in node.limits:
        yield from map(str, range(_TRIES))
        return
    from rstr.xeger import Xeger

    maker = Xeger(Random(0))
    with suppress(LookupError, ValueError):  # it cannot meet every pattern
        yield from (maker.xeger(node.limits["pattern"]) for _ in range(_TRIES))


def stretched(text: str, length: int) -> str:
    """At least that long, by repeating its last character."""
    return text.ljust(length, text[-1:] or "x")


def sample(node: Node, variant: int = 0) -> Any:
    """A smallest value. Neighbouring attributes of one code set get different values."""
    if node.one_of:
        return sample(node.one_of[0], variant)
    if node.is_object:
        return object_sample(node, variant=variant)
    if node.items:
        return array_sample(
            node.items, min(node.limits.get("minItems", 1), node.limits.get("maxItems", math.inf))
        )
    values = list(islice(scalar_samples(node), variant + 1))
    return values[variant % len(values)] if values else None


def array_sample(item: Node, size: int) -> list[Any]:
    """With no item twice, as far as there are enough."""
    distinct: dict[str, Any] = {}
    for each in variants(item):
        if len(distinct) >= size:
            break
        distinct.setdefault(json.dumps(each), each)
    return list(islice(cycle(distinct.values()), size))


def object_sample(
    node: Node, including: Iterable[str] = (), avoiding: str | None = None, variant: int = 0
) -> dict[str, Any]:
    """A smallest object that has the given keys too and, if it can, lacks one."""
    keys = with_dependencies(node, {*node.required, *including})
    for key in sorted(
        node.properties, key=lambda each: avoiding in with_dependencies(node, {each})
    ):
        if len(keys) < node.limits.get("minProperties", 0):
            keys = with_dependencies(node, keys | {key})
    numbers = count(variant)
    return {
        key: sample(child, next(numbers) if child.code_set else 0)
        for key, child in node.properties.items()
        if key in keys
    }


def variants(node: Node, most: int = _TRIES) -> Iterator[Any]:
    """Values that each differ from the smallest in one place, with at most so many for each."""
    if node.is_object:
        for branch in node.alternatives:
            yield object_sample(branch)
            yield object_sample(branch, branch.properties)
            for key, child in branch.properties.items():
                base = object_sample(branch, [key])
                yield from (base | {key: each} for each in variants(child, most))
    elif node.items:
        yield from ([each, *sample(node)[1:]] for each in variants(node.items, most))
    else:
        yield from islice(scalar_samples(node), most)


def with_dependencies(node: Node, keys: set[str]) -> set[str]:
    needed = keys.union(*(node.dependencies.get(key, ()) for key in keys))
    return keys if needed == keys else with_dependencies(node, needed)

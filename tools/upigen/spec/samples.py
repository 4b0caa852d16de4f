"""Valid values for a node. The same node always gives the same ones."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice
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
_TRIES = 200


def scalar_samples(node: Node) -> Iterator[Scalar]:
    """Values that the node permits, plain ones first."""
    if node.enum is not None:
        return iter(node.enum)
    bounds = [limit for name, limit in node.limits.items() if name.lower().endswith("imum")]
    near = [math.floor(bound) + step for bound in bounds for step in (0, 1, -1)]
    middle = [sum(bounds) / len(bounds)] if bounds else []
    padded = ["x" * node.limits[name] for name in ("minLength", "maxLength") if name in node.limits]
    candidates: Iterable[Scalar] = chain(
        _TEXTS, range(1, 10), near, middle, (True, False), padded, _matching(node)
    )
    return (value for value in candidates if permits(node, value))


def _matching(node: Node) -> Iterator[str]:
    if "pattern" in node.limits:
        from rstr.xeger import Xeger

        maker = Xeger(Random(0))
        yield from (maker.xeger(node.limits["pattern"]) for _ in range(_TRIES))


def sample(node: Node, variant: int = 0) -> Any:
    """A smallest value. Neighbouring attributes of one code set get different values."""
    if node.one_of:
        return sample(node.one_of[0], variant)
    if node.is_object:
        return object_sample(node, variant=variant)
    if node.items:
        return [sample(node.items, each) for each in range(node.limits.get("minItems", 1))]
    values = list(islice(scalar_samples(node), variant + 1))
    return values[variant % len(values)] if values else None


def object_sample(node: Node, including: Iterable[str] = (), variant: int = 0) -> dict[str, Any]:
    """A smallest object that has the given keys too."""
    keys = with_dependencies(node, {*node.required, *including})
    for key in node.properties:
        if len(keys) < node.limits.get("minProperties", 0):
            keys = with_dependencies(node, keys | {key})
    variants = count(variant)
    return {
        key: sample(child, next(variants) if child.code_set else 0)
        for key, child in node.properties.items()
        if key in keys
    }


def with_dependencies(node: Node, keys: set[str]) -> set[str]:
    needed = keys.union(*(node.dependencies.get(key, ()) for key in keys))
    return keys if needed == keys else with_dependencies(node, needed)

"""Valid values for a node. The same node always gives the same ones."""

import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import lru_cache
from itertools import chain, count, cycle, islice, tee
from random import Random
from typing import Any

from ..runtime import JsonSchema, as_written, translated
from .guesses import Guesses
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
_FEW = 20


def scalar_samples(node: Node) -> Iterator[Scalar]:
    """Values that the node permits, plain ones first."""
    if node.enum is not None:
        return iter(node.enum)
    candidates: Iterable[Any]
    if node.is_opaque:
        return iter(_untyped_samples(node))
    if node.choices:
        candidates = chain.from_iterable(map(scalar_samples, node.choices))
    else:
        texts = (stretched(each, node.limits.get("minLength", 0)) for each in _texts(node))
        candidates = chain(range(1, 10), _numbers(node), (True, False), texts)
    return (value for value in candidates if permits(node, value))


@lru_cache(maxsize=1024)
def _untyped_samples(node: Node) -> tuple[Any, ...]:
    """A few values that fit the node's `schema`, if any can be found."""
    candidates: Iterable[Any] = opaque_guesses(node)
    if node.is_object:
        smallest = object_sample(node)
        guessed = (smallest | each for each in candidates if isinstance(each, dict))
        candidates = chain(variants(node, _FEW), guessed)
    fitting = filter(JsonSchema(node.schema or {}).is_valid, islice(candidates, _TRIES))
    return tuple(islice(fitting, _FEW))


def opaque_guesses(node: Node) -> Iterator[Any]:
    """Values that a node's `schema` may accept or refuse."""
    return iter(Guesses(node, scalar_samples))


def _numbers(node: Node) -> Iterator[float]:
    """Near the bounds, and between them."""
    bounds = [as_written(each) for name, each in node.limits.items() if name.endswith("imum")]
    step = as_written(node.limits.get("multipleOf", 1))
    step = Fraction(step.numerator) if node.types == ("integer",) else step
    starts = bounds or [Fraction(1)] * ("multipleOf" in node.limits)
    exact = [(start // step + offset) * step for start in starts for offset in (0, 1, -1)]
    if bounds:
        exact.append(Fraction(sum(bounds), len(bounds)))
    for each in exact:
        with suppress(OverflowError):
            yield int(each) if each.denominator == 1 else float(each)
    if "number" in node.types:
        yield 0.5


def _texts(node: Node) -> Iterator[str]:
    if "string" not in node.types:
        return
    yield from _TEXTS
    pattern = node.limits.get("pattern")
    yield from copy(_random_texts(pattern)) if pattern else map(str, range(_TRIES))


@lru_cache(maxsize=1024)
def _random_texts(pattern: str) -> Iterator[str]:
    """A copy of this starts from the first text. Each is made only once, because that is slow."""
    return tee(_made_to_fit(pattern), 1)[0]


def _made_to_fit(stated: str) -> Iterator[str]:
    from rstr.xeger import Xeger

    maker = Xeger(Random(0))
    # rstr reads Python's syntax, and cannot meet every pattern. The original gives plainer texts.
    for pattern in (stated, translated(stated).pattern):
        with suppress(LookupError, ValueError, re.error):
            for _ in range(_TRIES):
                with warnings.catch_warnings(action="ignore"):
                    text = maker.xeger(pattern)
                yield text
            return


def stretched(text: str, length: int) -> str:
    """At least that long, by repeating its last character."""
    return text.ljust(length, text[-1:] or "x")


def sample(node: Node, variant: int = 0) -> Any:
    """A smallest value. Neighbouring attributes of one code set get different values."""
    if node.one_of:
        return sample(node.one_of[0], variant)
    if node.is_object:
        found = _untyped_samples(node) if node.schema else ()
        return found[0] if found else object_sample(node, variant=variant)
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

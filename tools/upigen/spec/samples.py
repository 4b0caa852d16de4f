"""Makes valid sample values for a node. The same node always gives the same values."""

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
_MAX_TRIES = 1200
_MAX_UNTYPED_SAMPLES = 20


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
        texts = (padded(text, node.limits.get("minLength", 0)) for text in _texts(node))
        candidates = chain(range(1, 10), _numbers(node), (True, False), texts)
    return (value for value in candidates if permits(node, value))


@lru_cache(maxsize=1024)
def _untyped_samples(node: Node) -> tuple[Any, ...]:
    """A few values that fit the node's `schema`, if any can be found."""
    candidates: Iterable[Any] = opaque_guesses(node)
    if node.is_object:
        smallest = object_sample(node)
        guessed = (smallest | guess for guess in candidates if isinstance(guess, dict))
        candidates = chain(variants(node, _MAX_UNTYPED_SAMPLES), guessed)
    fitting = filter(JsonSchema(node.schema or {}).is_valid, islice(candidates, _MAX_TRIES))
    return tuple(islice(fitting, _MAX_UNTYPED_SAMPLES))


def opaque_guesses(node: Node) -> Iterator[Any]:
    """Values that a node's `schema` may accept or refuse."""
    return iter(Guesses(node, scalar_samples))


def _numbers(node: Node) -> Iterator[float]:
    """Yields numbers near the node's bounds, and between them."""
    bounds = [as_written(limit) for name, limit in node.limits.items() if name.endswith("imum")]
    step = as_written(node.limits.get("multipleOf", 1))
    step = Fraction(step.numerator) if node.types == ("integer",) else step
    starts = bounds or [Fraction(1)] * ("multipleOf" in node.limits)
    exact = [(start // step + offset) * step for start in starts for offset in (0, 1, -1)]
    if bounds:
        exact.append(Fraction(sum(bounds), len(bounds)))
    for number in exact:
        with suppress(OverflowError):
            yield int(number) if number.denominator == 1 else float(number)
    if "number" in node.types:
        yield 0.5


def _texts(node: Node) -> Iterator[str]:
    if "string" not in node.types:
        return
    yield from _TEXTS
    pattern = node.limits.get("pattern")
    yield from copy(_random_texts(pattern)) if pattern else map(str, range(_MAX_TRIES))


@lru_cache(maxsize=1024)
def _random_texts(pattern: str) -> Iterator[str]:
    """Random texts for a pattern, cached because they are slow to make. Iterate over a copy."""
    return tee(_generate_texts(pattern), 1)[0]


def _generate_texts(original: str) -> Iterator[str]:
    from rstr.xeger import Xeger

    maker = Xeger(Random(0))
    # rstr reads Python's syntax, and cannot meet every pattern. The original gives plainer texts.
    for pattern in (original, translated(original).pattern):
        with suppress(LookupError, ValueError, re.error):
            for _ in range(_MAX_TRIES):
                with warnings.catch_warnings(action="ignore"):
                    text = maker.xeger(pattern)
                yield text
            return


def padded(text: str, length: int) -> str:
    """Pads the text to at least that length by repeating its last character."""
    return text.ljust(length, text[-1:] or "x")


def sample(node: Node, variant: int = 0) -> Any:
    """A smallest valid value. Neighbouring attributes with one code set get different values."""
    if node.one_of:
        return sample(node.one_of[0], variant)
    if node.is_object:
        samples = _untyped_samples(node) if node.schema else ()
        return samples[0] if samples else object_sample(node, variant=variant)
    if node.items:
        return array_sample(
            node.items, min(node.limits.get("minItems", 1), node.limits.get("maxItems", math.inf))
        )
    values = list(islice(scalar_samples(node), variant + 1))
    return values[variant % len(values)] if values else None


def array_sample(item: Node, size: int) -> list[Any]:
    """An array of that size. It repeats an item only if there are too few distinct values."""
    distinct: dict[str, Any] = {}
    for value in variants(item):
        if len(distinct) >= size:
            break
        distinct.setdefault(json.dumps(value), value)
    return list(islice(cycle(distinct.values()), size))


def object_sample(
    node: Node, including: Iterable[str] = (), avoiding: str | None = None, variant: int = 0
) -> dict[str, Any]:
    """A smallest object that has the keys in `including` and, if possible, lacks `avoiding`."""
    keys = with_dependencies(node, {*node.required, *including})
    for key in sorted(
        node.properties, key=lambda name: avoiding in with_dependencies(node, {name})
    ):
        if len(keys) < node.limits.get("minProperties", 0):
            keys = with_dependencies(node, keys | {key})
    numbers = count(variant)
    return {
        key: sample(child, next(numbers) if child.code_set else 0)
        for key, child in node.properties.items()
        if key in keys
    }


def variants(node: Node, limit: int = _MAX_TRIES) -> Iterator[Any]:
    """Yields values that differ from the smallest in one place, at most `limit` for each place."""
    if node.is_object:
        for branch in node.alternatives:
            yield object_sample(branch)
            yield object_sample(branch, branch.properties)
            for key, child in branch.properties.items():
                base = object_sample(branch, [key])
                yield from (base | {key: value} for value in variants(child, limit))
    elif node.items:
        yield from ([value, *sample(node)[1:]] for value in variants(node.items, limit))
    else:
        yield from islice(scalar_samples(node), limit)


def with_dependencies(node: Node, keys: set[str]) -> set[str]:
    """The keys, and every key that they need through the node's `dependencies`."""
    needed = keys.union(*(node.dependencies.get(key, ()) for key in keys))
    return keys if needed == keys else with_dependencies(node, needed)

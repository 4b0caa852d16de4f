"""Walks two versions of a schema, and says where they may accept different documents."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import Any

from .._wording import listing, show
from ..spec import (
    Node,
    Scalar,
    array_sample,
    limits_within,
    opaque_guesses,
    permits,
    sample,
    schema_of,
    variants,
    without_wording,
)
from .model import Side
from .probes import common_values, neutral_sample, only_in

UNTYPED = "untyped-part-changed"
_LEAST_COUNTS = ("minProperties", "minItems")
_OF_EACH_TYPE: tuple[Any, ...] = (None, "text", 0.5, True, [], {})
_Embed = Callable[[Any], Any]


@dataclass(frozen=True)
class Spot:
    """A place in a document, and how to build a whole document of each side around a value."""

    path: tuple[str, ...]
    embed: dict[Side, _Embed]

    @classmethod
    def root(cls) -> "Spot":
        return cls((), {"old": lambda value: value, "new": lambda value: value})

    def within(self, key: str, old: _Embed, new: _Embed) -> "Spot":
        outer = self.embed
        return Spot(
            (*self.path, key),
            {"old": lambda v: outer["old"](old(v)), "new": lambda v: outer["new"](new(v))},
        )


@dataclass(frozen=True)
class Difference:
    """A suspicion: one of the values may be accepted by one side only."""

    kind: str
    spot: Spot
    accepted_by: Side
    values: Iterable[Any]
    detail: str = ""
    key: str | None = None
    """The property that it concerns, if that is within the spot."""
    code_set: str | None = None
    may_lack: bool = False
    """Whether the new side does without something that the old one always had."""

    @property
    def path(self) -> tuple[str, ...]:
        return self.spot.path if self.key is None else (*self.spot.path, self.key)


def differences(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
    if old.meaning == new.meaning:
        return
    if old.schema_meaning != new.schema_meaning or old.is_opaque != new.is_opaque:
        yield Difference(UNTYPED, spot, "old", _untyped_probes(old, new))
    if old.is_opaque or new.is_opaque:
        return
    if old.nullable and not new.nullable:
        yield Difference("value-removed", spot, "old", [None])
    if new.nullable and not old.nullable:
        yield Difference("value-added", spot, "new", [None], may_lack=True)
    if set(old.types) != set(new.types):
        detail = f"from {listing(old.types)} to {listing(new.types)}"
        lost, gained = _only_of_type(old, new), _only_of_type(new, old)
        yield Difference("type-changed", spot, "old" if lost else "new", lost or gained, detail)
    elif old.one_of or new.one_of:
        yield from _alternatives(old, new, spot)
    elif old.is_object:
        yield from _objects(old, new, spot)
    elif old.items and new.items:
        yield from _limits(old, new, spot, _arrays)
        inner = spot.within("[]", lambda v: [v, *sample(old)[1:]], lambda v: [v, *sample(new)[1:]])
        yield from differences(old.items, new.items, inner)
    elif old.enum and new.enum:
        code_set = old.code_set if old.code_set == new.code_set else None
        yield Difference("value-removed", spot, "old", only_in(old, new), code_set=code_set)
        yield Difference("value-added", spot, "new", only_in(new, old), code_set=code_set)
    else:
        yield from _limits(old, new, spot, only_in)


def _only_of_type(node: Node, other: Node) -> list[Any]:
    if node.is_object or node.items:
        return [sample(node)]
    listed = (each for each in node.enum or () if type(each) is int and abs(each) < 2**53)
    with_point = [float(each) for each in listed if node.types == ("number",)]
    return only_in(node, other) or [each for each in with_point if not permits(other, each)]


def _untyped_probes(old: Node, new: Node) -> Iterator[Any]:
    yield from variants(old, 20)
    yield from opaque_guesses(old)
    yield from opaque_guesses(new)


def _limits(
    old: Node, new: Node, spot: Spot, probes: Callable[[Node, Node], Iterable[Any]]
) -> Iterator[Difference]:
    before, after = _described(old), _described(new)
    detail = "; ".join(
        f"{name} {before.get(name, 'none')} → {after.get(name, 'none')}"
        for name in sorted(before.keys() | after.keys())
        if before.get(name) != after.get(name)
    )
    if _may_be_tighter(new, old):
        yield Difference("limit-tightened", spot, "old", probes(old, new), detail)
    if _may_be_tighter(old, new):
        lacks = any(new.limits.get(each, 0) < old.limits.get(each, 0) for each in _LEAST_COUNTS)
        yield Difference("limit-loosened", spot, "new", probes(new, old), detail, may_lack=lacks)


def _may_be_tighter(node: Node, other: Node) -> bool:
    if node.enum or other.enum:
        return bool(only_in(other, node))
    return not limits_within(other, node)


def _described(node: Node) -> dict[str, str]:
    lists: dict[str, Iterable[Scalar] | None] = {"enum": node.enum, "not": node.excluded}
    stated = {name: sorted(values, key=str) for name, values in lists.items() if values}
    choices = [without_wording(schema_of(each)) for each in node.choices]
    described = {**node.limits, **stated, **({"oneOf": choices} if choices else {})}
    return {name: show(value) for name, value in described.items()}


def _arrays(node: Node, other: Node) -> Iterator[list[Any]]:
    limits = [each for name, each in other.limits.items() if name != "uniqueItems"]
    sizes = {
        2,
        node.limits.get("minItems", 0),
        *(each + step for each in limits for step in (-1, 1)),
    }
    for size in sorted(each for each in sizes if 0 <= each <= 1200):
        items = array_sample(node.items, size) if node.items else []
        yield from (items, items[:1] * size)


def _sized_objects(node: Node, other: Node) -> Iterator[dict[str, Any]]:
    keys = list(node.properties)
    yield from (neutral_sample(node, other, keys[:size]) for size in range(len(keys) + 1))


def _objects(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
    def around(node: Node, other: Node, key: str) -> _Embed:
        rest = cache(lambda: neutral_sample(node, other, [key]))
        return lambda value: rest() | {key: value}

    for key in {**old.properties, **new.properties}:
        yield from _presence(old, new, key, spot)
        if key in old.properties and key in new.properties:
            inner = spot.within(key, around(old, new, key), around(new, old, key))
            yield from differences(old.properties[key], new.properties[key], inner)
    sides: tuple[tuple[Side, Node, Node, str], ...] = (
        ("old", old, new, "added"),
        ("new", new, old, "removed"),
    )
    for side, node, other, verb in sides:
        for key, needed in other.dependency_pairs:
            if (key, needed) not in node.dependency_pairs and key in node.properties:
                example = neutral_sample(node, other, [key], avoiding=needed)
                kind, lacks = f"dependency-{verb}", side == "new"
                yield Difference(kind, spot, side, [example], needed, key, may_lack=lacks)
        if other.closed and not node.closed:
            surplus = neutral_sample(node, other) | {"UnlistedKey": "text"}
            yield Difference("closed" if side == "old" else "opened", spot, side, [surplus])
    yield from _limits(old, new, spot, _sized_objects)


def _presence(old: Node, new: Node, key: str, spot: Spot) -> Iterator[Difference]:
    def found(kind: str, side: Side, including: bool, tried: Iterable[Any] = ()) -> Difference:
        node, other = (old, new) if side == "old" else (new, old)
        value = neutral_sample(node, other, [key] * including, avoiding=key)
        values = [value | {key: each} for each in tried] or [value]
        return Difference(kind, spot, side, values, key=key, may_lack=kind == "now-optional")

    if key not in new.properties and new.closed:
        yield found("property-removed", "old", including=True)
    elif key in new.required and key not in old.required:
        is_new = key not in old.properties
        yield found("required-property-added" if is_new else "now-required", "old", including=False)
    elif key in old.required and key not in new.required:
        yield found("now-optional", "new", including=False)
    elif key not in old.properties and old.closed:
        yield found("property-added", "new", including=True)
    elif key not in old.properties:
        yield found("property-restricted", "old", False, _OF_EACH_TYPE)
    elif key not in new.properties:
        yield found("property-unrestricted", "new", False, _OF_EACH_TYPE)


def _alternatives(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
    olds, news = list(old.alternatives), list(new.alternatives)
    for before, after in sorted(product(olds, news), key=_likeness, reverse=True):
        if before in olds and after in news and any(_likeness((before, after))):
            olds.remove(before)
            news.remove(after)
            yield from differences(before, after, spot)
    for branch in olds:
        yield Difference("alternative-removed", spot, "old", variants(branch, 50), _name(branch))
    always = set.intersection(*(set(each.required) for each in old.alternatives))
    for branch in news:
        values, lacks = variants(branch, 50), not always <= set(branch.required)
        yield Difference("alternative-added", spot, "new", values, _name(branch), may_lack=lacks)
    # What fits two alternatives fits none, so even a looser one can refuse more.
    for one, other in combinations(sorted(new.one_of, key=_name), 2):
        if shared := list(common_values(one, other)):
            detail = f"{_name(one)} and {_name(other)}"
            yield Difference("alternatives-overlap", spot, "old", shared, detail)


def _likeness(pair: tuple[Node, Node]) -> tuple[bool, float]:
    old, new = pair
    if old.meaning == new.meaning:
        return True, 0
    keys = old.properties.keys() & new.properties.keys()
    if not keys:
        return False, float(bool(old.title) and old.title == new.title)
    agreeing = sum(
        any(True for _ in common_values(old.properties[k], new.properties[k])) for k in keys
    )
    share = (len(keys) + agreeing) / len(old.properties.keys() | new.properties.keys())
    return False, share + (old.title == new.title) / 4


def _name(branch: Node) -> str:
    return show(branch.title or list(branch.properties))

"""Walks two versions of a schema, and says where they may accept different documents."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from .._wording import listing, show
from ..spec import (
    Node,
    Scalar,
    opaque_guesses,
    permits,
    sample,
    schema_of,
    variants,
    without_wording,
)
from .model import Side
from .probes import (
    common_values,
    listed_only_in,
    neutral_sample,
    only_in,
    sized_arrays,
    sized_objects,
)
from .proofs import is_within, keeps_dependency, keeps_limits, new_overlaps, spellings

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
    listed: Sequence[Scalar] = ()
    """Where a limit or a type changes: the listed values that only the accepting side permits."""

    @property
    def is_list(self) -> bool:
        """Whether `values` are all the values that are added or removed, and not mere probes."""
        return self.kind in ("value-removed", "value-added")

    @property
    def path(self) -> tuple[str, ...]:
        return self.spot.path if self.key is None else (*self.spot.path, self.key)


def differences(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
    """Where the two may differ. Nothing is given only if they are proved to accept the same.

    Unless the new node is proved to accept all that the old one does, at least one suspicion is
    of a loss. This holds even for a keyword that `_suspicions` knows nothing of.
    """
    if old.meaning == new.meaning:
        return
    unproved = {side for side, node, other in _sides(old, new) if not is_within(node, other)}
    suspicions = [
        found
        for found in _suspicions(old, new, spot)
        if found.accepted_by in unproved or found.kind == UNTYPED
    ]
    yield from suspicions
    explains_loss = any(found.accepted_by == "old" for found in suspicions)
    if "old" in unproved and not explains_loss:
        yield Difference("narrowed", spot, "old", variants(old, 50))
    if "new" in unproved and not suspicions:
        yield Difference("widened", spot, "new", variants(new, 50))


def _sides(old: Node, new: Node) -> tuple[tuple[Side, Node, Node], ...]:
    """Each side's name, with its own node and the other side's."""
    return ("old", old, new), ("new", new, old)


def _suspicions(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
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
        side, node, other = _sides(old, new)[0 if lost else 1]
        listed = listed_only_in(node, other)
        yield Difference("type-changed", spot, side, lost or gained, detail, listed=listed)
    elif old.one_of or new.one_of:
        yield from _alternatives(old, new, spot)
    elif old.is_object:
        yield from _objects(old, new, spot)
    elif old.items and new.items:
        yield from _limits(old, new, spot, sized_arrays)
        inner = spot.within("[]", lambda v: [v, *sample(old)[1:]], lambda v: [v, *sample(new)[1:]])
        yield from differences(old.items, new.items, inner)
    elif old.enum and new.enum:
        code_set = old.code_set if old.code_set == new.code_set else None
        for side, node, other in _sides(old, new):
            kind = "value-removed" if side == "old" else "value-added"
            if values := only_in(node, other):
                yield Difference(kind, spot, side, values, code_set=code_set)
    else:
        yield from _limits(old, new, spot, only_in)


def _only_of_type(node: Node, other: Node) -> list[Any]:
    if node.is_object or node.items:
        return [sample(node)]
    respelt = spellings(node.enum or ()) if node.types == ("number",) else ()
    return only_in(node, other) or [value for value in respelt if not permits(other, value)]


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
        listed = listed_only_in(old, new)
        yield Difference("limit-tightened", spot, "old", probes(old, new), detail, listed=listed)
    if _may_be_tighter(old, new):
        lacks = any(new.limits.get(each, 0) < old.limits.get(each, 0) for each in _LEAST_COUNTS)
        values, listed = probes(new, old), listed_only_in(new, old)
        yield Difference(
            "limit-loosened", spot, "new", values, detail, may_lack=lacks, listed=listed
        )


def _may_be_tighter(node: Node, other: Node) -> bool:
    if node.is_object or node.items:
        return not keeps_limits(other, node)
    return not is_within(replace(other, nullable=False), node)


def _described(node: Node) -> dict[str, str]:
    lists: dict[str, Iterable[Scalar] | None] = {"enum": node.enum, "not": node.excluded}
    stated = {name: sorted(values, key=str) for name, values in lists.items() if values}
    choices = [without_wording(schema_of(each)) for each in node.choices]
    described = {**node.limits, **stated, **({"oneOf": choices} if choices else {})}
    return {name: show(value) for name, value in described.items()}


def _objects(old: Node, new: Node, spot: Spot) -> Iterator[Difference]:
    def around(node: Node, other: Node, key: str) -> _Embed:
        rest = cache(lambda: neutral_sample(node, other, [key]))
        return lambda value: rest() | {key: value}

    for key in {**old.properties, **new.properties}:
        yield from _presence(old, new, key, spot)
        if key in old.properties and key in new.properties:
            inner = spot.within(key, around(old, new, key), around(new, old, key))
            yield from differences(old.properties[key], new.properties[key], inner)
    for side, node, other in _sides(old, new):
        for key, needed in other.dependency_pairs:
            if not keeps_dependency(node, key, needed):
                example = neutral_sample(node, other, [key], avoiding=needed)
                kind = "dependency-added" if side == "old" else "dependency-removed"
                yield Difference(kind, spot, side, [example], needed, key, may_lack=side == "new")
        if other.closed and not node.closed:
            surplus = neutral_sample(node, other) | {"UnlistedKey": "text"}
            yield Difference("closed" if side == "old" else "opened", spot, side, [surplus])
    yield from _limits(old, new, spot, sized_objects)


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
        yield found("property-restricted", "old", True, _OF_EACH_TYPE)
    elif key not in new.properties:
        yield found("property-unrestricted", "new", True, _OF_EACH_TYPE)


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
    for side, node, other in _sides(old, new):
        kind = "alternatives-overlap" if side == "old" else "alternatives-parted"
        for first, second in new_overlaps(node.alternatives, sorted(other.one_of, key=_name)):
            detail = f"{_name(first)} and {_name(second)}"
            yield Difference(kind, spot, side, common_values(first, second), detail)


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

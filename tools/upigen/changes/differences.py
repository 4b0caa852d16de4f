"""Walks two versions of a schema to find where they may accept different documents."""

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
from .proofs import implies_dependency, implies_limits, is_within, new_overlaps, spellings

UNTYPED = "untyped-part-changed"
_MINIMUM_COUNTS = ("minProperties", "minItems")
_VALUE_OF_EACH_TYPE: tuple[Any, ...] = (None, "text", 0.5, True, [], {})
_Embed = Callable[[Any], Any]


@dataclass(frozen=True)
class Location:
    """A path in a document, with a function for each side that builds a document around a value."""

    path: tuple[str, ...]
    embed: dict[Side, _Embed]

    @classmethod
    def root(cls) -> "Location":
        return cls((), {"old": lambda value: value, "new": lambda value: value})

    def within(self, key: str, old: _Embed, new: _Embed) -> "Location":
        outer = self.embed
        return Location(
            (*self.path, key),
            {
                "old": lambda value: outer["old"](old(value)),
                "new": lambda value: outer["new"](new(value)),
            },
        )


@dataclass(frozen=True)
class Difference:
    """A suspected difference: only one side may accept some of `values`."""

    kind: str
    location: Location
    accepted_by: Side
    values: Iterable[Any]
    detail: str = ""
    key: str | None = None
    """The property that differs, if `location` is the object that holds it."""
    code_set: str | None = None
    may_lack: bool = False
    """Whether a new document may lack something that an old one always had."""
    listed: Sequence[Scalar] = ()
    """If a limit or a type changes, the listed values that only the accepting side permits."""

    @property
    def is_list(self) -> bool:
        """Whether `values` lists every added or removed value. Otherwise it holds values to try."""
        return self.kind in ("value-removed", "value-added")

    @property
    def path(self) -> tuple[str, ...]:
        return self.location.path if self.key is None else (*self.location.path, self.key)


def differences(old: Node, new: Node, location: Location) -> Iterator[Difference]:
    """Yields the suspected differences. It yields none only if both nodes provably accept the same.

    Unless the new node is proved to accept all that the old one does, at least one difference is a
    loss. This holds even for a keyword that `_suspected_differences` does not know.
    """
    if old.meaning == new.meaning:
        return
    unproved = {side for side, node, other in _sides(old, new) if not is_within(node, other)}
    suspected = [
        difference
        for difference in _suspected_differences(old, new, location)
        if difference.accepted_by in unproved or difference.kind == UNTYPED
    ]
    yield from suspected
    explains_loss = any(difference.accepted_by == "old" for difference in suspected)
    if "old" in unproved and not explains_loss:
        yield Difference("narrowed", location, "old", variants(old, 50))
    if "new" in unproved and not suspected:
        yield Difference("widened", location, "new", variants(new, 50))


def _sides(old: Node, new: Node) -> tuple[tuple[Side, Node, Node], ...]:
    """Each side's name, followed by its node and the other side's node."""
    return ("old", old, new), ("new", new, old)


def _suspected_differences(old: Node, new: Node, location: Location) -> Iterator[Difference]:
    if old.schema_meaning != new.schema_meaning or old.is_opaque != new.is_opaque:
        yield Difference(UNTYPED, location, "old", _untyped_probes(old, new))
    if old.is_opaque or new.is_opaque:
        return
    if old.nullable and not new.nullable:
        yield Difference("value-removed", location, "old", [None])
    if new.nullable and not old.nullable:
        yield Difference("value-added", location, "new", [None], may_lack=True)
    if set(old.types) != set(new.types):
        detail = f"from {listing(old.types)} to {listing(new.types)}"
        lost, gained = _only_of_type(old, new), _only_of_type(new, old)
        side, node, other = _sides(old, new)[0 if lost else 1]
        listed = listed_only_in(node, other)
        yield Difference("type-changed", location, side, lost or gained, detail, listed=listed)
    elif old.one_of or new.one_of:
        yield from _alternative_differences(old, new, location)
    elif old.is_object:
        yield from _object_differences(old, new, location)
    elif old.items and new.items:
        yield from _limit_differences(old, new, location, sized_arrays)
        inner = location.within(
            "[]", lambda item: [item, *sample(old)[1:]], lambda item: [item, *sample(new)[1:]]
        )
        yield from differences(old.items, new.items, inner)
    elif old.enum and new.enum:
        code_set = old.code_set if old.code_set == new.code_set else None
        for side, node, other in _sides(old, new):
            kind = "value-removed" if side == "old" else "value-added"
            if values := only_in(node, other):
                yield Difference(kind, location, side, values, code_set=code_set)
    else:
        yield from _limit_differences(old, new, location, only_in)


def _only_of_type(node: Node, other: Node) -> list[Any]:
    """Values that `node` permits and `other` refuses, where the two differ in type."""
    if node.is_object or node.items:
        return [sample(node)]
    respelt = spellings(node.enum or ()) if node.types == ("number",) else ()
    return only_in(node, other) or [value for value in respelt if not permits(other, value)]


def _untyped_probes(old: Node, new: Node) -> Iterator[Any]:
    yield from variants(old, 20)
    yield from opaque_guesses(old)
    yield from opaque_guesses(new)


def _limit_differences(
    old: Node, new: Node, location: Location, probes: Callable[[Node, Node], Iterable[Any]]
) -> Iterator[Difference]:
    before, after = _limit_texts(old), _limit_texts(new)
    detail = "; ".join(
        f"{name} {before.get(name, 'none')} → {after.get(name, 'none')}"
        for name in sorted(before.keys() | after.keys())
        if before.get(name) != after.get(name)
    )
    if _may_be_tighter(new, old):
        listed = listed_only_in(old, new)
        yield Difference(
            "limit-tightened", location, "old", probes(old, new), detail, listed=listed
        )
    if _may_be_tighter(old, new):
        lacks = any(new.limits.get(name, 0) < old.limits.get(name, 0) for name in _MINIMUM_COUNTS)
        values, listed = probes(new, old), listed_only_in(new, old)
        yield Difference(
            "limit-loosened", location, "new", values, detail, may_lack=lacks, listed=listed
        )


def _may_be_tighter(node: Node, other: Node) -> bool:
    if node.is_object or node.items:
        return not implies_limits(other, node)
    return not is_within(replace(other, nullable=False), node)


def _limit_texts(node: Node) -> dict[str, str]:
    lists: dict[str, Iterable[Scalar] | None] = {"enum": node.enum, "not": node.excluded}
    listed = {name: sorted(values, key=str) for name, values in lists.items() if values}
    choices = [without_wording(schema_of(choice)) for choice in node.choices]
    described = {**node.limits, **listed, **({"oneOf": choices} if choices else {})}
    return {name: show(value) for name, value in described.items()}


def _object_differences(old: Node, new: Node, location: Location) -> Iterator[Difference]:
    def embedder(node: Node, other: Node, key: str) -> _Embed:
        rest = cache(lambda: neutral_sample(node, other, [key]))
        return lambda value: rest() | {key: value}

    for key in {**old.properties, **new.properties}:
        yield from _presence_differences(old, new, key, location)
        if key in old.properties and key in new.properties:
            inner = location.within(key, embedder(old, new, key), embedder(new, old, key))
            yield from differences(old.properties[key], new.properties[key], inner)
    for side, node, other in _sides(old, new):
        for key, needed in other.dependency_pairs:
            if not implies_dependency(node, key, needed):
                example = neutral_sample(node, other, [key], avoiding=needed)
                kind = "dependency-added" if side == "old" else "dependency-removed"
                yield Difference(
                    kind, location, side, [example], needed, key, may_lack=side == "new"
                )
        if other.closed and not node.closed:
            with_unlisted_key = neutral_sample(node, other) | {"UnlistedKey": "text"}
            yield Difference(
                "closed" if side == "old" else "opened", location, side, [with_unlisted_key]
            )
    yield from _limit_differences(old, new, location, sized_objects)


def _presence_differences(
    old: Node, new: Node, key: str, location: Location
) -> Iterator[Difference]:
    def difference(
        kind: str, side: Side, including: bool, probes: Iterable[Any] = ()
    ) -> Difference:
        node, other = (old, new) if side == "old" else (new, old)
        value = neutral_sample(node, other, [key] * including, avoiding=key)
        values = [value | {key: probe} for probe in probes] or [value]
        return Difference(kind, location, side, values, key=key, may_lack=kind == "now-optional")

    if key not in new.properties and new.closed:
        yield difference("property-removed", "old", including=True)
    elif key in new.required and key not in old.required:
        is_new = key not in old.properties
        yield difference(
            "required-property-added" if is_new else "now-required", "old", including=False
        )
    elif key in old.required and key not in new.required:
        yield difference("now-optional", "new", including=False)
    elif key not in old.properties and old.closed:
        yield difference("property-added", "new", including=True)
    elif key not in old.properties:
        yield difference("property-restricted", "old", True, _VALUE_OF_EACH_TYPE)
    elif key not in new.properties:
        yield difference("property-unrestricted", "new", True, _VALUE_OF_EACH_TYPE)


def _alternative_differences(old: Node, new: Node, location: Location) -> Iterator[Difference]:
    """Pairs the old and new branches of a `oneOf`, most similar first, and compares each pair."""
    unmatched_old, unmatched_new = list(old.alternatives), list(new.alternatives)
    for before, after in sorted(
        product(unmatched_old, unmatched_new), key=_similarity, reverse=True
    ):
        if before in unmatched_old and after in unmatched_new and any(_similarity((before, after))):
            unmatched_old.remove(before)
            unmatched_new.remove(after)
            yield from differences(before, after, location)
    for branch in unmatched_old:
        yield Difference(
            "alternative-removed", location, "old", variants(branch, 50), _name(branch)
        )
    always_required = set.intersection(*(set(branch.required) for branch in old.alternatives))
    for branch in unmatched_new:
        values, lacks = variants(branch, 50), not always_required <= set(branch.required)
        yield Difference(
            "alternative-added", location, "new", values, _name(branch), may_lack=lacks
        )
    for side, node, other in _sides(old, new):
        kind = "alternatives-overlap" if side == "old" else "alternatives-parted"
        for first, second in new_overlaps(node.alternatives, sorted(other.one_of, key=_name)):
            detail = f"{_name(first)} and {_name(second)}"
            yield Difference(kind, location, side, common_values(first, second), detail)


def _similarity(pair: tuple[Node, Node]) -> tuple[bool, float]:
    old, new = pair
    if old.meaning == new.meaning:
        return True, 0
    keys = old.properties.keys() & new.properties.keys()
    if not keys:
        return False, float(bool(old.title) and old.title == new.title)
    agreeing = sum(
        any(True for _ in common_values(old.properties[key], new.properties[key])) for key in keys
    )
    share = (len(keys) + agreeing) / len(old.properties.keys() | new.properties.keys())
    return False, share + (old.title == new.title) / 4


def _name(branch: Node) -> str:
    return show(branch.title or list(branch.properties))

"""What an attribute may hold at some point of a rule, and how conditions narrow that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from ..._wording import first_few, show
from ..nodes import Node, Scalar
from ..scalars import limits_within, permits
from .model import Condition, Test
from .slots import Slot


@dataclass(frozen=True, slots=True)
class Domain:
    values: tuple[Scalar, ...] = ()
    open: tuple[Node | None, ...] = ()
    """Schemas of further values that cannot be listed; None stands for any text."""
    may_be_absent: bool = False
    may_be_unknown: bool = False

    @classmethod
    def of(cls, slot: Slot) -> "Domain":
        listed = dict.fromkeys(value for node in slot.nodes for value in node.enum or ())
        unlisted = tuple(node for node in slot.nodes if node.enum is None)
        return cls(tuple(listed), unlisted, may_be_absent=not slot.always)

    @property
    def is_empty(self) -> bool:
        return not (self.values or self.open or self.may_be_absent or self.may_be_unknown)

    @property
    def is_text(self) -> bool:
        return all(isinstance(value, str) for value in self.values) and all(
            node is None or node.types == ("string",) for node in self.open
        )

    def __or__(self, other: "Domain") -> "Domain":
        return Domain(
            tuple(dict.fromkeys(self.values + other.values)),
            self.open + other.open,
            self.may_be_absent or other.may_be_absent,
            self.may_be_unknown or other.may_be_unknown,
        )


Scope: TypeAlias = Mapping[str, Domain]


def where(scope: Scope, condition: Condition) -> Scope | None:
    """The scope in which the condition holds; None if it never does."""
    for test in condition:
        scope = {**scope, test.name: _passing(scope[test.name], test)}
        if scope[test.name].is_empty:
            return None
    return scope


def where_not(scope: Scope, condition: Condition) -> Scope | None:
    """A scope that covers all that the condition leaves; None if it leaves nothing."""
    failing = [(test.name, _failing(scope[test.name], test)) for test in condition]
    possible = [(name, domain) for name, domain in failing if not domain.is_empty]
    if not possible:
        return None
    return {**scope, **dict(possible)} if len(possible) == 1 else scope


def _passing(domain: Domain, test: Test) -> Domain:
    if test.values is not None:
        return Domain(tuple(v for v in test.values if domain.open or v in domain.values))
    if test.present:
        return replace(domain, may_be_absent=False)
    return Domain(may_be_absent=domain.may_be_absent)


def _failing(domain: Domain, test: Test) -> Domain:
    if test.values is not None:
        return replace(domain, values=tuple(v for v in domain.values if v not in test.values))
    return _passing(domain, replace(test, present=not test.present))


def forbidden(domain: Domain, target: Slot, ignore_pattern: bool = False) -> str | None:
    """Describes values of the domain that the target does not permit, if there are any."""
    named = set(target.values or ())  # spares a search of a code set for each value
    others = (value for value in domain.values if not isinstance(value, str) or value not in named)
    listed = [value for value in others if not any(permits(node, value) for node in target.nodes)]
    if listed:
        return some(listed)
    for source in domain.open:
        if not any(_contains(node, source, ignore_pattern) for node in target.nodes):
            return "any text" if source is None else f"values that {source.place} permits"
    return None


def some(values: Iterable[Scalar]) -> str:
    return first_few(map(show, values), word="or")


def _contains(outer: Node, inner: Node | None, ignore_pattern: bool) -> bool:
    inner = inner or Node(outer.place, ("string",))
    types = {*outer.types, *["integer"] * ("number" in outer.types)}
    return (
        outer.enum is None
        and types.issuperset(inner.types)
        and limits_within(inner, outer, ignoring="pattern" * ignore_pattern)
    )

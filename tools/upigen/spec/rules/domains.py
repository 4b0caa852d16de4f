"""Describes the values that an attribute may hold, and narrows them by conditions."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from ..._wording import first_few, show
from ..nodes import Node, Scalar
from ..scalars import limits_within, permits
from .model import AttributeTest, Condition, Grade
from .slots import Slot

KNOWN_GRADES = frozenset({Grade.ESTABLISHED, Grade.INFERRED})
"""The grades that come with a value."""
_ESTABLISHED = frozenset({Grade.ESTABLISHED})


@dataclass(frozen=True, slots=True)
class Domain:
    """The values that an attribute or field may have at one point of a rule."""

    values: tuple[Scalar, ...] = ()
    unlisted: tuple[Node | None, ...] = ()
    """Schemas of further values that cannot be listed; None stands for any text."""
    may_be_absent: bool = False
    raw_grades: frozenset[Grade] = _ESTABLISHED
    """The grades as stored. Unlike `grades`, these may still include established or inferred when
    no value is left."""

    @classmethod
    def of(cls, slot: Slot) -> "Domain":
        return cls.of_nodes(slot.nodes, not slot.is_required)

    @classmethod
    def of_nodes(cls, nodes: tuple[Node, ...], may_be_absent: bool) -> "Domain":
        listed: tuple[Scalar, ...] = ()
        for node in nodes:
            listed = _union(listed, node.enum or ())
        return cls(listed, tuple(node for node in nodes if node.enum is None), may_be_absent)

    @property
    def has_values(self) -> bool:
        return bool(self.values or self.unlisted)

    @property
    def grades(self) -> frozenset[Grade]:
        return self.raw_grades if self.has_values else self.raw_grades - KNOWN_GRADES

    @property
    def may_be_unknown(self) -> bool:
        return not self.raw_grades <= KNOWN_GRADES

    @property
    def is_empty(self) -> bool:
        return not (self.has_values or self.may_be_absent or self.may_be_unknown)

    @property
    def is_text(self) -> bool:
        return set(map(type, self.values)) <= {str} and all(
            node is None or node.types == ("string",) for node in self.unlisted
        )

    def without(self, removed: Container[Scalar]) -> "Domain":
        return replace(self, values=tuple(value for value in self.values if value not in removed))

    def __or__(self, other: "Domain") -> "Domain":
        return Domain(
            _union(self.values, other.values),
            tuple(dict.fromkeys(self.unlisted + other.unlisted)),
            self.may_be_absent or other.may_be_absent,
            self.grades | other.grades,
        )


def _union(first: tuple[Scalar, ...], second: tuple[Scalar, ...]) -> tuple[Scalar, ...]:
    # Return the same tuple if possible, so that `is` can recognise a long code set.
    if first is second or not (first and second):
        return first or second
    return tuple(dict.fromkeys(first + second))


Scope: TypeAlias = Mapping[str, Domain]
"""The domain of each name at one point of a rule."""


def scope_key(test: AttributeTest) -> str:
    return f"underlying.{test.name}" if test.of_underlying else test.name


def narrow_to(scope: Scope, condition: Condition) -> Scope | None:
    """Returns the scope in which the condition holds, or None if it never holds."""
    for test in condition:
        domain = _passing(scope[scope_key(test)], test)
        if domain.is_empty:
            return None
        scope = {**scope, scope_key(test): domain}
    return scope


def narrow_to_rest(scope: Scope, condition: Condition) -> Scope | None:
    """Returns the scope in which the condition fails, or None if it never fails.

    If more than one test could fail, the scope is unchanged, since it cannot say "this or that".
    """
    failing = [(scope_key(test), _failing(scope[scope_key(test)], test)) for test in condition]
    possible = [(name, domain) for name, domain in failing if not domain.is_empty]
    if not possible:
        return None
    return {**scope, **dict(possible)} if len(possible) == 1 else scope


def _passing(domain: Domain, test: AttributeTest) -> Domain:
    if test.values is not None:
        possible = _as_set(domain.values)
        values = tuple(value for value in test.values if domain.unlisted or value in possible)
        return Domain(values, raw_grades=domain.raw_grades & KNOWN_GRADES)
    if test.present:
        return replace(domain, may_be_absent=False)
    return Domain(may_be_absent=domain.may_be_absent)


def _failing(domain: Domain, test: AttributeTest) -> Domain:
    if test.values is not None:
        return domain.without(_as_set(test.values))
    return _passing(domain, replace(test, present=not test.present))


@lru_cache(maxsize=256)
def _as_set(values: tuple[Scalar, ...]) -> frozenset[Scalar]:
    return frozenset(values)


def describe_forbidden(
    domain: Domain, nodes: Iterable[Node], ignore_pattern: bool = False
) -> str | None:
    """Describes values of the domain that none of the nodes permits, if there are any."""
    nodes = tuple(nodes)
    if refused := _not_permitted(domain.values, nodes):
        return list_values(refused)
    for source in domain.unlisted:
        if not any(_contains(node, source, ignore_pattern) for node in nodes):
            return "any text" if source is None else f"values that {source.place} permits"
    return None


def permitted_part(domain: Domain, nodes: tuple[Node, ...]) -> Domain:
    if refused := set(_not_permitted(domain.values, nodes)):
        return domain.without(refused)
    return domain


def _not_permitted(values: tuple[Scalar, ...], nodes: tuple[Node, ...]) -> list[Scalar]:
    """Returns the values that no node permits.

    Code sets are long, so single values are tested only if comparing whole sets does not decide.
    """
    if not values or any(node.enum is values for node in nodes):
        return []
    if any(map(_is_any_text, nodes)) and set(map(type, values)) == {str}:
        return []
    enumerated = frozenset().union(*(_as_set(node.enum or ()) for node in nodes))
    remaining = (value for value in values if not isinstance(value, str) or value not in enumerated)
    return [value for value in remaining if not any(permits(node, value) for node in nodes)]


def _is_any_text(node: Node) -> bool:
    is_limited = node.enum is not None or node.limits or node.excluded or node.choices
    return node.types == ("string",) and not is_limited


def list_values(values: Iterable[Scalar]) -> str:
    return first_few(map(show, values), word="or")


def _contains(outer: Node, inner: Node | None, ignore_pattern: bool) -> bool:
    """Whether `outer` permits all that `inner` does. An `inner` of None stands for any text."""
    inner = inner or Node(outer.place, ("string",))
    if outer.is_opaque or inner.is_opaque:  # each result is validated at run time instead
        return True
    if outer.choices:
        return inner.meaning == outer.meaning
    types = {*outer.types, "integer"} if "number" in outer.types else set(outer.types)
    return (
        outer.enum is None
        and types.issuperset(inner.types)
        and limits_within(inner, outer, ignoring="pattern" if ignore_pattern else "")
    )

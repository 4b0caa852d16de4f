"""What an attribute may hold at some point of a rule, and how conditions narrow that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from ..._wording import first_few, show
from ..nodes import Node, Scalar
from ..scalars import limits_within, permits
from .model import AttributeTest, Condition, Grade
from .slots import Slot

KNOWN_GRADES = frozenset({Grade.ESTABLISHED, Grade.INFERRED})
_ESTABLISHED = frozenset({Grade.ESTABLISHED})


@dataclass(frozen=True, slots=True)
class Domain:
    values: tuple[Scalar, ...] = ()
    open: tuple[Node | None, ...] = ()
    """Schemas of further values that cannot be listed; None stands for any text."""
    may_be_absent: bool = False
    raw_grades: frozenset[Grade] = _ESTABLISHED

    @classmethod
    def of(cls, slot: Slot) -> "Domain":
        return cls.of_nodes(slot.nodes, not slot.always)

    @classmethod
    def of_nodes(cls, nodes: tuple[Node, ...], may_be_absent: bool) -> "Domain":
        listed: tuple[Scalar, ...] = ()
        for node in nodes:
            listed = _union(listed, node.enum or ())
        return cls(listed, tuple(node for node in nodes if node.enum is None), may_be_absent)

    @property
    def has_values(self) -> bool:
        return bool(self.values or self.open)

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
            node is None or node.types == ("string",) for node in self.open
        )

    def __or__(self, other: "Domain") -> "Domain":
        return Domain(
            _union(self.values, other.values),
            tuple(dict.fromkeys(self.open + other.open)),
            self.may_be_absent or other.may_be_absent,
            self.grades | other.grades,
        )


def _union(first: tuple[Scalar, ...], second: tuple[Scalar, ...]) -> tuple[Scalar, ...]:
    # A code set keeps its identity, which spares most comparisons of its values.
    if first is second or not (first and second):
        return first or second
    return tuple(dict.fromkeys(first + second))


Scope: TypeAlias = Mapping[str, Domain]


def scope_key(test: AttributeTest) -> str:
    return f"underlying.{test.name}" if test.of_underlying else test.name


def narrow_to(scope: Scope, condition: Condition) -> Scope | None:
    """The scope in which the condition holds; None if it never does."""
    for test in condition:
        domain = _passing(scope[scope_key(test)], test)
        if domain.is_empty:
            return None
        scope = {**scope, scope_key(test): domain}
    return scope


def narrow_to_rest(scope: Scope, condition: Condition) -> Scope | None:
    """A scope that covers all that the condition leaves; None if it leaves nothing."""
    failing = [(scope_key(test), _failing(scope[scope_key(test)], test)) for test in condition]
    possible = [(name, domain) for name, domain in failing if not domain.is_empty]
    if not possible:
        return None
    return {**scope, **dict(possible)} if len(possible) == 1 else scope


def _passing(domain: Domain, test: AttributeTest) -> Domain:
    if test.values is not None:
        possible = _as_set(domain.values)
        values = tuple(value for value in test.values if domain.open or value in possible)
        return Domain(values, raw_grades=domain.raw_grades & KNOWN_GRADES)
    if test.present:
        return replace(domain, may_be_absent=False)
    return Domain(may_be_absent=domain.may_be_absent)


def _failing(domain: Domain, test: AttributeTest) -> Domain:
    if test.values is not None:
        tested = _as_set(test.values)
        return replace(
            domain, values=tuple(value for value in domain.values if value not in tested)
        )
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
    for source in domain.open:
        if not any(_contains(node, source, ignore_pattern) for node in nodes):
            return "any text" if source is None else f"values that {source.place} permits"
    return None


def permitted_part(domain: Domain, nodes: tuple[Node, ...]) -> Domain:
    if refused := set(_not_permitted(domain.values, nodes)):
        return replace(
            domain, values=tuple(value for value in domain.values if value not in refused)
        )
    return domain


def _not_permitted(values: tuple[Scalar, ...], nodes: tuple[Node, ...]) -> list[Scalar]:
    """Code sets are long, so each value is looked at only when the whole does not settle it."""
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
    inner = inner or Node(outer.place, ("string",))
    if outer.is_opaque or inner.is_opaque:  # left to the check of each result
        return True
    if outer.choices:
        return inner.meaning == outer.meaning
    types = {*outer.types, "integer"} if "number" in outer.types else set(outer.types)
    return (
        outer.enum is None
        and types.issuperset(inner.types)
        and limits_within(inner, outer, ignoring="pattern" if ignore_pattern else "")
    )

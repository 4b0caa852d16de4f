"""A product's rules, after they have been proved against its templates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ...runtime import Unknown
from ..nodes import Scalar
from ..problems import Place
from .slots import Slots


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    place: Place
    entries: Mapping[str, str | Unknown]


@dataclass(frozen=True, slots=True)
class Reference:
    """`{Name}`, `{Name|table}` or `{underlying.Name}` in a text."""

    name: str
    table: str | None = None
    of_underlying: bool = False


@dataclass(frozen=True, slots=True)
class Test:
    """An attribute has one of some values, is in a code set, or is present or absent."""

    name: str
    values: tuple[Scalar, ...] | None = None
    code_set: str | None = None
    present: bool = True


Condition: TypeAlias = tuple[Test, ...]
"""Holds when all its tests do, so an empty one always holds."""


@dataclass(frozen=True, slots=True)
class Case:
    place: Place
    condition: Condition
    parts: tuple[str | Reference, ...] = ()
    """Pieces of a text."""
    copy: str | None = None
    """A request attribute taken as it is."""
    unknown: str | None = None

    @property
    def references(self) -> Iterator[Reference]:
        return (part for part in self.parts if isinstance(part, Reference))


@dataclass(frozen=True, slots=True)
class Assignment:
    """The first case that holds gives the value. If none does, there is none."""

    name: str
    cases: tuple[Case, ...]
    may_be_unknown: bool = False
    may_be_absent: bool = False


@dataclass(frozen=True, slots=True)
class Check:
    kind: Literal["distinct", "upi", "pattern"]
    names: tuple[str, ...]
    unless: Condition = ()
    pattern: str = ""


@dataclass(frozen=True, slots=True)
class Step:
    kind: Literal["term", "order", "order_legs"]
    condition: Condition
    first: tuple[str, ...]
    """For a term: its value and its unit."""
    second: tuple[str, ...] = ()
    exchange: tuple[tuple[str, str], ...] = ()
    """Attributes that change with an `order`, each with its table."""


@dataclass(frozen=True, slots=True)
class Underlying:
    code: str
    kind: str


@dataclass(frozen=True, slots=True)
class IsinField:
    target: tuple[str, ...]
    """The path in the UPI request's attributes."""
    source: tuple[str, ...] | None
    """The path in the OTC ISIN's attributes; None where `value` is the only possibility."""
    value: Scalar | None = None
    """With a source: what its absence stands for."""
    always: bool = True


@dataclass(frozen=True, slots=True)
class IsinMapping:
    version: str | None
    fields: tuple[IsinField, ...]
    unused: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Element:
    """A reference data element of ISO 4914, and where the templates have it."""

    name: str
    mandatory: bool
    in_request: tuple[str, ...]
    in_record: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Rule:
    evidence: tuple[str, ...]
    request: Slots
    record: Slots
    attributes: tuple[Assignment, ...]
    checks: tuple[Check, ...]
    steps: tuple[Step, ...]
    values: tuple[Assignment, ...]
    """Derived fields and helpers, each after those that it uses."""
    derived: tuple[str, ...]
    """The values that are fields of the record, in its order."""
    tables: Mapping[str, Table]
    """Cut down to the entries that this product can reach."""
    underlying: Underlying | None
    isin: tuple[IsinMapping, ...]
    elements: tuple[Element, ...]

"""A product's rules, after they have been proved against its templates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from ...runtime import Grades
from ..nodes import Node, Scalar
from ..problems import Place
from .slots import Slot, Slots


class Grade(StrEnum):
    ESTABLISHED = "established"
    INFERRED = "inferred"
    UNKNOWN = "unknown"
    OUTSIDE = "outside data"
    """Unknown because the request does not hold it, not for lack of evidence."""


@dataclass(frozen=True, slots=True)
class Seen:
    """The issued records that a value was learnt from."""

    records: int
    codes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Evidence:
    """What a case or a table entry rests on. With neither reason, it is established."""

    unknown: str | None = None
    inferred: str | None = None
    needs_outside_data: bool = False
    seen: Seen | None = None

    @property
    def grade(self) -> Grade:
        if self.unknown is not None:
            return Grade.OUTSIDE if self.needs_outside_data else Grade.UNKNOWN
        return Grade.ESTABLISHED if self.inferred is None else Grade.INFERRED


@dataclass(frozen=True, slots=True)
class TableEntry:
    """A fixed text; empty if it is unknown."""

    value: str
    evidence: Evidence = Evidence()


@dataclass(frozen=True, slots=True)
class LookupTable:
    name: str
    place: Place
    entries: Mapping[str, TableEntry]


@dataclass(frozen=True, slots=True)
class Reference:
    """`{Name}`, `{Name|table}` or `{underlying.Name}` in a text."""

    name: str
    table: str | None = None
    kind: Literal["attribute", "value", "underlying"] = "attribute"
    """A value is a derived field or a helper."""


@dataclass(frozen=True, slots=True)
class AttributeTest:
    """An attribute has one of some values, is in a code set, or is present or absent."""

    name: str
    values: tuple[Scalar, ...] | None = None
    code_set: str | None = None
    present: bool = True
    of_underlying: bool = False


Condition: TypeAlias = tuple[AttributeTest, ...]
"""Holds when all its tests do, so an empty one always holds."""


@dataclass(frozen=True, slots=True, eq=False)
class Case:
    place: Place
    condition: Condition
    parts: tuple[str | Reference, ...] = ()
    """Pieces of a text."""
    copy: str | None = None
    """A request attribute taken as it is."""
    evidence: Evidence = Evidence()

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
    may_be_inferred: bool = False

    @property
    def references(self) -> Iterator[Reference]:
        return (reference for case in self.cases for reference in case.references)


@dataclass(frozen=True, slots=True)
class Check:
    kind: Literal["distinct", "upi", "isin", "lei", "prefix", "pattern", "not_isin"]
    names: tuple[str, ...]
    unless: Condition = ()
    arguments: tuple[str, ...] = ()
    """A pattern, or a refused prefix and the reason."""

    @property
    def only_warns(self) -> bool:
        return self.kind == "not_isin"


@dataclass(frozen=True, slots=True)
class OlderRecord:
    """Another shape in which DSB once recorded a trade of this product."""

    use_case: str
    added: Mapping[str, Scalar]
    """Further attributes, at the top of the section."""
    removed: tuple[str, ...]
    reason: str


@dataclass(frozen=True, slots=True)
class Step:
    kind: Literal["term", "order", "order_legs", "spelling", "empty"]
    condition: Condition
    first: tuple[str, ...]
    """For a term: its value and its unit."""
    second: tuple[str, ...] = ()
    exchange: tuple[tuple[str, str], ...] = ()
    """Attributes that change with an `order`, or have another spelling, each with its table."""
    by: int = 1
    """How many of a group's attributes decide an `order`."""
    either_case: bool = False
    inferred: str | None = None
    unknown: str | None = None
    """With this the request keeps its form, and a lookup tries each."""
    refuse: str | None = None
    """With this a request that the step would change is refused."""
    keep_zero: bool = False


@dataclass(frozen=True, slots=True)
class Underlying:
    code: str
    kind: str


@dataclass(frozen=True, slots=True)
class Edition:
    """An entry of the record's CFI array."""

    version: str
    status: str
    code: Assignment
    names: tuple[str, ...]
    """Of the four attributes."""
    wording: tuple[str, ...]
    """A table for each of the six letters."""


@dataclass(frozen=True, slots=True)
class DerivedFields:
    """The derived fields of those versions of the record that have the same rules."""

    versions: tuple[str, ...]
    values: Mapping[str, Assignment]
    """Derived fields and helpers, each after those that it uses."""
    paths: Mapping[str, tuple[str, ...]]
    """Of the values that are fields of the record, in its order."""
    editions: tuple[Edition, ...]
    fixed: Mapping[Reference, TableEntry]
    """What a reference gives, where that is the same for every record."""
    unlisted: frozenset[Reference]
    """The references whose table may lack the value."""
    grades: Mapping[str, frozenset[Grade]]
    """Of each value, over the requests that derive to these versions."""


@dataclass(frozen=True, slots=True)
class IsinField:
    name: str
    """Of the UPI record's attribute."""
    path: tuple[str | None, ...]
    """In the OTC ISIN's attributes."""
    always: bool
    default: Scalar | None
    is_list: bool


@dataclass(frozen=True, slots=True)
class Underliers:
    """How an OTC ISIN's lists of underliers become one underlier or a basket."""

    attribute: str
    one: str
    several: str
    only_with_one: tuple[str, ...]
    unknown_with_several: tuple[tuple[str, str], ...]
    """Attributes that a basket may or may not keep, each with the reason."""


@dataclass(frozen=True, slots=True)
class IsinMapping:
    """Serves the templates that have the attributes in the same places."""

    versions: tuple[str | None, ...]
    """None is the request."""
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
    reasons: Mapping[str, str]
    """The reasons that the rule has given a name."""
    request: Slots
    record: Slots
    """The attributes of all versions."""
    versions: Mapping[str, Mapping[str, Slot]]
    """The attributes that each version has, under their names in `record`."""
    reachable: tuple[str, ...]
    """The versions that a request can derive to, newest first."""
    checks_fit: bool
    """Whether it takes a check of each result to tell which of them fits."""
    attributes: tuple[Assignment, ...]
    checks: tuple[Check, ...]
    steps: tuple[Step, ...]
    older_records: tuple[OlderRecord, ...]
    derivations: tuple[DerivedFields, ...]
    """Oldest first."""
    tables: Mapping[str, LookupTable]
    """Cut down to the entries that this product can reach."""
    underlying: Underlying | None
    isin: tuple[IsinMapping, ...]
    isin_underliers: Underliers | None
    isin_gap: str | None
    """Why the product's OTC ISINs are not mapped."""
    elements: tuple[Element, ...]
    result: Node
    """The schema of a derived product."""
    attribute_grades: frozenset[Grade]

    def field_grades(self, field: str) -> frozenset[Grade]:
        return frozenset().union(
            *(derivation.grades.get(field, ()) for derivation in self.derivations)
        )

    @property
    def grades(self) -> Grades:
        fields = map(self.field_grades, ("ClassificationType", "ShortName"))
        return Grades(*map(_describe_grades, (self.attribute_grades, *fields)))


def _describe_grades(grades: frozenset[Grade]) -> str:
    """What needs outside data says nothing of the rules, unless nothing else is given."""
    return "/".join(grade for grade in Grade if grade in grades - {Grade.OUTSIDE}) or "unknown"

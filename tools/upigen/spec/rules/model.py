"""The data classes of a rule that has been proved against its product's templates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from ...runtime import Grades
from ..nodes import Node, Scalar
from ..problems import Place
from .slots import Slot, Slots


class Grade(StrEnum):
    """How well the evidence supports a value."""

    ESTABLISHED = "established"
    INFERRED = "inferred"
    UNKNOWN = "unknown"
    OUTSIDE = "outside data"
    """Unknown because the request does not contain it, not for lack of evidence."""


@dataclass(frozen=True, slots=True)
class Seen:
    """The issued records that a value was learnt from."""

    records: int
    codes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Evidence:
    """The evidence for a case or a table entry. It is established unless a reason is set."""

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
    """A fixed text with its evidence. The text is empty if it is unknown."""

    value: str
    evidence: Evidence = Evidence()


@dataclass(frozen=True, slots=True)
class LookupTable:
    """One of a rule's `tables`, which maps values to texts."""

    name: str
    place: Place
    entries: Mapping[str, TableEntry]


@dataclass(frozen=True, slots=True)
class Reference:
    """A placeholder in a text: `{Name}`, `{Name|table}` or `{underlying.Name}`."""

    name: str
    table: str | None = None
    kind: Literal["attribute", "value", "underlying"] = "attribute"
    """The kind "value" means a derived field or a helper."""


@dataclass(frozen=True, slots=True)
class AttributeTest:
    """Tests that an attribute has one of some values, is in a code set, or is present or absent."""

    name: str
    values: tuple[Scalar, ...] | None = None
    code_set: str | None = None
    present: bool = True
    of_underlying: bool = False

    def holds(self, value: object) -> bool:
        """Whether the attribute passes with this value. None means that it is absent."""
        return (value is not None) == self.present and (self.values is None or value in self.values)


Condition: TypeAlias = tuple[AttributeTest, ...]
"""A condition holds when all its tests do, so an empty one always holds."""


@dataclass(frozen=True, slots=True, eq=False)
class Case:
    """A condition, and the result that applies when it holds."""

    place: Place
    condition: Condition
    parts: tuple[str | Reference, ...] = ()
    """The literal texts and placeholders that make up the result."""
    copy: str | None = None
    """The request attribute whose value is the result, if the case has a `from`."""
    evidence: Evidence = Evidence()

    @property
    def references(self) -> Iterator[Reference]:
        return (part for part in self.parts if isinstance(part, Reference))


@dataclass(frozen=True, slots=True)
class Assignment:
    """The cases of one attribute or field. The first that holds gives the value, if any does."""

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
    """An entry of a rule's `validate` list."""

    kind: Literal["distinct", "upi", "isin", "lei", "prefix", "pattern", "not_isin"]
    names: tuple[str, ...]
    unless: Condition = ()
    arguments: tuple[str, ...] = ()
    """A pattern, or a refused prefix and the reason."""

    @property
    def only_warns(self) -> bool:
        return self.kind == "not_isin"

    @property
    def function(self) -> str:
        """The name of the runtime's function that makes this check."""
        return "code_faults" if self.kind == "upi" else f"{self.kind}_faults"


@dataclass(frozen=True, slots=True)
class OlderRecord:
    """Another shape in which DSB once recorded a trade of this product."""

    use_case: str
    added: Mapping[str, Scalar]
    """The further attributes, which stand directly under `Attributes`."""
    removed: tuple[str, ...]
    reason: str


@dataclass(frozen=True, slots=True)
class Step:
    """An entry of a rule's `normalise` list."""

    kind: Literal["term", "order", "order_legs", "spelling", "empty"]
    condition: Condition
    first: tuple[str, ...]
    """The attributes that the step works on. For a term, these are its value and its unit."""
    second: tuple[str, ...] = ()
    exchange: tuple[tuple[str, str], ...] = ()
    """Attributes that change with an `order`, or have another spelling, each with its table."""
    by: int = 1
    """How many of a group's attributes decide an `order`."""
    either_case: bool = False
    inferred: str | None = None
    unknown: str | None = None
    """If this is set, the request keeps its form and a lookup tries each form."""
    refuse: str | None = None
    """If this is set, a request that the step would change is refused."""
    keep_zero: bool = False


@dataclass(frozen=True, slots=True)
class Underlying:
    """The attribute with the underlying product's UPI, and the kind of that product."""

    code: str
    kind: str


@dataclass(frozen=True, slots=True)
class CfiEdition:
    """An entry of the record's CFI array, which describes the product in one edition of CFI."""

    version: str
    status: str
    code: Assignment
    names: tuple[str, ...]
    """The names of the four CFI attributes."""
    wording: tuple[str, ...]
    """For each of the six letters, the name of the table that puts it in words."""


@dataclass(frozen=True, slots=True)
class DerivedFields:
    """The derived fields of those versions of the record that have the same rules."""

    versions: tuple[str, ...]
    values: Mapping[str, Assignment]
    """The derived fields and helpers. Each comes after those that it uses."""
    paths: Mapping[str, tuple[str, ...]]
    """The path of each derived field, in the record's order. Helpers have none."""
    editions: tuple[CfiEdition, ...]
    fixed: Mapping[Reference, TableEntry]
    """The result of each reference that is the same for every record."""
    unlisted: frozenset[Reference]
    """The references whose table may lack the value."""
    grades: Mapping[str, frozenset[Grade]]
    """The grades that each value can have when a request derives to these versions."""


@dataclass(frozen=True, slots=True)
class IsinField:
    """Where an OTC ISIN has the value for one attribute of the UPI record."""

    name: str
    """The attribute's name in the UPI record."""
    path: tuple[str | None, ...]
    """The path within the OTC ISIN's attributes. None stands for whichever key is there."""
    is_required: bool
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
    """The mapping for those OTC ISIN templates that have their attributes in the same places."""

    versions: tuple[str | None, ...]
    """The versions of those templates. None stands for the request template."""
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
    """One product's proved rule, with all that is needed to generate its code and its page."""

    evidence: tuple[str, ...]
    reasons: Mapping[str, str]
    """The reasons that the rule has given a name."""
    request: Slots
    record: Slots
    """The attributes of all versions of the record."""
    versions: Mapping[str, Mapping[str, Slot]]
    """The attributes that each version has, under their names in `record`."""
    reachable: tuple[str, ...]
    """The versions that a request can derive to, newest first."""
    checks_fit: bool
    """Whether each result must be validated at run time to tell which version it fits."""
    attributes: tuple[Assignment, ...]
    checks: tuple[Check, ...]
    steps: tuple[Step, ...]
    older_records: tuple[OlderRecord, ...]
    derivations: tuple[DerivedFields, ...]
    """The derived fields for each group of versions, oldest first."""
    tables: Mapping[str, LookupTable]
    """The tables, with only the entries that this product can look up."""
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
    """Joins the grades with slashes.

    The need for outside data says nothing about the rules, so it shows, as "unknown", only if there
    is no other grade.
    """
    return "/".join(grade for grade in Grade if grade in grades - {Grade.OUTSIDE}) or "unknown"

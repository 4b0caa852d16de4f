"""What a learnt rule may depend on: a record's attributes, and its underlying product's fields."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache, reduce
from itertools import combinations as pairs
from itertools import product
from operator import or_
from typing import NamedTuple, TypeAlias

from ..spec import AttributeTest, CatalogueSpec, Node, Reference, Rule, Slot, combinations

UNDERLYING = "underlying."
_MOST_LISTED = 100
"""A longer enumeration is a code set that a template spells out."""


class Among(NamedTuple):
    """Stands for any value of a code set; without a name, for any value at all."""

    code_set: str = ""


PRESENT = Among()
Key: TypeAlias = Hashable
"""What a condition can tell of a value: the value itself, an `Among`, or None for absent."""
Condition: TypeAlias = Mapping[str, frozenset[Key]]
"""The keys that each of some features must have."""


class Kind(Enum):
    LISTED = auto()
    """Enumerated by the request or the record. Only the values that records show count."""
    CODE = auto()
    """Of a code set. A text may copy it, and conditions tell only which set it is of."""
    NUMBER = auto()
    FREE = auto()
    """Such as an ISIN, which names something that only outside data describes."""


@dataclass(frozen=True, eq=False)
class Feature:
    name: str
    kind: Kind
    keys: tuple[Key, ...]
    classes: Mapping[object, Among] = field(default_factory=dict)

    def key(self, value: object) -> Key:
        if value is None or self.kind is Kind.LISTED:
            return value
        return self.classes.get(value, PRESENT)


def name_of(subject: AttributeTest | Reference) -> str:
    is_underlying = (
        subject.of_underlying
        if isinstance(subject, AttributeTest)
        else subject.kind == "underlying"
    )
    return UNDERLYING + subject.name if is_underlying else subject.name


def both(one: Condition, other: Condition) -> dict[str, frozenset[Key]]:
    return {**one, **{name: keys & one.get(name, keys) for name, keys in other.items()}}


class Features:
    """Of one product."""

    def __init__(self, rule: Rule, catalogue: CatalogueSpec) -> None:
        self._rule = rule
        self.by_name = {
            slot.name: _attribute(slot, rule, catalogue.code_sets)
            for slot in rule.record
            if slot.kind == "value" and not any(n.is_opaque or n.items for n in slot.nodes)
        }
        self.by_name |= {each.name: each for each in _of_underlying(rule, catalogue)}
        codes = {name for check in rule.checks if check.kind == "upi" for name in check.names}
        self.unread = sorted(codes - {rule.underlying.code} if rule.underlying else codes)
        """The attributes that name a product whose record the rule does not read."""
        self._pairs = cache(self._requested_pairs)

    def versioned(self, version: str) -> list[str]:
        """The attributes that this version always has or never has."""
        slots = self._rule.versions[version]
        names = (name for name in self.by_name if not name.startswith(UNDERLYING))
        return [name for name in names if name not in slots or slots[name].always]

    def go_together(self, one: str, key: Key, other: str, other_key: Key) -> bool:
        """Whether a valid request may give both."""
        if one == other:
            return key == other_key
        if one.startswith(UNDERLYING) or other.startswith(UNDERLYING):
            return True
        valid = self._pairs(one, other)
        asked = [PRESENT if isinstance(each, Among) else each for each in (key, other_key)]
        return any(pair in valid for pair in product(*({k, k and PRESENT} for k in asked)))

    def _requested_pairs(self, *names: str) -> set[tuple[Key, ...]]:
        found: set[tuple[Key, ...]] = set()
        for domains in combinations(self._rule, *names):
            options: list[list[Key]] = []
            for name, domain in zip(names, domains, strict=True):
                is_listed = self.by_name[name].kind is Kind.LISTED and not domain.open
                options.append([*domain.values] if is_listed else [PRESENT] * domain.has_values)
                options[-1] += [None] * domain.may_be_absent
            found.update(product(*options))
        return found


def _attribute(slot: Slot, rule: Rule, code_sets: Mapping[str, Node]) -> Feature:
    absent = [] if slot.always else [None]
    if slot.values and (len(slot.values) > _MOST_LISTED or any(n.code_set for n in slot.nodes)):
        classes = _classes(slot.values, code_sets)
        keys = dict.fromkeys(classes.values()) or [PRESENT]
        return Feature(slot.name, Kind.CODE, (*keys, *absent), classes)
    requested = reduce(or_, (each for (each,) in combinations(rule, slot.name)))
    if slot.values or (requested.values and not requested.open):
        return Feature(slot.name, Kind.LISTED, (*(slot.values or requested.values), *absent))
    is_text = all(node.types == ("string",) for node in slot.nodes)
    return Feature(slot.name, Kind.FREE if is_text else Kind.NUMBER, (PRESENT, *absent))


def _classes(values: Iterable[object], code_sets: Mapping[str, Node]) -> dict[object, Among]:
    """Where a code set is made of two others, a rule may tell their values apart."""
    whole = set(values)
    parts = {name: each.enum for name, each in code_sets.items() if each.enum}
    within = {name: each for name, each in parts.items() if whole.issuperset(each)}
    for names in pairs(within, 2):
        classes: dict[object, Among] = {
            value: Among(name) for name in names for value in within[name]
        }
        if len(classes) == len(whole) == sum(len(within[name]) for name in names):
            return classes
    return {}


def _of_underlying(rule: Rule, catalogue: CatalogueSpec) -> Iterator[Feature]:
    """The fields that say what sort of product the underlying is."""
    if not rule.underlying:
        return
    keys: dict[str, list[Key]] = {}
    values = [value for each in rule.derivations for value in each.values.values()]
    for case in (case for value in values for case in value.cases):
        for reference in case.references:
            if (
                reference.kind == "underlying"
                and reference.table
                and reference.table in rule.tables
            ):
                keys[reference.name] = [*rule.tables[reference.table].entries]
        for test in case.condition:
            if test.of_underlying:
                keys.setdefault(test.name, [PRESENT])
    # An enumerated field that is not yet known may well follow its namesake in the underlying.
    own = rule.result.properties["Derived"].properties
    sorts = {e.name for e in values if e.may_be_unknown and e.name in own and own[e.name].enum}
    kind = f"{rule.underlying.kind}."
    others = [e.rule for e in catalogue.products.values() if e.rule and e.label.startswith(kind)]
    derived = {name for each in others for name in each.derivations[-1].paths}
    for name in sorted(sorts & derived if others else sorts):
        keys.setdefault(name, [PRESENT])  # a key that no record has, as the list is open
    for name, each in keys.items():
        yield Feature(UNDERLYING + name, Kind.LISTED, tuple(each))

"""Describes what a learnt rule may depend on: a record's attributes and its underlying's fields."""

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
_MOST_ENUMERATED = 100
"""A longer enumeration is a code set that a template spells out."""


class AnyValue(NamedTuple):
    """A key that matches any value of a code set, or any value at all if no set is named."""

    code_set: str = ""


PRESENT = AnyValue()
Key: TypeAlias = Hashable
"""A value as a condition sees it: the value itself, an `AnyValue`, or None if it is absent."""
KeyCondition: TypeAlias = Mapping[str, frozenset[Key]]
"""The keys that a request may have, for each feature that the condition tests."""


class FeatureKind(Enum):
    """What values a feature takes, which decides how a rule may use it."""

    ENUMERATED = auto()
    """The template lists its values. A learnt rule covers only those that records show."""
    CODE = auto()
    """A value of a code set. A text may copy it, but a condition tests only which set it is in."""
    NUMBER = auto()
    FREE_TEXT = auto()
    """A text such as an ISIN, which names something that only outside data describes."""


@dataclass(frozen=True, eq=False)
class Feature:
    """An attribute, or a field of the underlying, with the keys that a condition can tell apart."""

    name: str
    kind: FeatureKind
    keys: tuple[Key, ...]
    classes: Mapping[object, AnyValue] = field(default_factory=dict)

    def key(self, value: object) -> Key:
        if value is None or self.kind is FeatureKind.ENUMERATED:
            return value
        return self.classes.get(value, PRESENT)


def feature_name(subject: AttributeTest | Reference) -> str:
    """Returns the name of the feature that a test or a reference reads."""
    is_underlying = (
        subject.of_underlying
        if isinstance(subject, AttributeTest)
        else subject.kind == "underlying"
    )
    return UNDERLYING + subject.name if is_underlying else subject.name


def intersect(first: KeyCondition, second: KeyCondition) -> dict[str, frozenset[Key]]:
    """Returns the condition that a request meets when it meets both of these."""
    return {**first, **{name: keys & first.get(name, keys) for name, keys in second.items()}}


class Features:
    """All the features of one product."""

    def __init__(self, rule: Rule, catalogue: CatalogueSpec) -> None:
        self._rule = rule
        self.by_name = {
            slot.name: _attribute_feature(slot, rule, catalogue.code_sets)
            for slot in rule.record
            if slot.kind == "value" and not any(node.is_opaque or node.items for node in slot.nodes)
        }
        self.by_name |= {feature.name: feature for feature in _underlying_features(rule, catalogue)}
        codes = {name for check in rule.checks if check.kind == "upi" for name in check.names}
        self.unread = sorted(codes - {rule.underlying.code} if rule.underlying else codes)
        """The attributes that name a product whose record the rule does not read."""
        self._pairs = cache(self._requested_pairs)

    def versioned(self, version: str) -> list[str]:
        """Returns the attributes that this version always has or never has."""
        slots = self._rule.versions[version]
        names = (name for name in self.by_name if not name.startswith(UNDERLYING))
        return [name for name in names if name not in slots or slots[name].is_required]

    def go_together(self, name: str, key: Key, other_name: str, other_key: Key) -> bool:
        """Whether a valid request may have both of these keys."""
        if name == other_name:
            return key == other_key
        if name.startswith(UNDERLYING) or other_name.startswith(UNDERLYING):
            return True
        valid = self._pairs(name, other_name)
        asked = [PRESENT if isinstance(given, AnyValue) else given for given in (key, other_key)]
        return any(
            pair in valid for pair in product(*({given, given and PRESENT} for given in asked))
        )

    def _requested_pairs(self, *names: str) -> set[tuple[Key, ...]]:
        valid: set[tuple[Key, ...]] = set()
        for domains in combinations(self._rule, *names):
            options: list[list[Key]] = []
            for name, domain in zip(names, domains, strict=True):
                is_enumerated = (
                    self.by_name[name].kind is FeatureKind.ENUMERATED and not domain.unlisted
                )
                options.append([*domain.values] if is_enumerated else [PRESENT] * domain.has_values)
                options[-1] += [None] * domain.may_be_absent
            valid.update(product(*options))
        return valid


def _attribute_feature(slot: Slot, rule: Rule, code_sets: Mapping[str, Node]) -> Feature:
    absent = [] if slot.is_required else [None]
    if slot.values and (
        len(slot.values) > _MOST_ENUMERATED or any(node.code_set for node in slot.nodes)
    ):
        classes = _split_by_code_set(slot.values, code_sets)
        keys = dict.fromkeys(classes.values()) or [PRESENT]
        return Feature(slot.name, FeatureKind.CODE, (*keys, *absent), classes)
    requested = reduce(or_, (domain for (domain,) in combinations(rule, slot.name)))
    if slot.values or (requested.values and not requested.unlisted):
        return Feature(
            slot.name, FeatureKind.ENUMERATED, (*(slot.values or requested.values), *absent)
        )
    is_text = all(node.types == ("string",) for node in slot.nodes)
    return Feature(
        slot.name, FeatureKind.FREE_TEXT if is_text else FeatureKind.NUMBER, (PRESENT, *absent)
    )


def _split_by_code_set(
    values: Iterable[object], code_sets: Mapping[str, Node]
) -> dict[object, AnyValue]:
    """Maps each value to its code set, if the values are exactly those of two separate sets.

    A rule may then treat the two sets differently.
    """
    all_values = set(values)
    parts = {name: code_set.enum for name, code_set in code_sets.items() if code_set.enum}
    subsets = {name: members for name, members in parts.items() if all_values.issuperset(members)}
    for names in pairs(subsets, 2):
        classes: dict[object, AnyValue] = {
            value: AnyValue(name) for name in names for value in subsets[name]
        }
        if len(classes) == len(all_values) == sum(len(subsets[name]) for name in names):
            return classes
    return {}


def _underlying_features(rule: Rule, catalogue: CatalogueSpec) -> Iterator[Feature]:
    """Yields a feature for each field that says what kind of product the underlying is."""
    if not rule.underlying:
        return
    keys: dict[str, list[Key]] = {}
    values = [value for derivation in rule.derivations for value in derivation.values.values()]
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
    # An enumerated field that is not yet known may depend on the underlying's field of that name.
    own_fields = rule.result.properties["Derived"].properties
    unknown_enums = {
        value.name
        for value in values
        if value.may_be_unknown and value.name in own_fields and own_fields[value.name].enum
    }
    kind = f"{rule.underlying.kind}."
    underlying_rules = [
        spec.rule
        for spec in catalogue.products.values()
        if spec.rule and spec.label.startswith(kind)
    ]
    derived = {name for other_rule in underlying_rules for name in other_rule.derivations[-1].paths}
    for name in sorted(unknown_enums & derived if underlying_rules else unknown_enums):
        keys.setdefault(name, [PRESENT])  # No record has this key, so the list stays open.
    for name, feature_keys in keys.items():
        yield Feature(UNDERLYING + name, FeatureKind.ENUMERATED, tuple(feature_keys))

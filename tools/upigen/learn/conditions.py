"""Turns learnt conditions and their evidence into the keys of a case in a rule file."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from .editing import TomlTable
from .features import PRESENT, AnyValue, Feature, FeatureKind, Key, KeyCondition
from .limits import CaseInputs
from .records import RecordTally
from .sampling import Sample
from .search import Variant

_CODES_SHOWN = 3
_Test = tuple[Feature, frozenset[Key]]


def citation(tally: RecordTally) -> TomlTable:
    return {"seen": {"records": tally.records, "codes": tally.codes[:_CODES_SHOWN]}}


def condition_of(case: TomlTable) -> TomlTable:
    return {key: case[key].copy() for key in ("when", "has", "lacks") if key in case}


def tally_of(samples: Iterable[Sample]) -> RecordTally:
    return RecordTally.of(sample.tally for sample in samples)


def value_cases(variant: Variant, inputs: CaseInputs, within: TomlTable) -> Iterator[TomlTable]:
    """Yields a case, with its evidence, for each way in which a sample meets the condition."""
    for alternative in _alternatives(variant.condition, inputs):
        samples = [
            sample
            for sample in variant.samples
            if all(_meets(sample, *test) for test in alternative)
        ]
        if samples:
            tests = [
                (feature, _possible_keys(feature, keys, alternative, samples, inputs))
                for feature, keys in alternative
            ]
            yield _as_case(tests, within) | {"value": variant.text} | citation(tally_of(samples))


def case_conditions(
    condition: KeyCondition, inputs: CaseInputs, within: TomlTable
) -> Iterator[TomlTable]:
    """Yields the conditions of the cases that together state this one, each narrowing `within`."""
    return (_as_case(alternative, within) for alternative in _alternatives(condition, inputs))


def intersect_all(conditions: Sequence[KeyCondition], inputs: CaseInputs) -> KeyCondition:
    """Returns the condition that a request meets when it meets all of these.

    One value of an open attribute counts as narrower than its code set, although it is not among
    the feature's keys.
    """
    result: dict[str, frozenset[Key]] = {}
    for name, keys in (pair for condition in conditions for pair in condition.items()):
        feature, earlier = inputs.features.by_name[name], result.get(name, keys)
        result[name] = frozenset(
            key
            for key in keys | earlier
            if all(
                key in allowed or _is_covered(key, feature, allowed) for allowed in (keys, earlier)
            )
        )
    return result


def _is_covered(value: Key, feature: Feature, keys: frozenset[Key]) -> bool:
    """Whether one of the keys stands for a set of values that includes this one."""
    if value is None or isinstance(value, AnyValue):
        return False
    return feature.key(value) in keys or keys.issuperset(set(feature.keys) - {None})


def _meets(sample: Sample, feature: Feature, keys: frozenset[Key]) -> bool:
    value = sample.record.values[feature.name]
    return value in keys or _is_covered(value, feature, keys)


def _possible_keys(
    feature: Feature,
    keys: frozenset[Key],
    alternative: Sequence[_Test],
    samples: Sequence[Sample],
    inputs: CaseInputs,
) -> frozenset[Key]:
    """Drops the enumerated values that no request can have along with the other tests."""
    if feature.kind is not FeatureKind.ENUMERATED or _allows_any(feature, keys):
        return keys
    sampled = {sample.record.values[feature.name] for sample in samples}
    others = [
        {other_feature.name: other_keys}
        for other_feature, other_keys in alternative
        if other_feature is not feature and other_feature.kind is FeatureKind.ENUMERATED
    ]
    return frozenset(
        key
        for key in keys
        if key in sampled
        or all(
            inputs.is_possible(other_test | {feature.name: frozenset([key])})
            for other_test in others
        )
    )


def _alternatives(condition: KeyCondition, inputs: CaseInputs) -> Iterator[tuple[_Test, ...]]:
    """Splits a condition into alternatives, each a list of tests that one case can state."""
    features = (feature for feature in inputs.all_features if feature.name in condition)
    limited = (
        feature for feature in features if not condition[feature.name].issuperset(feature.keys)
    )
    return product(*(list(_tests(feature, condition[feature.name])) for feature in limited))


def _tests(feature: Feature, keys: frozenset[Key]) -> Iterator[_Test]:
    present = keys - {None}
    if _allows_any(feature, present):
        yield feature, present
    else:
        sets = [key for key in feature.keys if key in keys and isinstance(key, AnyValue)]
        yield from ((feature, frozenset([code_set])) for code_set in sets)
        if values := present.difference(sets):
            yield feature, values
    if None in keys:
        yield feature, frozenset([None])


def _allows_any(feature: Feature, keys: frozenset[Key]) -> bool:
    """Whether the keys allow every value that the feature can have when it is present."""
    return PRESENT in keys or (len(keys) > 1 and keys.issuperset(set(feature.keys) - {None}))


def _as_case(alternative: Iterable[_Test], within: TomlTable) -> TomlTable:
    """Adds the tests to the `when`, `has` and `lacks` of `within`, and returns a copy."""
    case = condition_of(within)
    for feature, keys in alternative:
        if None in keys or _allows_any(feature, keys):
            names = case.setdefault("lacks" if None in keys else "has", [])
            if feature.name not in names:
                names.append(feature.name)
        else:
            case.setdefault("when", {})[feature.name] = _when_value(feature, keys)
    return condition_of(case)


def _when_value(feature: Feature, keys: frozenset[Key]) -> Any:
    values = [key for key in feature.keys if key in keys]
    first, *others = values + sorted(keys.difference(values), key=str)
    if isinstance(first, AnyValue):
        return {"in": first.code_set}
    return [first, *others] if others else first

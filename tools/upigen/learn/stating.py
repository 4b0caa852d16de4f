"""Conditions and evidence as a rule file states them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from .editing import Stated
from .evidence import Sample
from .features import PRESENT, Among, Condition, Feature, Key, Kind
from .limits import Ground
from .records import Tally
from .search import Entry

_CODES_SHOWN = 3
_Test = tuple[Feature, frozenset[Key]]


def seen(tally: Tally) -> Stated:
    return {"seen": {"records": tally.records, "codes": tally.codes[:_CODES_SHOWN]}}


def condition_of(case: Stated) -> Stated:
    return {key: case[key].copy() for key in ("when", "has", "lacks") if key in case}


def tally_of(samples: Iterable[Sample]) -> Tally:
    return Tally.of(each.tally for each in samples)


def valued(entry: Entry, ground: Ground, within: Stated) -> Iterator[Stated]:
    """A case, with its evidence, for each way of meeting the condition that some sample takes."""
    for way in _ways(entry.condition, ground):
        samples = [s for s in entry.samples if all(_meets(s, *each) for each in way)]
        if samples:
            tests = [(each, _possible(each, keys, way, samples, ground)) for each, keys in way]
            yield _stated(tests, within) | {"value": entry.text} | seen(tally_of(samples))


def conditions(condition: Condition, ground: Ground, within: Stated) -> Iterator[Stated]:
    """It may take several cases to state one. `within` is a case that it narrows."""
    return (_stated(way, within) for way in _ways(condition, ground))


def narrowed(all_of: Sequence[Condition], ground: Ground) -> Condition:
    """One value of an open attribute is narrower than its code set, though not among its keys."""
    result: dict[str, frozenset[Key]] = {}
    for name, keys in (pair for condition in all_of for pair in condition.items()):
        feature, earlier = ground.features.by_name[name], result.get(name, keys)
        result[name] = frozenset(
            key
            for key in keys | earlier
            if all(key in each or _is_in(key, feature, each) for each in (keys, earlier))
        )
    return result


def _is_in(value: Key, feature: Feature, keys: frozenset[Key]) -> bool:
    if value is None or isinstance(value, Among):
        return False
    return feature.key(value) in keys or keys.issuperset(set(feature.keys) - {None})


def _meets(sample: Sample, feature: Feature, keys: frozenset[Key]) -> bool:
    value = sample.row.values[feature.name]
    return value in keys or _is_in(value, feature, keys)


def _possible(
    feature: Feature,
    keys: frozenset[Key],
    way: Sequence[_Test],
    samples: Sequence[Sample],
    ground: Ground,
) -> frozenset[Key]:
    """Without the listed values that no request has along with the other tests."""
    if feature.kind is not Kind.LISTED or _is_any(feature, keys):
        return keys
    shown = {each.row.values[feature.name] for each in samples}
    others = [
        {each.name: own} for each, own in way if each is not feature and each.kind is Kind.LISTED
    ]
    return frozenset(
        key
        for key in keys
        if key in shown
        or all(ground.may_meet(e | {feature.name: frozenset([key])}) for e in others)
    )


def _ways(condition: Condition, ground: Ground) -> Iterator[tuple[_Test, ...]]:
    """Each is a run of tests that one case can state."""
    features = (each for each in ground.all if each.name in condition)
    limited = (each for each in features if not condition[each.name].issuperset(each.keys))
    return product(*(list(_tests(each, condition[each.name])) for each in limited))


def _tests(feature: Feature, keys: frozenset[Key]) -> Iterator[_Test]:
    present = keys - {None}
    if _is_any(feature, present):
        yield feature, present
    else:
        sets = [key for key in feature.keys if key in keys and isinstance(key, Among)]
        yield from ((feature, frozenset([each])) for each in sets)
        if values := present.difference(sets):
            yield feature, values
    if None in keys:
        yield feature, frozenset([None])


def _is_any(feature: Feature, keys: frozenset[Key]) -> bool:
    return PRESENT in keys or (len(keys) > 1 and keys.issuperset(set(feature.keys) - {None}))


def _stated(way: Iterable[_Test], within: Stated) -> Stated:
    stated = condition_of(within)
    for feature, keys in way:
        if None in keys or _is_any(feature, keys):
            names = stated.setdefault("lacks" if None in keys else "has", [])
            if feature.name not in names:
                names.append(feature.name)
        else:
            stated.setdefault("when", {})[feature.name] = _wanted(feature, keys)
    return condition_of(stated)


def _wanted(feature: Feature, keys: frozenset[Key]) -> Any:
    values = [key for key in feature.keys if key in keys]
    first, *others = values + sorted(keys.difference(values), key=str)
    if isinstance(first, Among):
        return {"in": first.code_set}
    return [first, *others] if others else first

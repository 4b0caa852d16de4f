"""Finds where a learnt rule must stop: at values that no record shows, and at ambiguities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

from .features import Feature, FeatureKind, Features, Key, KeyCondition, intersect
from .sampling import Sample
from .segmenting import Segment, Selector, condition_for, keys_of

_MOST_DOUBLINGS = 2
_SHORTEST_WORD = 3


@dataclass(frozen=True)
class CaseInputs:
    """The requests that reach one case of a rule."""

    features: Features
    possible_keys: Mapping[str, Sequence[Key]]
    """For each feature (an input that a rule can test), the keys that it may have in those
    requests. A key is a value, or None for absent."""
    pinned: frozenset[str]
    """The code-set or free-text attributes that the case tests for particular values."""

    @property
    def all_features(self) -> list[Feature]:
        return [self.features.by_name[name] for name in self.possible_keys]

    def is_possible(self, condition: KeyCondition) -> bool:
        """Whether a valid request may meet the condition, judging by pairs of attributes."""
        return all(condition.values()) and all(
            any(
                self.features.go_together(name, key, other_name, other_key)
                for key in keys
                for other_key in other_keys
            )
            for (name, keys), (other_name, other_keys) in combinations(condition.items(), 2)
        )


class Ambiguity(NamedTuple):
    """Requests for which two explanations of the records give different texts."""

    condition: KeyCondition
    chosen: str
    """What the learnt rule depends on, usually an attribute's name."""
    rival: str
    """What would explain the records equally well."""


class Limits(NamedTuple):
    """The keys that a rule is confined to, and the conditions under which it does not apply."""

    bounds: dict[str, frozenset[Key]]
    exceptions: list[KeyCondition]


def limits_of(inputs: CaseInputs, samples: Sequence[Sample], handled: set[str]) -> Limits:
    """Confines a rule to the keys that the samples show.

    The `handled` features are left out, because the rule's own cases already test them.
    """
    seen_keys: dict[str, frozenset[Key]] = {}
    unseen: dict[str, frozenset[Key]] = {}
    for feature in inputs.all_features:
        name = feature.name
        sampled = frozenset(Selector(feature).key(sample) for sample in samples)
        if missing := [key for key in inputs.possible_keys[name] if key not in sampled]:
            unseen[name] = frozenset(
                key
                for key in missing
                if all(
                    inputs.is_possible({earlier: earlier_keys, name: frozenset([key])})
                    for earlier, earlier_keys in seen_keys.items()
                )
            )
            seen_keys[name] = sampled
    bounds = {
        name: keys for name, keys in seen_keys.items() if unseen[name] and name not in handled
    }
    # One case cannot say "absent, or one of these", so each such bound doubles the cases.
    # If a bound excludes fewer values than it allows, an exception for those is shorter.
    mixed = [name for name, keys in bounds.items() if None in keys and len(keys) > 1]
    excepted = [name for name in mixed if len(unseen[name]) < len(bounds[name]) - 1]
    excepted = excepted if len(mixed) - len(excepted) <= _MOST_DOUBLINGS else mixed
    kept = {name: keys for name, keys in bounds.items() if name not in excepted}
    return Limits(kept, [{name: unseen[name]} for name in excepted])


def correlation_ambiguities(
    segment: Segment, selectors: Sequence[Selector], inputs: CaseInputs, samples: Sequence[Sample]
) -> Iterator[Ambiguity]:
    """Finds the requests for which another attribute might change the segment's text.

    A segment is one piece of a derived text. The other attribute might decide it alone, or together
    with the attributes chosen for it. A pair of their values is safe only if a record has both, or
    if a series of records connects them, each sharing a value with the next.
    """
    names = [selector.feature.name for selector in segment.selectors]
    keys = [keys_of(segment.selectors, sample) for sample in samples]
    for selector in selectors:
        rival = selector.feature.name
        if selector.is_presence or rival in names:
            continue
        linked = _linked_values(set(zip(keys, map(selector.key, samples), strict=True)))
        all_values = frozenset().union(*linked.values())
        for key in dict.fromkeys(keys):
            condition = condition_for(segment.selectors, key)
            unlinked = (frozenset([value]) for value in all_values - linked[key])
            if values := [
                candidate
                for candidate in unlinked
                if inputs.is_possible(condition | {rival: candidate})
            ]:
                yield Ambiguity(condition | {rival: frozenset().union(*values)}, names[-1], rival)


def rival_ambiguities(
    segment: Segment, inputs: CaseInputs, samples: Sequence[Sample]
) -> Iterator[Ambiguity]:
    """Finds the requests to which a rival pair of attributes gives another text, or none."""

    def table(selectors: Sequence[Selector]) -> dict[tuple[Key, ...], str]:
        keys = (keys_of(selectors, sample) for sample in samples)
        return dict(zip(keys, segment.texts, strict=True))

    chosen_table = table(segment.selectors)
    for selectors in segment.rivals:
        rival_table = table(selectors)
        names = " and ".join(selector.feature.name for selector in selectors)
        for keys in product(*map(dict.fromkeys, zip(*rival_table, strict=True))):
            differing = [
                condition_for(segment.selectors, key)
                for key, text in chosen_table.items()
                if text != rival_table.get(keys)
            ]
            for chosen_condition in differing if keys in rival_table else [{}]:
                disputed = intersect(condition_for(selectors, keys), chosen_condition)
                if inputs.is_possible(disputed):
                    yield Ambiguity(disputed, segment.selectors[0].feature.name, names)


def order_ambiguities(
    disputed: Iterable[Mapping[Selector, Key]], inputs: CaseInputs
) -> Iterator[Ambiguity]:
    """Finds the requests whose text would change if it were split into pieces differently."""
    for keys in disputed:
        tests: list[KeyCondition] = [
            {selector.feature.name: selector.covered(key)} for selector, key in keys.items()
        ]
        if inputs.is_possible(condition := reduce(intersect, tests)):
            yield Ambiguity(condition, f"one order of {' and '.join(condition)}", "another")


def drop_unreachable(
    ambiguities: Iterable[Ambiguity], inputs: CaseInputs, samples: Sequence[Sample]
) -> Iterator[Ambiguity]:
    """Drops the ambiguities that a request can meet only with a value that no sample shows."""
    enumerated = [
        feature for feature in inputs.all_features if feature.kind is FeatureKind.ENUMERATED
    ]
    seen_keys = {
        feature.name: {frozenset([sample.record.values[feature.name]]) for sample in samples}
        for feature in enumerated
    }
    for ambiguity in ambiguities:
        condition = ambiguity.condition
        others = (name for name in seen_keys if name not in condition)
        if all(
            any(inputs.is_possible({**condition, name: key}) for key in seen_keys[name])
            for name in others
        ):
            yield ambiguity


def merge_ambiguities(ambiguities: Iterable[Ambiguity]) -> list[Ambiguity]:
    """Merges ambiguities that differ in one attribute into one with a list of values."""
    kept: list[Ambiguity] = []
    for ambiguity in ambiguities:
        condition = ambiguity.condition
        for index, (earlier, chosen, rival) in enumerate(kept):
            differing = [name for name in condition if earlier.get(name) != condition[name]]
            if earlier.keys() == condition.keys() and len(differing) < 2:
                wider = {name: earlier[name] | condition[name] for name in differing}
                kept[index] = Ambiguity({**earlier, **wider}, chosen, rival)
                break
        else:
            kept.append(ambiguity)
    return kept


def _linked_values(pairs: set[tuple[tuple[Key, ...], Key]]) -> dict[tuple[Key, ...], set[Key]]:
    """Maps each key to the values that a chain of pairs leads to."""
    direct: dict[tuple[Key, ...], set[Key]] = {}
    for key, value in pairs:
        direct.setdefault(key, set()).add(value)
    groups: list[set[Key]] = []
    for values in direct.values():
        touched = [group for group in groups if group & values]
        groups = [group for group in groups if not group & values] + [values.union(*touched)]
    return {
        key: next(group for group in groups if group & values) for key, values in direct.items()
    }


def single_value_rivals(
    segment: Segment, inputs: CaseInputs, samples: Sequence[Sample]
) -> Iterator[tuple[str, str, Key]]:
    """Finds which of a segment's two texts occurs just when a code-set attribute has one value.

    Each item is the text, the attribute's name and that value.
    """
    texts = list(dict.fromkeys(segment.texts))
    for feature in inputs.all_features if len(texts) == 2 else ():
        for text in texts if feature.kind is FeatureKind.CODE else ():
            with_text = [
                sample
                for sample, sample_text in zip(samples, segment.texts, strict=True)
                if sample_text == text
            ]
            values = {sample.record.values[feature.name] for sample in with_text}
            if len(values) == 1 and sum(sample.tally.records for sample in with_text) > 1:
                (value,) = values
                with_value = sum(sample.record.values[feature.name] == value for sample in samples)
                if value is not None and with_value == len(with_text):
                    yield text, feature.name, value


def possible_sources(
    segment: Segment, inputs: CaseInputs, samples: Sequence[Sample]
) -> list[Feature]:
    """Returns the open attributes that the segment's texts may really come from.

    Either each value of such an attribute has a text of its own, or each value contains its text.
    """
    sources = []
    for feature in inputs.all_features if segment.selectors else ():
        values = [sample.record.values[feature.name] for sample in samples]
        pairs = set(zip(values, segment.texts, strict=True))
        is_open = feature.kind in (FeatureKind.CODE, FeatureKind.FREE_TEXT) and None not in values
        is_one_to_one = len(pairs) == len(set(values)) == len(set(segment.texts))
        if is_open and (is_one_to_one or all(_contains(value, text) for value, text in pairs)):
            sources.append(feature)
    return sources


def _contains(value: object, text: str) -> bool:
    part = text.strip().casefold()
    return len(part) >= _SHORTEST_WORD and part in str(value).casefold()

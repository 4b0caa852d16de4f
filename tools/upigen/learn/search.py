"""Finds the simplest rule that gives every sample's text, and the requests it leaves ambiguous."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from .features import UNDERLYING, FeatureKind, Key, KeyCondition
from .limits import (
    Ambiguity,
    CaseInputs,
    correlation_ambiguities,
    drop_unreachable,
    merge_ambiguities,
    order_ambiguities,
    possible_sources,
    rival_ambiguities,
    single_value_rivals,
)
from .masking import marked_in
from .sampling import Sample
from .segmenting import Segment, Segmenter, Selector, condition_for, keys_of, varying_selectors

_MOST_AMBIGUITIES = 12
_MOST_CASES = 24
_MOST_TWINS = 4
_MOST_BRANCHES = 4
_FEWEST_IN_A_BRANCH = 6
_COST_OF_A_BRANCH = 3


class NoRuleError(Exception):
    """No rule can be learnt. The message says why, and the report ends a sentence with it."""


class UnfitError(NoRuleError):
    """No simple formula fits all the samples, though one for each branch still might."""

    def __init__(self) -> None:
        super().__init__("no simple rule gives every record's text")


class AmbiguityError(NoRuleError):
    """The texts may depend on either of two things, and the records do not show which."""

    def __init__(self, chosen: str, rival: str) -> None:
        super().__init__(f"the records do not tell {chosen} from {rival}")


class DisagreementError(NoRuleError):
    """Samples that no condition can tell apart have different texts."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        super().__init__("records of one sort have different texts")
        self.samples = samples


class Variant(NamedTuple):
    """The text that a part has under one condition, with the samples that show it."""

    condition: KeyCondition
    text: str
    samples: Sequence[Sample]


class FormulaPart(NamedTuple):
    """A segment as a rule will state it: its selectors, and its text under each condition."""

    selectors: Sequence[Selector]
    variants: Sequence[Variant]


@dataclass(frozen=True)
class Formula:
    """A sequence of parts that gives the text of some samples."""

    samples: Sequence[Sample]
    parts: Sequence[FormulaPart]
    names: Sequence[str]
    """The attributes that marks in the texts stand for."""
    ambiguities: Sequence[Ambiguity]
    cost: float
    scope: KeyCondition
    """The condition that separates its samples from those of the rule's other formulas."""


def find_formulas(samples: Sequence[Sample], inputs: CaseInputs) -> list[Formula]:
    """Returns one formula for all the samples, or one for each value of an attribute.

    Raises `NoRuleError` if neither fits.
    """
    selectors = varying_selectors(inputs.all_features, samples)
    try:
        single = [_fit_formula(samples, inputs)]
    except UnfitError:
        if rules := list(_branched_formulas(samples, selectors, inputs)):
            return min(rules, key=_cost)
        raise
    if any(map(_is_repetitive, single[0].parts)):
        return min([single, *_branched_formulas(samples, selectors, inputs)], key=_cost)
    return single


def _cost(rule: Sequence[Formula]) -> float:
    return sum(formula.cost + _COST_OF_A_BRANCH for formula in rule)


def _is_repetitive(part: FormulaPart) -> bool:
    """Whether the part depends on several attributes, yet many combinations give the same text."""
    texts = {variant.text for variant in part.variants}
    return len(part.selectors) > 1 and len(part.variants) > len(texts) + 1


def _branched_formulas(
    samples: Sequence[Sample], selectors: Sequence[Selector], inputs: CaseInputs
) -> Iterator[list[Formula]]:
    """Yields the formulas for each selector that splits the samples into branches that fit."""
    for selector in selectors:
        groups: dict[Key, list[Sample]] = {}
        for sample in samples:
            groups.setdefault(selector.key(sample), []).append(sample)
        sizes = [sum(sample.tally.records for sample in group) for group in groups.values()]
        if len(groups) <= _MOST_BRANCHES and min(sizes) >= _FEWEST_IN_A_BRANCH:
            with suppress(NoRuleError):
                yield [
                    replace(
                        _fit_formula(group, inputs),
                        scope={selector.feature.name: selector.covered(key)},
                    )
                    for key, group in groups.items()
                ]


def _fit_formula(samples: Sequence[Sample], inputs: CaseInputs) -> Formula:
    selectors = varying_selectors(inputs.all_features, samples)
    segmenters = [
        Segmenter(samples, names, selectors) for names in _copy_candidates(samples, inputs)
    ]
    if not any(segmenter.is_consistent for segmenter in segmenters):
        raise DisagreementError(_disagreeing(samples, segmenters[-1].masked_texts, selectors))
    attempts = [
        (segmenter.simplest(), segmenter.names)
        for segmenter in segmenters
        if segmenter.is_consistent
    ]
    fitting = [(segmentation, names) for segmentation, names in attempts if segmentation]
    if not fitting:
        raise UnfitError
    (cost, segments, disputed), names = min(fitting, key=lambda pair: pair[0].cost)
    parts, ambiguities = [], list(order_ambiguities(disputed, inputs))
    for segment in segments:
        part, part_ambiguities = _to_part(segment, names, samples, inputs)
        parts.append(part)
        ambiguities += part_ambiguities
        if segment.selectors:
            ambiguities += correlation_ambiguities(segment, selectors, inputs, samples)
            ambiguities += rival_ambiguities(segment, inputs, samples)
    reachable = drop_unreachable(ambiguities, inputs, samples)
    # Merging on one attribute can make conditions mergeable on another, so it is done twice.
    ambiguities = merge_ambiguities(merge_ambiguities(reachable))
    if len(ambiguities) > min(_MOST_AMBIGUITIES, sum(sample.tally.records for sample in samples)):
        raise AmbiguityError(ambiguities[0].chosen, ambiguities[0].rival)
    return Formula(samples, parts, names, ambiguities, cost + len(ambiguities), {})


def _copy_candidates(samples: Sequence[Sample], inputs: CaseInputs) -> Iterator[list[str]]:
    """Yields the attributes that the texts may copy, without and then with enumerated ones."""

    def copied_values(name: str) -> set[str]:
        values = ((sample.record.values.get(name), sample.text) for sample in samples)
        return {value for value, text in values if isinstance(value, str) and value in text}

    names = [
        feature.name
        for feature in inputs.all_features
        if feature.kind in (FeatureKind.CODE, FeatureKind.FREE_TEXT)
    ]
    for name in samples[0].record.values:
        is_underlying_text = name.startswith(UNDERLYING) and name not in inputs.possible_keys
        if not is_underlying_text or len(copied_values(name)) < 2:
            continue
        if all(sample.record.values.get(name, "\0") in sample.text for sample in samples):
            names.append(name)
    yield names
    enumerated = (
        feature
        for feature in inputs.all_features
        if feature.kind is FeatureKind.ENUMERATED and not feature.name.startswith(UNDERLYING)
    )
    if copied := [feature.name for feature in enumerated if len(copied_values(feature.name)) > 1]:
        yield names + copied


def _disagreeing(
    samples: Sequence[Sample], texts: list[str], selectors: list[Selector]
) -> list[Sample]:
    by_keys: dict[tuple[Key, ...], dict[str, list[Sample]]] = {}
    for sample, text in zip(samples, texts, strict=True):
        by_keys.setdefault(keys_of(selectors, sample), {}).setdefault(text, []).append(sample)
    groups = [
        group for by_text in by_keys.values() if len(by_text) > 1 for group in by_text.values()
    ]
    return [sample for group in groups for sample in group]


def _to_part(
    segment: Segment, names: Sequence[str], samples: Sequence[Sample], inputs: CaseInputs
) -> tuple[FormulaPart, list[Ambiguity]]:
    """Turns a segment into a part, and returns it with the ambiguities that this reveals."""
    by_key: dict[tuple[tuple[Key, ...], str], list[Sample]] = {}
    by_text: dict[str, list[Sample]] = {}
    for sample, text in zip(samples, segment.texts, strict=True):
        by_key.setdefault((keys_of(segment.selectors, sample), text), []).append(sample)
        by_text.setdefault(text, []).append(sample)
    to_fix = {
        text: _attributes_to_fix(marked_in(text, names), text_samples, inputs)
        for text, text_samples in by_text.items()
    }
    for feature in possible_sources(segment, inputs, samples):
        if feature.kind is FeatureKind.FREE_TEXT or len(by_text) > _MOST_TWINS:
            raise AmbiguityError(segment.selectors[0].feature.name, feature.name)
        to_fix = {text: [*fixed_names, feature.name] for text, fixed_names in to_fix.items()}
    rivals = list(single_value_rivals(segment, inputs, samples))
    variants = []
    ambiguities: list[Ambiguity] = []
    ordered = sorted(by_key.items(), key=lambda item: _rank(segment, item[0][0]))
    for (key, text), key_samples in ordered:
        condition = condition_for(segment.selectors, key)
        fixed_names = to_fix[text] + [name for rival_text, name, _ in rivals if rival_text == text]
        groups: dict[tuple[Key, ...], list[Sample]] = {}
        for sample in key_samples:
            values = tuple(sample.record.values[name] for name in fixed_names)
            groups.setdefault(values, []).append(sample)
        for values, group in groups.items():
            fixed = {
                name: frozenset([value]) for name, value in zip(fixed_names, values, strict=True)
            }
            variants.append(Variant(condition | fixed, text, group))
        for rival_text, name, value in rivals:
            if rival_text != text:
                disputed = {**condition, name: frozenset([value])}
                ambiguities.append(Ambiguity(disputed, segment.selectors[0].feature.name, name))
    if len(segment.selectors) > 1 and len(by_text) > _MOST_CASES:
        raise UnfitError
    return FormulaPart(segment.selectors, variants), ambiguities


def _rank(segment: Segment, keys: Sequence[Key]) -> list[int]:
    """Returns a sort key that follows the template's order of values, with absence last."""
    known = (selector.feature.keys for selector in segment.selectors)
    return [
        order.index(key) if key in order else -1 for order, key in zip(known, keys, strict=True)
    ]


def _attributes_to_fix(
    copied: Sequence[str], samples: Sequence[Sample], inputs: CaseInputs
) -> list[str]:
    """Returns the attributes that must keep their sampled values, for a text that copies some.

    A copy applies to new values once the attribute has varied, unless it has a twin: another
    attribute that always had the same value.
    """
    fixed_names = []
    for name in copied:
        values = [sample.record.values[name] for sample in samples]
        twins = [
            candidate
            for candidate in samples[0].record.values
            if candidate != name
            and all(
                sample.record.values.get(candidate) == sample.record.values[name]
                for sample in samples
            )
        ]
        if len(set(values)) > 1 and not twins:
            continue
        if len(set(values)) > _MOST_TWINS or not inputs.possible_keys.keys() >= {name, *twins}:
            raise AmbiguityError(name, twins[0] if twins else "fixed text")
        fixed_names += [name, *twins]
    return list(dict.fromkeys(fixed_names))

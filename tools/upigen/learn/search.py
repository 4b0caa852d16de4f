"""Finds the simplest rule that gives every sample's text, with the limits of what they show."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from .evidence import Sample
from .features import UNDERLYING, Condition, Key, Kind
from .limits import (
    Ambiguity,
    Ground,
    against_rivals,
    cut_otherwise,
    joined,
    moved_together,
    one_for_one,
    singled_out,
    within_reach,
)
from .masking import marked_in
from .pieces import Piece, Segmenter, View, condition_for, keys_of, views_of

_MOST_AMBIGUITIES = 12
_MOST_CASES = 24
_MOST_TWINS = 4
_MOST_BRANCHES = 4
_FEWEST_IN_A_BRANCH = 6
_COST_OF_A_BRANCH = 3


class NoRuleError(Exception):
    """Says why, in words that end a sentence."""


class UnfitError(NoRuleError):
    def __init__(self) -> None:
        super().__init__("no simple rule gives every record's text")


class AmbiguityError(NoRuleError):
    """The texts may depend on either of two things, and the records do not show which."""

    def __init__(self, chosen: str, rival: str) -> None:
        super().__init__(f"the records do not tell {chosen} from {rival}")


class DisagreementError(NoRuleError):
    def __init__(self, samples: Sequence[Sample]) -> None:
        super().__init__("records of one sort have different texts")
        self.samples = samples


class Entry(NamedTuple):
    """What a piece is under one condition."""

    condition: Condition
    text: str
    samples: Sequence[Sample]


class Part(NamedTuple):
    views: Sequence[View]
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Formula:
    """A run of pieces that gives the text of some samples."""

    samples: Sequence[Sample]
    parts: Sequence[Part]
    names: Sequence[str]
    """The attributes that marks in the texts stand for."""
    ambiguities: Sequence[Ambiguity]
    cost: float
    scope: Condition
    """What tells its samples from those of the rule's other formulas."""


def formulas(samples: Sequence[Sample], ground: Ground) -> list[Formula]:
    """One, or one for each value of an attribute. Raises `NoRuleError`."""
    views = views_of(ground.all, samples)
    try:
        whole = [_formula(samples, ground)]
    except UnfitError:
        if rules := list(_by_cases(samples, views, ground)):
            return min(rules, key=_cost)
        raise
    if any(map(_is_long_winded, whole[0].parts)):
        return min([whole, *_by_cases(samples, views, ground)], key=_cost)
    return whole


def _cost(rule: Sequence[Formula]) -> float:
    return sum(each.cost + _COST_OF_A_BRANCH for each in rule)


def _is_long_winded(part: Part) -> bool:
    """Several attributes settle it, and yet many of their combinations give the same."""
    return len(part.views) > 1 and len(part.entries) > len({each.text for each in part.entries}) + 1


def _by_cases(
    samples: Sequence[Sample], views: Sequence[View], ground: Ground
) -> Iterator[list[Formula]]:
    for view in views:
        groups: dict[Key, list[Sample]] = {}
        for sample in samples:
            groups.setdefault(view.key(sample), []).append(sample)
        sizes = [sum(each.tally.records for each in group) for group in groups.values()]
        if len(groups) <= _MOST_BRANCHES and min(sizes) >= _FEWEST_IN_A_BRANCH:
            with suppress(NoRuleError):
                yield [
                    replace(_formula(group, ground), scope={view.feature.name: view.covered(key)})
                    for key, group in groups.items()
                ]


def _formula(samples: Sequence[Sample], ground: Ground) -> Formula:
    views = views_of(ground.all, samples)
    segmenters = [Segmenter(samples, names, views) for names in _copied(samples, ground)]
    if not any(each.is_consistent for each in segmenters):
        raise DisagreementError(_disagreeing(samples, segmenters[-1].masked, views))
    found = [(each.simplest(), each.names) for each in segmenters if each.is_consistent]
    fitting = [(each, names) for each, names in found if each]
    if not fitting:
        raise UnfitError
    (cost, pieces, disputed), names = min(fitting, key=lambda pair: pair[0].cost)
    parts, ambiguities = [], list(cut_otherwise(disputed, ground))
    for piece in pieces:
        part, more = _part(piece, names, samples, ground)
        parts.append(part)
        ambiguities += more
        if piece.views:
            ambiguities += moved_together(piece, views, ground, samples)
            ambiguities += against_rivals(piece, ground, samples)
    ambiguities = joined(joined(within_reach(ambiguities, ground, samples)))
    if len(ambiguities) > min(_MOST_AMBIGUITIES, sum(each.tally.records for each in samples)):
        raise AmbiguityError(ambiguities[0].chosen, ambiguities[0].rival)
    return Formula(samples, parts, names, ambiguities, cost + len(ambiguities), {})


def _copied(samples: Sequence[Sample], ground: Ground) -> Iterator[list[str]]:
    """The attributes that texts may hold as they are: without enumerated ones, and with them."""

    def held(name: str) -> set[str]:
        values = ((each.row.values.get(name), each.text) for each in samples)
        return {value for value, text in values if isinstance(value, str) and value in text}

    names = [each.name for each in ground.all if each.kind in (Kind.CODE, Kind.FREE)]
    for name in samples[0].row.values:
        is_whole_text = name.startswith(UNDERLYING) and name not in ground.keys
        if not is_whole_text or len(held(name)) < 2:
            continue
        if all(s.row.values.get(name, "\0") in s.text for s in samples):
            names.append(name)
    yield names
    own = (e for e in ground.all if e.kind is Kind.LISTED and not e.name.startswith(UNDERLYING))
    if listed := [each.name for each in own if len(held(each.name)) > 1]:
        yield names + listed


def _disagreeing(samples: Sequence[Sample], texts: list[str], views: list[View]) -> list[Sample]:
    sorts: dict[tuple[Key, ...], dict[str, list[Sample]]] = {}
    for sample, text in zip(samples, texts, strict=True):
        sorts.setdefault(keys_of(views, sample), {}).setdefault(text, []).append(sample)
    groups = [group for each in sorts.values() if len(each) > 1 for group in each.values()]
    return [sample for group in groups for sample in group]


def _part(
    piece: Piece, names: Sequence[str], samples: Sequence[Sample], ground: Ground
) -> tuple[Part, list[Ambiguity]]:
    by_key: dict[tuple[tuple[Key, ...], str], list[Sample]] = {}
    by_text: dict[str, list[Sample]] = {}
    for sample, text in zip(samples, piece.texts, strict=True):
        by_key.setdefault((keys_of(piece.views, sample), text), []).append(sample)
        by_text.setdefault(text, []).append(sample)
    ties = {text: _ties(marked_in(text, names), some, ground) for text, some in by_text.items()}
    for feature in one_for_one(piece, ground, samples):
        if feature.kind is Kind.FREE or len(by_text) > _MOST_TWINS:
            raise AmbiguityError(piece.views[0].feature.name, feature.name)
        ties = {text: [*tied, feature.name] for text, tied in ties.items()}
    rivals = list(singled_out(piece, ground, samples))
    entries = []
    ambiguities: list[Ambiguity] = []
    for (key, text), some in sorted(by_key.items(), key=lambda each: _rank(piece, each[0][0])):
        condition = condition_for(piece.views, key)
        tied = ties[text] + [name for own, name, _ in rivals if own == text]
        groups: dict[tuple[Key, ...], list[Sample]] = {}
        for sample in some:
            groups.setdefault(tuple(sample.row.values[name] for name in tied), []).append(sample)
        for values, group in groups.items():
            pinned = {name: frozenset([value]) for name, value in zip(tied, values, strict=True)}
            entries.append(Entry(condition | pinned, text, group))
        for own, name, value in rivals:
            if own != text:
                disputed = {**condition, name: frozenset([value])}
                ambiguities.append(Ambiguity(disputed, piece.views[0].feature.name, name))
    if len(piece.views) > 1 and len(by_text) > _MOST_CASES:
        raise UnfitError
    return Part(piece.views, entries), ambiguities


def _rank(piece: Piece, keys: Sequence[Key]) -> list[int]:
    """In the template's order of values, with absence last."""
    known = (view.feature.keys for view in piece.views)
    return [each.index(key) if key in each else -1 for each, key in zip(known, keys, strict=True)]


def _ties(copied: Sequence[str], samples: Sequence[Sample], ground: Ground) -> list[str]:
    """The attributes that must keep to the samples' values, for a text that copies some.

    A copy carries over to other values once it has varied, unless another always had its value.
    """
    tied = []
    for name in copied:
        values = [each.row.values[name] for each in samples]
        twins = [
            other
            for other in samples[0].row.values
            if other != name and all(s.row.values.get(other) == s.row.values[name] for s in samples)
        ]
        if len(set(values)) > 1 and not twins:
            continue
        if len(set(values)) > _MOST_TWINS or not ground.keys.keys() >= {name, *twins}:
            raise AmbiguityError(name, twins[0] if twins else "fixed text")
        tied += [name, *twins]
    return list(dict.fromkeys(tied))

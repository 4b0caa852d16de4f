"""Where a learnt rule stops: at values that records do not show, and where rules might differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from .evidence import Sample
from .features import Condition, Feature, Features, Key, Kind
from .pieces import Piece, View

_NOT_APART = "the records that the rule was learnt from do not tell {} from {}"


@dataclass(frozen=True)
class Ground:
    """The requests that reach one case of a rule."""

    features: Features
    keys: Mapping[str, Sequence[Key]]
    """What each feature may be there."""
    pinned: frozenset[str]
    """The open attributes whose values the case names."""

    @property
    def all(self) -> list[Feature]:
        return [self.features.by_name[name] for name in self.keys]


@dataclass
class Limits:
    bounds: dict[str, frozenset[Key]] = field(default_factory=dict)
    exceptions: list[tuple[Condition, str | None]] = field(default_factory=list)
    """Each with its reason, if that is not just a lack of records."""


def shown(ground: Ground, samples: Sequence[Sample], handled: set[str]) -> Limits:
    """Keeps to the keys that the samples show. The rule itself sees to the handled features."""
    limits = Limits()
    narrowed: dict[str, frozenset[Key]] = {}
    for feature in ground.all:
        name = feature.name
        seen = frozenset(View(feature).key(each) for each in samples)
        unseen = [key for key in ground.keys[name] if key not in seen]
        if not unseen:
            continue
        for other, keys in narrowed.items():
            unseen = [
                key
                for key in unseen
                if any(ground.features.go_together(other, each, name, key) for each in keys)
            ]
        narrowed[name] = seen
        if unseen and name not in handled:
            if None in seen and len(seen) > 1:  # no one condition says "absent, or one of these"
                limits.exceptions.append(({name: frozenset(unseen)}, None))
            else:
                limits.bounds[name] = seen
    return limits


def moved_together(
    piece: Piece, views: Sequence[View], ground: Ground, samples: Sequence[Sample]
) -> Iterator[tuple[Condition, str]]:
    """The requests for which another attribute, alone or with the piece's, might give otherwise.

    A value of another attribute is known to make no difference to an entry only if a chain of
    records leads from the one to the other.
    """
    names = [view.feature.name for view in piece.views]
    keys = [tuple(view.key(each) for view in piece.views) for each in samples]
    for view in views:
        other = view.feature.name
        if view.is_presence or other in names:
            continue
        linked = _linked(set(zip(keys, map(view.key, samples), strict=True)))
        every = frozenset().union(*linked.values())
        barred: dict[tuple[tuple[Key, ...], frozenset[Key]], frozenset[Key]] = {}
        for key in dict.fromkeys(keys):
            covered = [v.covered(k) for v, k in zip(piece.views, key, strict=True)]
            values = frozenset(
                value
                for value in every - linked[key]
                if all(
                    any(ground.features.go_together(name, each, other, value) for each in own)
                    for name, own in zip(names, covered, strict=True)
                )
            )
            if values:
                barred[key[:-1], values] = barred.get((key[:-1], values), frozenset()) | covered[-1]
        for (first, values), last in barred.items():
            condition = {
                v.feature.name: v.covered(k) for v, k in zip(piece.views, first, strict=False)
            }
            yield condition | {names[-1]: last, other: values}, not_apart(names[-1], other)


def _linked(pairs: set[tuple[tuple[Key, ...], Key]]) -> dict[tuple[Key, ...], set[Key]]:
    """For each key, the values that a chain of pairs leads to."""
    direct: dict[tuple[Key, ...], set[Key]] = {}
    for key, value in pairs:
        direct.setdefault(key, set()).add(value)
    groups: list[set[Key]] = []
    for values in direct.values():
        touched = [each for each in groups if each & values]
        groups = [each for each in groups if not each & values] + [values.union(*touched)]
    return {key: next(each for each in groups if each & values) for key, values in direct.items()}


def singled_out(
    piece: Piece, ground: Ground, samples: Sequence[Sample]
) -> Iterator[tuple[str, str, Key]]:
    """Each text, of two, that a case on one value of a code set would explain as well."""
    texts = list(dict.fromkeys(piece.texts))
    for feature in ground.all if len(texts) == 2 else ():
        for text in texts if feature.kind is Kind.CODE else ():
            inside = [s for s, each in zip(samples, piece.texts, strict=True) if each == text]
            values = {each.row.values[feature.name] for each in inside}
            if len(values) == 1 and sum(each.tally.records for each in inside) > 1:
                (value,) = values
                having = sum(each.row.values[feature.name] == value for each in samples)
                if value is not None and having == len(inside):
                    yield text, feature.name, value


def not_apart(one: str, other: str) -> str:
    return _NOT_APART.format(one, other)


def is_not_apart(reason: str) -> bool:
    return reason.startswith(_NOT_APART.partition("{")[0])

"""Where a learnt rule stops: at values that records do not show, and where rules might differ."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

from .evidence import Sample
from .features import Condition, Feature, Features, Key, Kind, both
from .pieces import Piece, View, condition_for, keys_of

_MOST_DOUBLINGS = 2
_SHORTEST_WORD = 3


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

    def may_meet(self, condition: Condition) -> bool:
        """Whether a valid request may, as far as pairs of attributes tell."""
        return all(condition.values()) and all(
            any(self.features.go_together(one, a, other, b) for a in keys for b in other_keys)
            for (one, keys), (other, other_keys) in combinations(condition.items(), 2)
        )


class Ambiguity(NamedTuple):
    """Requests for which two explanations of the records give different texts."""

    condition: Condition
    chosen: str
    """What the learnt rule depends on, usually an attribute's name."""
    rival: str
    """What would explain the records equally well."""


class Limits(NamedTuple):
    bounds: dict[str, frozenset[Key]]
    exceptions: list[Condition]


def shown(ground: Ground, samples: Sequence[Sample], handled: set[str]) -> Limits:
    """Keeps to the keys that the samples show. The rule itself sees to the handled features."""
    narrowed: dict[str, frozenset[Key]] = {}
    unseen: dict[str, frozenset[Key]] = {}
    for feature in ground.all:
        name = feature.name
        seen = frozenset(View(feature).key(each) for each in samples)
        if others := [key for key in ground.keys[name] if key not in seen]:
            unseen[name] = frozenset(
                key
                for key in others
                if all(ground.may_meet({k: v, name: frozenset([key])}) for k, v in narrowed.items())
            )
            narrowed[name] = seen
    bounds = {name: keys for name, keys in narrowed.items() if unseen[name] and name not in handled}
    # No one condition says "absent, or one of these", so each such bound doubles the cases.
    # Where it leaves out fewer values than it has, an exception for those is shorter.
    mixed = [name for name, keys in bounds.items() if None in keys and len(keys) > 1]
    apart = [name for name in mixed if len(unseen[name]) < len(bounds[name]) - 1]
    apart = apart if len(mixed) - len(apart) <= _MOST_DOUBLINGS else mixed
    kept = {name: keys for name, keys in bounds.items() if name not in apart}
    return Limits(kept, [{name: unseen[name]} for name in apart])


def moved_together(
    piece: Piece, views: Sequence[View], ground: Ground, samples: Sequence[Sample]
) -> Iterator[Ambiguity]:
    """The requests for which another attribute, alone or with the piece's, might give otherwise.

    A value of another attribute is known to make no difference to an entry only if a chain of
    records leads from the one to the other.
    """
    names = [view.feature.name for view in piece.views]
    keys = [keys_of(piece.views, sample) for sample in samples]
    for view in views:
        other = view.feature.name
        if view.is_presence or other in names:
            continue
        linked = _linked(set(zip(keys, map(view.key, samples), strict=True)))
        every = frozenset().union(*linked.values())
        for key in dict.fromkeys(keys):
            own = condition_for(piece.views, key)
            unlinked = (frozenset([value]) for value in every - linked[key])
            if values := [each for each in unlinked if ground.may_meet(own | {other: each})]:
                yield Ambiguity(own | {other: frozenset().union(*values)}, names[-1], other)


def against_rivals(piece: Piece, ground: Ground, samples: Sequence[Sample]) -> Iterator[Ambiguity]:
    """The requests to which a rival pair of attributes gives another text, or none."""

    def table(views: Sequence[View]) -> dict[tuple[Key, ...], str]:
        keys = (keys_of(views, sample) for sample in samples)
        return dict(zip(keys, piece.texts, strict=True))

    own = table(piece.views)
    for views in piece.rivals:
        theirs, names = table(views), " and ".join(view.feature.name for view in views)
        for keys in product(*map(dict.fromkeys, zip(*theirs, strict=True))):
            differing = [
                condition_for(piece.views, k) for k, v in own.items() if v != theirs.get(keys)
            ]
            for each in differing if keys in theirs else [{}]:
                if ground.may_meet(barred := both(condition_for(views, keys), each)):
                    yield Ambiguity(barred, piece.views[0].feature.name, names)


def cut_otherwise(disputed: Iterable[Mapping[View, Key]], ground: Ground) -> Iterator[Ambiguity]:
    for keys in disputed:
        tests: list[Condition] = [{v.feature.name: v.covered(key)} for v, key in keys.items()]
        if ground.may_meet(condition := reduce(both, tests)):
            yield Ambiguity(condition, f"one order of {' and '.join(condition)}", "another")


def within_reach(
    ambiguities: Iterable[Ambiguity], ground: Ground, samples: Sequence[Sample]
) -> Iterator[Ambiguity]:
    """Without those that a request meets only with a value that the samples do not show."""
    listed = [each for each in ground.all if each.kind is Kind.LISTED]
    seen = {e.name: {frozenset([s.row.values[e.name]]) for s in samples} for e in listed}
    for ambiguity in ambiguities:
        condition = ambiguity.condition
        others = (name for name in seen if name not in condition)
        if all(any(ground.may_meet({**condition, n: key}) for key in seen[n]) for n in others):
            yield ambiguity


def joined(ambiguities: Iterable[Ambiguity]) -> list[Ambiguity]:
    """Those that differ in one attribute become one, with a list of values."""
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


def one_for_one(piece: Piece, ground: Ground, samples: Sequence[Sample]) -> list[Feature]:
    """The open attributes that the texts may be taken from: each value has its own, or holds it."""
    found = []
    for feature in ground.all if piece.views else ():
        values = [each.row.values[feature.name] for each in samples]
        pairs = set(zip(values, piece.texts, strict=True))
        is_open = feature.kind in (Kind.CODE, Kind.FREE) and None not in values
        is_list = len(pairs) == len(set(values)) == len(set(piece.texts))
        if is_open and (is_list or all(_holds(value, text) for value, text in pairs)):
            found.append(feature)
    return found


def _holds(value: object, text: str) -> bool:
    part = text.strip().casefold()
    return len(part) >= _SHORTEST_WORD and part in str(value).casefold()

"""Cuts texts into the simplest run of pieces, each of which a few attributes settle."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, islice, product
from operator import le
from typing import NamedTuple, TypeAlias

from .cuts import Cut, cuts_of
from .evidence import Sample
from .features import PRESENT, Feature, Key, Kind
from .masking import marked_in, masked

_MOST_VIEWS_FOR_TRIPLES = 12
_MOST_IN_A_SMALL_TABLE = 20
_MOST_COMPARED = 20_000
_AS_SIMPLE = 1


class View(NamedTuple):
    """What a piece may go by: a feature's key, or only whether it is there."""

    feature: Feature
    is_presence: bool = False

    def key(self, sample: Sample) -> Key:
        value = sample.row.values[self.feature.name]
        return PRESENT if self.is_presence and value is not None else self.feature.key(value)

    def covered(self, key: Key) -> frozenset[Key]:
        """The feature's own keys that this one stands for."""
        is_any = self.is_presence and key is not None
        return frozenset(self.feature.keys) - {None} if is_any else frozenset([key])


Views: TypeAlias = tuple[View, ...]
_Numbers: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Piece:
    views: Views
    texts: Sequence[str]
    """For each sample, with marks for the values that it copies."""
    rivals: Sequence[Views]
    """Other pairs of attributes that explain it about as simply."""


class Segmentation(NamedTuple):
    cost: float
    pieces: list[Piece]
    disputed: list[dict[View, Key]]
    """Where another way of cutting, about as simple, gives another text."""


class _Step(NamedTuple):
    start: Cut
    end: Cut
    cost: float
    chosen: _Numbers
    """The views that settle what lies between."""


class _Path(NamedTuple):
    cost: float
    steps: tuple[_Step, ...]

    @classmethod
    def of(cls, step: _Step) -> "_Path":
        return cls(step.cost, (step,))

    def then(self, other: "_Path") -> "_Path":
        return _Path(self.cost + other.cost, self.steps + other.steps)


def _keep_cheaper(paths: dict[Cut, _Path], cut: Cut, path: _Path) -> None:
    if cut not in paths or path.cost < paths[cut].cost:
        paths[cut] = path


def keys_of(views: Iterable[View], sample: Sample) -> tuple[Key, ...]:
    return tuple(view.key(sample) for view in views)


def condition_for(views: Iterable[View], keys: Iterable[Key]) -> dict[str, frozenset[Key]]:
    """The condition that each selector has the key at its position."""
    return {view.feature.name: view.covered(key) for view, key in zip(views, keys, strict=True)}


def views_of(features: Sequence[Feature], samples: Sequence[Sample]) -> list[View]:
    """Those in which the samples differ."""
    found = []
    for feature in features:
        keys = {View(feature).key(each) for each in samples}
        if None in keys and len(keys) > 1 and (feature.kind is Kind.LISTED or feature.classes):
            found.append(View(feature, is_presence=True))
        if len(keys) > 1:
            found.append(View(feature))
    return found


class Segmenter:
    def __init__(self, samples: Sequence[Sample], names: Sequence[str], views: list[View]) -> None:
        """`names` are the attributes that the texts may hold as they are."""
        self._views, self.names = views, names
        self.masked = texts = masked(samples, names)
        self._records = sum(each.tally.records for each in samples)
        numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        self._texts, self._numbers = list(numbers), [numbers[text] for text in texts]
        keys = (keys_of(views, sample) for sample in samples)
        self._cells = list(dict.fromkeys(zip(keys, self._numbers, strict=True)))
        self._grouping = cache(self._pairs)

    @property
    def is_consistent(self) -> bool:
        """Whether samples that no condition can tell apart have one text."""
        return len({keys for keys, _ in self._cells}) == len(self._cells)

    def simplest(self) -> Segmentation | None:
        cuts = cuts_of(self._texts, [self._grouping((n,)) for n in range(len(self._views))])
        steps: list[_Step] = []
        to: dict[Cut, _Path] = {cuts[0]: _Path(0, ())}
        for index, end in enumerate(cuts):
            for start in cuts[:index]:
                if start in to and all(map(le, start, end)):
                    limit = to[end].cost - to[start].cost + _AS_SIMPLE if end in to else math.inf
                    if found := self._cheapest(start, end, limit):
                        steps.append(_Step(start, end, *found))
                        _keep_cheaper(to, end, to[start].then(_Path.of(steps[-1])))
        if (best := to.get(cuts[-1])) is None:
            return None
        beyond: dict[Cut, _Path] = {cuts[-1]: _Path(0, ())}
        others = set()
        for step in reversed(steps):
            if step.end in beyond:
                rest = _Path.of(step).then(beyond[step.end])
                _keep_cheaper(beyond, step.start, rest)
                if (other := to[step.start].then(rest)).cost < best.cost + _AS_SIMPLE:
                    others.add(other.steps)
        disputed = [each for other in sorted(others) for each in self._disputed(best.steps, other)]
        return Segmentation(best.cost, [*map(self._piece, best.steps)], disputed)

    def _disputed(self, one: Sequence[_Step], other: Sequence[_Step]) -> Iterator[dict[View, Key]]:
        """The keys for which two ways of cutting differ, as on the order of two optional words."""
        ways = [[s for s in own if s not in rest] for own, rest in ((one, other), (other, one))]
        chosen = sorted({n for way in ways for step in way for n in step.chosen})
        keys = [dict.fromkeys(keys[n] for keys, _ in self._cells) for n in chosen]
        tables = {
            step: self._table(step.chosen, self._parts(step.start, step.end)) or {}
            for way in ways
            for step in way
        }
        for combination in islice(product(*keys), _MOST_COMPARED):
            at = dict(zip(chosen, combination, strict=True))
            texts = [[tables[s].get(tuple(at[n] for n in s.chosen)) for s in way] for way in ways]
            if None not in chain(*texts) and len({"".join(map(str, each)) for each in texts}) > 1:
                yield {self._views[n]: key for n, key in at.items()}

    def _pairs(self, chosen: _Numbers) -> list[tuple[Key, int]]:
        pairs = ((tuple([keys[n] for n in chosen]), number) for keys, number in self._cells)
        return list(dict.fromkeys(pairs))

    def _parts(self, start: Cut, end: Cut) -> list[str]:
        return [text[a:b] for text, a, b in zip(self._texts, start, end, strict=True)]

    def _table(self, chosen: _Numbers, parts: list[str]) -> dict[Key, str] | None:
        table: dict[Key, str] = {}
        for key, number in self._grouping(chosen):
            if table.setdefault(key, parts[number]) != parts[number]:
                return None
        return table

    def _choices(self, size: int) -> Iterator[_Numbers]:
        if size < 3 or len(self._views) <= _MOST_VIEWS_FOR_TRIPLES:
            for chosen in combinations(range(len(self._views)), size):
                if len({self._views[n].feature.name for n in chosen}) == size:
                    yield chosen

    def _cheapest(self, start: Cut, end: Cut, limit: float) -> tuple[float, _Numbers] | None:
        """A rule costs its entries, its attributes and, a little, its letters."""
        parts = self._parts(start, end)
        distinct = set(parts)
        letters = sum(map(len, distinct)) / 20
        if len(distinct) == 1:
            return (letters + 0.01, ()) if letters + 0.01 < limit else None
        if own := self._own_value(parts):
            return (letters + 1, own) if letters + 1 < limit else None
        for size in (1, 2, 3):
            base = letters + 3 * size - 2
            if base + len(distinct) >= limit:
                break
            tables = ((chosen, self._table(chosen, parts)) for chosen in self._choices(size))
            costs = [
                (base + len(table), chosen)
                for chosen, table in tables
                if table and self._is_borne_out(chosen, len(table))
            ]
            if costs:
                return min(costs) if min(costs)[0] < limit else None
        return None

    def _own_value(self, parts: list[str]) -> _Numbers:
        """The attribute's view, if the piece is an attribute where that is there at all."""
        distinct = set(parts)
        marked = marked_in("".join(distinct), self.names) if len(distinct) == 2 else []
        for number, view in enumerate(self._views):
            is_presence = view.is_presence or PRESENT in view.feature.keys
            if is_presence and marked == [view.feature.name] and self._table((number,), parts):
                return (number,)
        return ()

    def _is_borne_out(self, chosen: _Numbers, entries: int) -> bool:
        """Enough attributes tell any records apart, so cases on several must repeat."""
        possible = math.prod(len(self._views[n].feature.keys) for n in chosen)
        is_small = len(chosen) == 2 and possible <= _MOST_IN_A_SMALL_TABLE
        return len(chosen) == 1 or self._records >= (entries + 2 if is_small else entries * 3)

    def _piece(self, step: _Step) -> Piece:
        parts, chosen = self._parts(step.start, step.end), step.chosen
        own = _surprise(self._table(chosen, parts) or {}) + len(chosen)
        alone = {n for (n,) in self._choices(1) if self._table((n,), parts)}
        rivals = [
            (self._views[pair[0]], self._views[pair[1]])
            for pair in self._choices(2)
            if pair != chosen and not alone.intersection(pair)
            if (table := self._table(pair, parts)) and _surprise(table) + len(pair) <= own + 1
        ]
        views = tuple(self._views[n] for n in chosen)
        return Piece(views, [parts[number] for number in self._numbers], rivals)


def _surprise(table: dict[Key, str]) -> int:
    """How many entries are not the usual one."""
    return len(table) - max(Counter(table.values()).values())

"""Cuts texts into the simplest sequence of segments, each determined by a few attributes."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, islice, product
from operator import le
from typing import NamedTuple, TypeAlias

from .cuts import Cut, cuts_of
from .features import PRESENT, Feature, FeatureKind, Key
from .masking import marked_in, mask_texts
from .sampling import Sample

_MOST_SELECTORS_FOR_TRIPLES = 12
_MOST_IN_A_SMALL_TABLE = 20
_MOST_COMPARED = 20_000
_COST_TOLERANCE = 1


class Selector(NamedTuple):
    """What a segment may depend on: a feature's key, or only whether the feature is present."""

    feature: Feature
    is_presence: bool = False

    def key(self, sample: Sample) -> Key:
        value = sample.record.values[self.feature.name]
        return PRESENT if self.is_presence and value is not None else self.feature.key(value)

    def covered(self, key: Key) -> frozenset[Key]:
        """Returns the feature's own keys that this selector's key stands for."""
        is_any = self.is_presence and key is not None
        return frozenset(self.feature.keys) - {None} if is_any else frozenset([key])


Selectors: TypeAlias = tuple[Selector, ...]
_Numbers: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Segment:
    """One stretch of every sample's text, with the selectors that determine it."""

    selectors: Selectors
    texts: Sequence[str]
    """The segment's text in each sample, with marks for the values that it copies."""
    rivals: Sequence[Selectors]
    """Other pairs of attributes that explain it about as simply."""


class Segmentation(NamedTuple):
    """The cheapest way to cut the texts into segments."""

    cost: float
    segments: list[Segment]
    disputed: list[dict[Selector, Key]]
    """The keys for which another segmentation, about as simple, gives another text."""


class _Step(NamedTuple):
    """A candidate segment between two cuts."""

    start: Cut
    end: Cut
    cost: float
    chosen: _Numbers
    """The numbers of the selectors that determine the text between the cuts."""


class _Path(NamedTuple):
    """Consecutive steps and their total cost."""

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


def keys_of(selectors: Iterable[Selector], sample: Sample) -> tuple[Key, ...]:
    return tuple(selector.key(sample) for selector in selectors)


def condition_for(selectors: Iterable[Selector], keys: Iterable[Key]) -> dict[str, frozenset[Key]]:
    """Returns the condition that each selector has the corresponding key."""
    return {
        selector.feature.name: selector.covered(key)
        for selector, key in zip(selectors, keys, strict=True)
    }


def varying_selectors(features: Sequence[Feature], samples: Sequence[Sample]) -> list[Selector]:
    """Returns the selectors in which the samples differ."""
    varying = []
    for feature in features:
        keys = {Selector(feature).key(sample) for sample in samples}
        if (
            None in keys
            and len(keys) > 1
            and (feature.kind is FeatureKind.ENUMERATED or feature.classes)
        ):
            varying.append(Selector(feature, is_presence=True))
        if len(keys) > 1:
            varying.append(Selector(feature))
    return varying


class Segmenter:
    """Finds the cheapest segmentation, as a shortest path through the candidate cuts."""

    def __init__(
        self, samples: Sequence[Sample], names: Sequence[str], selectors: list[Selector]
    ) -> None:
        """`names` are the attributes whose values the texts may copy."""
        self._selectors, self.names = selectors, names
        self.masked_texts = texts = mask_texts(samples, names)
        self._records = sum(sample.tally.records for sample in samples)
        numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        self._texts, self._numbers = list(numbers), [numbers[text] for text in texts]
        keys = (keys_of(selectors, sample) for sample in samples)
        self._cells = list(dict.fromkeys(zip(keys, self._numbers, strict=True)))
        self._grouping = cache(self._pairs)

    @property
    def is_consistent(self) -> bool:
        """Whether samples that no condition can tell apart have the same text."""
        return len({keys for keys, _ in self._cells}) == len(self._cells)

    def simplest(self) -> Segmentation | None:
        cuts = cuts_of(
            self._texts, [self._grouping((number,)) for number in range(len(self._selectors))]
        )
        steps: list[_Step] = []
        path_to: dict[Cut, _Path] = {cuts[0]: _Path(0, ())}
        for index, end in enumerate(cuts):
            for start in cuts[:index]:
                if start in path_to and all(map(le, start, end)):
                    limit = (
                        path_to[end].cost - path_to[start].cost + _COST_TOLERANCE
                        if end in path_to
                        else math.inf
                    )
                    if cheapest := self._cheapest(start, end, limit):
                        steps.append(_Step(start, end, *cheapest))
                        _keep_cheaper(path_to, end, path_to[start].then(_Path.of(steps[-1])))
        if (best := path_to.get(cuts[-1])) is None:
            return None
        path_from: dict[Cut, _Path] = {cuts[-1]: _Path(0, ())}
        close_paths = set()
        for step in reversed(steps):
            if step.end in path_from:
                rest = _Path.of(step).then(path_from[step.end])
                _keep_cheaper(path_from, step.start, rest)
                if (path := path_to[step.start].then(rest)).cost < best.cost + _COST_TOLERANCE:
                    close_paths.add(path.steps)
        disputed = [
            keys for path in sorted(close_paths) for keys in self._disputed(best.steps, path)
        ]
        return Segmentation(best.cost, [*map(self._segment, best.steps)], disputed)

    def _disputed(
        self, best: Sequence[_Step], rival: Sequence[_Step]
    ) -> Iterator[dict[Selector, Key]]:
        """Yields the keys for which two segmentations give different texts.

        They may differ on the order of two optional words, for example.
        """
        ways = [
            [step for step in steps if step not in rest]
            for steps, rest in ((best, rival), (rival, best))
        ]
        chosen = sorted({number for way in ways for step in way for number in step.chosen})
        keys = [dict.fromkeys(keys[number] for keys, _ in self._cells) for number in chosen]
        tables = {
            step: self._table(step.chosen, self._parts(step.start, step.end)) or {}
            for way in ways
            for step in way
        }
        for combination in islice(product(*keys), _MOST_COMPARED):
            key_of = dict(zip(chosen, combination, strict=True))
            texts = [
                [tables[step].get(tuple(key_of[number] for number in step.chosen)) for step in way]
                for way in ways
            ]
            if (
                None not in chain(*texts)
                and len({"".join(map(str, way_texts)) for way_texts in texts}) > 1
            ):
                yield {self._selectors[number]: key for number, key in key_of.items()}

    def _pairs(self, chosen: _Numbers) -> list[tuple[Key, int]]:
        """Pairs the keys of the chosen selectors with the number of each text that has them."""
        pairs = ((tuple([keys[index] for index in chosen]), number) for keys, number in self._cells)
        return list(dict.fromkeys(pairs))

    def _parts(self, start: Cut, end: Cut) -> list[str]:
        return [text[left:right] for text, left, right in zip(self._texts, start, end, strict=True)]

    def _table(self, chosen: _Numbers, parts: list[str]) -> dict[Key, str] | None:
        """Maps the chosen selectors' keys to the parts, or returns None if a key has two parts."""
        table: dict[Key, str] = {}
        for key, number in self._grouping(chosen):
            if table.setdefault(key, parts[number]) != parts[number]:
                return None
        return table

    def _choices(self, size: int) -> Iterator[_Numbers]:
        """Yields each combination of this many selectors that are of different features."""
        if size < 3 or len(self._selectors) <= _MOST_SELECTORS_FOR_TRIPLES:
            for chosen in combinations(range(len(self._selectors)), size):
                if len({self._selectors[number].feature.name for number in chosen}) == size:
                    yield chosen

    def _cheapest(self, start: Cut, end: Cut, limit: float) -> tuple[float, _Numbers] | None:
        """Returns the cost and the selectors of the cheapest segment between two cuts.

        It returns None unless the cost is under `limit`. The cost counts the segment's table
        entries, its attributes and, a little, its letters.
        """
        parts = self._parts(start, end)
        distinct = set(parts)
        letters = sum(map(len, distinct)) / 20
        if len(distinct) == 1:
            return (letters + 0.01, ()) if letters + 0.01 < limit else None
        if copied := self._copied_attribute(parts):
            return (letters + 1, copied) if letters + 1 < limit else None
        for size in (1, 2, 3):
            base = letters + 3 * size - 2
            if base + len(distinct) >= limit:
                break
            tables = ((chosen, self._table(chosen, parts)) for chosen in self._choices(size))
            costs = [
                (base + len(table), chosen)
                for chosen, table in tables
                if table and self._has_enough_records(chosen, len(table))
            ]
            if costs:
                return min(costs) if min(costs)[0] < limit else None
        return None

    def _copied_attribute(self, parts: list[str]) -> _Numbers:
        """Returns an attribute's selector, if the segment copies it whenever it is present."""
        distinct = set(parts)
        marked = marked_in("".join(distinct), self.names) if len(distinct) == 2 else []
        for number, selector in enumerate(self._selectors):
            is_presence = selector.is_presence or PRESENT in selector.feature.keys
            if is_presence and marked == [selector.feature.name] and self._table((number,), parts):
                return (number,)
        return ()

    def _has_enough_records(self, chosen: _Numbers, entries: int) -> bool:
        """Whether enough records support a table on the chosen selectors.

        Enough attributes can tell any records apart, so a table on several needs keys that repeat.
        """
        possible = math.prod(len(self._selectors[number].feature.keys) for number in chosen)
        is_small = len(chosen) == 2 and possible <= _MOST_IN_A_SMALL_TABLE
        return len(chosen) == 1 or self._records >= (entries + 2 if is_small else entries * 3)

    def _segment(self, step: _Step) -> Segment:
        parts, chosen = self._parts(step.start, step.end), step.chosen
        complexity = _unusual_entries(self._table(chosen, parts) or {}) + len(chosen)
        sufficient = {number for (number,) in self._choices(1) if self._table((number,), parts)}
        rivals = [
            (self._selectors[pair[0]], self._selectors[pair[1]])
            for pair in self._choices(2)
            if pair != chosen and not sufficient.intersection(pair)
            if (table := self._table(pair, parts))
            and _unusual_entries(table) + len(pair) <= complexity + 1
        ]
        selectors = tuple(self._selectors[number] for number in chosen)
        return Segment(selectors, [parts[number] for number in self._numbers], rivals)


def _unusual_entries(table: dict[Key, str]) -> int:
    """Counts the entries whose text is not the table's most common one."""
    return len(table) - max(Counter(table.values()).values())

"""Fills a request's places from a row: picks alternatives, and adds what has one possibility."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from .._wording import first_few, listing, show, squashed
from ..runtime import Document, Fault
from .cells import Convert, UnclearCellError, converter, disagreement
from .template_tree import TemplateNode

_MOST_LISTED = 16
_BETWEEN_PARTS = re.compile(r"[,;+&/|]| and ")


@dataclass(slots=True)
class Filled:
    value: Document = field(default_factory=dict)
    taken: list[int] = field(default_factory=list)
    """The columns whose cells went into it."""
    faults: list[Fault] = field(default_factory=list)
    hits: int = 0
    """Cells with one of the values that their place lists; `misses` have another."""
    misses: int = 0
    implied: Sequence[str] = ()
    chosen: tuple[tuple[TemplateNode, TemplateNode], ...] = ()
    """Each choice with its alternative, the inner ones first."""
    strangers: tuple[int, ...] = ()
    """Columns whose cells should have named an alternative, and did not."""

    def add(self, key: str, inner: "Filled") -> None:
        self.value[key] = inner.value
        self.taken += inner.taken
        self.faults += inner.faults
        self.hits += inner.hits
        self.misses += inner.misses
        self.chosen += inner.chosen
        self.strangers += inner.strangers

    def refuse(self, path: Sequence[str], message: str, text: str | None = None) -> "Filled":
        self.faults.append(Fault(".".join(path), message, text))
        return self


Columns = Mapping[TemplateNode, Sequence[int]]


def filler(place: TemplateNode, columns: Columns) -> "ObjectFiller | PartsFiller | ChoiceFiller":
    if place.alternatives:
        return ChoiceFiller(place, columns)
    return (PartsFiller if place.has_parts else ObjectFiller)(place, columns)


class ObjectFiller:
    def __init__(self, place: TemplateNode, columns: Columns) -> None:
        self.place = place
        self._own = columns.get(place, ())
        values = [each for each in place.members if each.is_value]
        self._values = [
            (index, each.key, _converter(each), _listed(each))
            for each in values
            for index in columns.get(each, ())
        ]
        self._only = {
            each.key: each.values[0]
            for each in values
            if (each.is_required or each.is_sole_member) and len(each.values) == 1
        }
        self._inner = [filler(each, columns) for each in place.members if not each.is_value]

    def fill(self, texts: Sequence[str]) -> Filled:
        filled = Filled({}, [index for index in self._own if texts[index]] if self._own else [], [])
        document, is_in_choice = filled.value, bool(self.place.choices_made)
        for index, key, convert, listed in self._values:
            if not (text := texts[index]):
                continue
            filled.taken.append(index)
            try:
                value = text if text in listed else convert(text)
                if (earlier := document.setdefault(key, value)) != value:
                    raise disagreement(earlier, value)
            except UnclearCellError as error:
                filled.refuse((*self.place.path, key), str(error), text)
                continue
            if is_in_choice and listed:
                is_listed = isinstance(value, str | int) and value in listed
                filled.hits += is_listed
                filled.misses += not is_listed
        for each in self._inner:
            place, inner = each.place, each.fill(texts)
            is_certain = place.is_sole_member or (place.is_required and len(place.alternatives) < 2)
            if inner.taken or is_certain:
                filled.add(place.key, inner)
        filled.implied = [key for key in self._only if key not in document]
        for key in filled.implied:
            document[key] = self._only[key]
        return filled


@cache
def _converter(place: TemplateNode) -> Convert:
    return converter(place.path, [place], is_record=False)


@cache
def _listed(place: TemplateNode) -> frozenset[object]:
    return frozenset(each for each in place.values if isinstance(each, str | int))


class PartsFiller:
    """For an object of optional parts. A column that several have needs a cell that names one."""

    def __init__(self, place: TemplateNode, columns: Columns) -> None:
        self.place = place
        self._own = columns.get(place, ())
        self._parts = {squashed(each.key): filler(each, columns) for each in place.members}
        owners: dict[int, dict[str, str]] = {}
        for part in place.members:
            for each in part.descendants():
                for index in columns.get(each, ()):
                    owners.setdefault(index, {})[part.key] = each.column_title or each.key
        self._shared = {index: parts for index, parts in owners.items() if len(parts) > 1}

    def fill(self, texts: Sequence[str]) -> Filled:
        filled = Filled(taken=[index for index in self._own if texts[index]])
        words = [word for index in filled.taken for word in _BETWEEN_PARTS.split(texts[index])]
        named = {squashed(word): word.strip() for word in words if squashed(word)}
        for name in named.keys() - self._parts.keys():
            keys = listing(show(each.key) for each in self.place.members)
            filled.refuse(
                self.place.path, f"{show(named[name])} is not permitted; expected {keys}."
            )
        unshared = ["" if index in self._shared else text for index, text in enumerate(texts)]
        for name, part in self._parts.items():
            inner = part.fill(texts if named.keys() == {name} else unshared)
            if inner.taken or name in named:
                filled.add(part.place.key, inner)
        for index, parts in self._shared.items():
            if texts[index] and len(named) != 1:
                filled.taken.append(index)
                part_key, title = next(iter(parts.items()))
                message = (
                    f"{show(texts[index])} could belong to {listing(parts)}; start its column's "
                    f"name with one, as in {part_key}_{title.replace(' ', '')}."
                )
                filled.refuse(self.place.path, message, texts[index])
        return filled


class ChoiceFiller:
    """Takes the alternative that a cell names, or else the one that the cells fit best."""

    def __init__(self, place: TemplateNode, columns: Columns) -> None:
        self.place = place
        self._own = columns.get(place, ())
        self._alternatives = [filler(each, columns) for each in place.alternatives]
        self._within = {index for each in place.descendants() for index in columns.get(each, ())}
        self._by_name: dict[str, list[int]] = {}
        for names in (_full_names, _short_names):
            found: dict[str, list[int]] = {}
            for at, alternative in enumerate(place.alternatives):
                for name in set(map(squashed, names(alternative))) - {""}:
                    found.setdefault(name, []).append(at)
            self._by_name = found | self._by_name

    def fill(self, texts: Sequence[str]) -> Filled:
        own = [index for index in self._own if texts[index]]
        possible: Sequence[int] = range(len(self._alternatives))
        for index in own:
            named = self._by_name.get(squashed(texts[index]), ())
            if not (possible := [at for at in possible if at in named]):
                error = disagreement(texts[own[0]], texts[index]) if named else None
                message = f"{show(texts[index])} is not an alternative; expected {self._titles()}."
                given = [*own, *(each for each in self._within if texts[each])]
                return Filled(taken=given, misses=1, strangers=(index,)).refuse(
                    self.place.path, str(error or message), texts[index]
                )
        if len(possible) == 1:
            filled = self._trial(possible[0], texts)
            if own and not filled.faults:
                _check_lone_value(filled, self.place, self.place.alternatives[possible[0]])
        elif own or any(texts[index] for index in self._within):
            filled = self._best({at: self._trial(at, texts) for at in possible})
        else:
            return Filled().refuse(
                self.place.path, f"{_column(self.place)} is required; expected {self._titles()}."
            )
        filled.taken += own
        filled.hits += len(own)
        return filled

    def _trial(self, at: int, texts: Sequence[str]) -> Filled:
        filled = self._alternatives[at].fill(texts)
        filled.chosen += ((self.place, self.place.alternatives[at]),)
        return filled

    def _best(self, trials: dict[int, Filled]) -> Filled:
        if any(each.strangers for each in trials.values()):
            # A word that only one alternative knows tells more than the number of cells.
            known = {n for e in trials.values() if not (e.faults or e.misses) for n in e.taken}
            trials = {at: each for at, each in trials.items() if known.isdisjoint(each.strangers)}
        most = max(len(each.taken) for each in trials.values())
        trials = {at: each for at, each in trials.items() if len(each.taken) == most}
        least = min(map(_distance, trials.values()))
        # An alternative of free text is not taken merely because a name is in no list.
        if least[1]:
            trials = {at: each for at, each in trials.items() if _distance(each) == least}
        first, *others = trials.values()
        if all(_given(each) == _given(first) for each in others):
            for key in first.implied:
                if any(each.value.get(key) != first.value[key] for each in others):
                    del first.value[key]
            return first
        if first.misses:
            return first
        message = f"The cells fit {self._titles([*trials], 'and')}; name one in a column"
        undecided = Filled(taken=first.taken, hits=first.hits)
        return undecided.refuse(self.place.path, f"{message} {_column(self.place)}.")

    def _titles(self, which: Sequence[int] = (), word: str = "or") -> str:
        alternatives = [self.place.alternatives[at] for at in which] or self.place.alternatives
        titles = dict.fromkeys(show(_full_names(each)[0]) for each in alternatives)
        return first_few(titles, _MOST_LISTED, word)


def _column(choice: TemplateNode) -> str:
    return (choice.is_sole_member and choice.column_title.replace(" ", "")) or choice.key


def where_chosen(choice: TemplateNode, alternative: TemplateNode) -> str:
    return f"where {_column(choice)} is {show(_full_names(alternative)[0])}"


def _check_lone_value(filled: Filled, choice: TemplateNode, alternative: TemplateNode) -> None:
    """The template would not know which alternative was meant, and speak of another."""
    for member in alternative.members:
        value, listed = filled.value.get(member.key), member.values
        is_due = value is not None or member.is_required
        if member.is_sole_member and listed and is_due and value not in listed:
            fault = (
                f"{member.key} is required" if value is None else f"{show(value)} is not permitted"
            )
            expected = first_few(map(show, listed), _MOST_LISTED, "or")
            message = f"{fault} {where_chosen(choice, alternative)}; expected {expected}."
            filled.refuse(member.path, message, value)


def _distance(filled: Filled) -> tuple[int, int]:
    return filled.misses, -filled.hits


def _given(filled: Filled) -> Document:
    """Without what was implied, and without the spelling, which each alternative has its own of."""
    return {
        key: value if isinstance(value, dict) else None
        for key, value in filled.value.items()
        if key not in filled.implied
    }


def _full_names(alternative: TemplateNode) -> list[str]:
    keys = [each.key for each in alternative.members if each.is_sole_member and not each.is_value]
    return [*filter(None, [alternative.title]), *keys] or [""]


def _short_names(alternative: TemplateNode) -> list[str]:
    """`Single` for `Single Underlier`, and `Energy` for `Energy[NRGY]`."""
    title, keys = alternative.title, [each.key for each in alternative.members]
    return [title.partition(" ")[0], title.partition("[")[0], *keys]

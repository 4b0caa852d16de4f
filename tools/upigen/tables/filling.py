"""Builds a request's attributes from the cells of a row.

A filler is made once for an object of the template and the table's columns, and then fills each
row. It picks alternatives, and adds each required value that has only one possibility.
"""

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
class FilledObject:
    """An object built from a row, with what is needed to compare it with other alternatives."""

    value: Document = field(default_factory=dict)
    used_columns: list[int] = field(default_factory=list)
    """The columns whose cells went into it."""
    faults: list[Fault] = field(default_factory=list)
    hits: int = 0
    """The number of cells with a value that the template lists."""
    misses: int = 0
    """The number of cells with a value that is missing from the template's list."""
    implied_keys: Sequence[str] = ()
    """The keys that no cell gave, and that got their only possible value."""
    chosen: tuple[tuple[TemplateNode, TemplateNode], ...] = ()
    """Each choice with its alternative, the inner ones first."""
    unknown_name_columns: tuple[int, ...] = ()
    """Columns whose cells should have named an alternative, and did not."""

    def add(self, key: str, inner: "FilledObject") -> None:
        self.value[key] = inner.value
        self.used_columns += inner.used_columns
        self.faults += inner.faults
        self.hits += inner.hits
        self.misses += inner.misses
        self.chosen += inner.chosen
        self.unknown_name_columns += inner.unknown_name_columns

    def refuse(self, path: Sequence[str], message: str, text: str | None = None) -> "FilledObject":
        self.faults.append(Fault(".".join(path), message, text))
        return self


ColumnsByNode = Mapping[TemplateNode, Sequence[int]]


def filler_for(
    node: TemplateNode, columns: ColumnsByNode
) -> "ObjectFiller | PartsFiller | ChoiceFiller":
    if node.alternatives:
        return ChoiceFiller(node, columns)
    return (PartsFiller if node.has_parts else ObjectFiller)(node, columns)


class ObjectFiller:
    """Fills an object member by member."""

    def __init__(self, node: TemplateNode, columns: ColumnsByNode) -> None:
        self.node = node
        self._own_columns = columns.get(node, ())
        value_members = [member for member in node.members if member.is_value]
        self._value_columns = [
            (index, member.key, cell_converter(member), _listed_values(member))
            for member in value_members
            for index in columns.get(member, ())
        ]
        self._only_values = {
            member.key: member.values[0]
            for member in value_members
            if (member.is_required or member.is_sole_member) and len(member.values) == 1
        }
        self._inner_fillers = [
            filler_for(member, columns) for member in node.members if not member.is_value
        ]

    def fill(self, texts: Sequence[str]) -> FilledObject:
        used = [index for index in self._own_columns if texts[index]] if self._own_columns else []
        filled = FilledObject({}, used, [])
        document, is_in_choice = filled.value, bool(self.node.choices_made)
        for index, key, convert, listed in self._value_columns:
            if not (text := texts[index]):
                continue
            filled.used_columns.append(index)
            try:
                value = text if text in listed else convert(text)
                if (earlier := document.setdefault(key, value)) != value:
                    raise disagreement(earlier, value)
            except UnclearCellError as error:
                filled.refuse((*self.node.path, key), str(error), text)
                continue
            if is_in_choice and listed:
                is_listed = isinstance(value, str | int) and value in listed
                filled.hits += is_listed
                filled.misses += not is_listed
        for filler in self._inner_fillers:
            member, inner = filler.node, filler.fill(texts)
            is_certain = member.is_sole_member or (
                member.is_required and len(member.alternatives) < 2
            )
            if inner.used_columns or is_certain:
                filled.add(member.key, inner)
        filled.implied_keys = [key for key in self._only_values if key not in document]
        for key in filled.implied_keys:
            document[key] = self._only_values[key]
        return filled


@cache
def cell_converter(node: TemplateNode) -> Convert:
    return converter(node.path, [node], is_record=False)


@cache
def _listed_values(node: TemplateNode) -> frozenset[object]:
    return frozenset(value for value in node.values if isinstance(value, str | int))


class PartsFiller:
    """Fills an object of optional parts, such as one for each asset class.

    If a column fits several parts, another cell must name the part that it belongs to.
    """

    def __init__(self, node: TemplateNode, columns: ColumnsByNode) -> None:
        self.node = node
        self._own_columns = columns.get(node, ())
        self._parts = {squashed(part.key): filler_for(part, columns) for part in node.members}
        owners: dict[int, dict[str, str]] = {}
        for part in node.members:
            for member in part.descendants():
                for index in columns.get(member, ()):
                    owners.setdefault(index, {})[part.key] = member.column_title or member.key
        self._shared_columns = {index: parts for index, parts in owners.items() if len(parts) > 1}

    def fill(self, texts: Sequence[str]) -> FilledObject:
        filled = FilledObject(used_columns=[index for index in self._own_columns if texts[index]])
        named = part_names(",".join(texts[index] for index in filled.used_columns))
        for name in named.keys() - self._parts.keys():
            keys = listing(show(member.key) for member in self.node.members)
            filled.refuse(self.node.path, f"{show(named[name])} is not permitted; expected {keys}.")
        unshared = [
            "" if index in self._shared_columns else text for index, text in enumerate(texts)
        ]
        for name, filler in self._parts.items():
            inner = filler.fill(texts if named.keys() == {name} else unshared)
            if inner.used_columns or name in named:
                filled.add(filler.node.key, inner)
        for index, parts in self._shared_columns.items():
            if texts[index] and len(named) != 1:
                filled.used_columns.append(index)
                part_key, title = next(iter(parts.items()))
                message = (
                    f"{show(texts[index])} could belong to {listing(parts)}; start its column's "
                    f"name with one, as in {part_key}_{title.replace(' ', '')}."
                )
                filled.refuse(self.node.path, message, texts[index])
        return filled


def part_names(cell: str) -> dict[str, str]:
    """The words in a cell that names one or more parts, each by its squashed form."""
    return {squashed(word): word.strip() for word in _BETWEEN_PARTS.split(cell) if squashed(word)}


@cache
def alternatives_named(choice: TemplateNode) -> dict[str, list[int]]:
    """The numbers of the alternatives that each squashed name stands for."""
    by_name: dict[str, list[int]] = {}
    for names_of in (_full_names, _short_names):
        numbers: dict[str, list[int]] = {}
        for number, alternative in enumerate(choice.alternatives):
            for name in set(map(squashed, names_of(alternative))) - {""}:
                numbers.setdefault(name, []).append(number)
        by_name = numbers | by_name
    return by_name


class ChoiceFiller:
    """Fills the alternative that a cell names, or else the one that the cells fit best."""

    def __init__(self, node: TemplateNode, columns: ColumnsByNode) -> None:
        self.node = node
        self._own_columns = columns.get(node, ())
        self._fillers = [filler_for(branch, columns) for branch in node.alternatives]
        self._inner_columns = {
            index for member in node.descendants() for index in columns.get(member, ())
        }
        self._numbers_by_name = alternatives_named(node)

    def fill(self, texts: Sequence[str]) -> FilledObject:
        naming_columns = [index for index in self._own_columns if texts[index]]
        possible: Sequence[int] = range(len(self._fillers))
        for index in naming_columns:
            named = self._numbers_by_name.get(squashed(texts[index]), ())
            if not (possible := [number for number in possible if number in named]):
                error = disagreement(texts[naming_columns[0]], texts[index]) if named else None
                message = f"{show(texts[index])} is not an alternative; expected {self._titles()}."
                used = naming_columns + [inner for inner in self._inner_columns if texts[inner]]
                refused = FilledObject(used_columns=used, misses=1, unknown_name_columns=(index,))
                return refused.refuse(self.node.path, str(error or message), texts[index])
        if len(possible) == 1:
            filled = self._try(possible[0], texts)
            if naming_columns and not filled.faults:
                _check_sole_value(filled, self.node, self.node.alternatives[possible[0]])
        elif naming_columns or any(texts[index] for index in self._inner_columns):
            filled = self._best_trial({number: self._try(number, texts) for number in possible})
        else:
            return FilledObject().refuse(
                self.node.path, f"{_column_name(self.node)} is required; expected {self._titles()}."
            )
        filled.used_columns += naming_columns
        filled.hits += len(naming_columns)
        return filled

    def _try(self, number: int, texts: Sequence[str]) -> FilledObject:
        filled = self._fillers[number].fill(texts)
        filled.chosen += ((self.node, self.node.alternatives[number]),)
        return filled

    def _best_trial(self, trials: dict[int, FilledObject]) -> FilledObject:
        """The trial that uses the most cells, and then has the fewest misses and the most hits."""
        if any(trial.unknown_name_columns for trial in trials.values()):
            # A word that only one alternative knows is better evidence than the number of cells.
            understood = {
                index
                for trial in trials.values()
                if not (trial.faults or trial.misses)
                for index in trial.used_columns
            }
            trials = {
                number: trial
                for number, trial in trials.items()
                if understood.isdisjoint(trial.unknown_name_columns)
            }
        most_used = max(len(trial.used_columns) for trial in trials.values())
        trials = {
            number: trial
            for number, trial in trials.items()
            if len(trial.used_columns) == most_used
        }
        least_misfit = min(map(_misfit, trials.values()))
        # Without a hit, keep them all: free text must not win because a name is in no list.
        if least_misfit[1]:
            trials = {
                number: trial for number, trial in trials.items() if _misfit(trial) == least_misfit
            }
        first, *others = trials.values()
        if all(_given_shape(trial) == _given_shape(first) for trial in others):
            for key in first.implied_keys:
                if any(trial.value.get(key) != first.value[key] for trial in others):
                    del first.value[key]
            return first
        if first.misses:
            return first
        message = f"The cells fit {self._titles([*trials], 'and')}; name one in a column"
        undecided = FilledObject(used_columns=first.used_columns, hits=first.hits)
        return undecided.refuse(self.node.path, f"{message} {_column_name(self.node)}.")

    def _titles(self, numbers: Sequence[int] = (), word: str = "or") -> str:
        alternatives = [
            self.node.alternatives[number] for number in numbers
        ] or self.node.alternatives
        titles = dict.fromkeys(show(_full_names(alternative)[0]) for alternative in alternatives)
        return first_few(titles, _MOST_LISTED, word)


def _column_name(choice: TemplateNode) -> str:
    return (choice.is_sole_member and choice.column_title.replace(" ", "")) or choice.key


def where_chosen(choice: TemplateNode, alternative: TemplateNode) -> str:
    return f"where {_column_name(choice)} is {show(_full_names(alternative)[0])}"


def _check_sole_value(
    filled: FilledObject, choice: TemplateNode, alternative: TemplateNode
) -> None:
    """Refuses a missing or unlisted value that is the only member of the named alternative.

    Validation would not know which alternative the user meant, and would report on another.
    """
    for member in alternative.members:
        value, listed = filled.value.get(member.key), member.values
        is_expected = value is not None or member.is_required
        if member.is_sole_member and listed and is_expected and value not in listed:
            problem = (
                f"{member.key} is required" if value is None else f"{show(value)} is not permitted"
            )
            expected = first_few(map(show, listed), _MOST_LISTED, "or")
            message = f"{problem} {where_chosen(choice, alternative)}; expected {expected}."
            filled.refuse(member.path, message, value)


def _misfit(filled: FilledObject) -> tuple[int, int]:
    return filled.misses, -filled.hits


def _given_shape(filled: FilledObject) -> Document:
    """What the cells gave, for comparing trials.

    It omits implied keys. It also omits plain values, which each alternative spells its own way.
    """
    return {
        key: value if isinstance(value, dict) else None
        for key, value in filled.value.items()
        if key not in filled.implied_keys
    }


def _full_names(alternative: TemplateNode) -> list[str]:
    keys = [
        member.key
        for member in alternative.members
        if member.is_sole_member and not member.is_value
    ]
    return [*filter(None, [alternative.title]), *keys] or [""]


def _short_names(alternative: TemplateNode) -> list[str]:
    """`Single` for `Single Underlier`, and `Energy` for `Energy[NRGY]`."""
    title, keys = alternative.title, [member.key for member in alternative.members]
    return [title.partition(" ")[0], title.partition("[")[0], *keys]

"""Writes what was learnt as a person would: cases, with a table or a helper for each piece."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from typing import Any

from ..spec import DerivedFields, Grade, RuleText
from .cuts import SEPARATORS, shared_length
from .editing import Stated
from .evidence import Sample
from .features import UNDERLYING, Key, Kind, both, name_of
from .limits import Ground, shown
from .masking import as_rule_text, marked_in
from .reasons import NOT_SHOWN, ambiguity_reason
from .search import Entry, Formula, NoRuleError, Part
from .stating import conditions, narrowed, seen, tally_of, valued

_MOST_SPELT_OUT = 4
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


class Writer:
    """For one field or helper. It gathers the helpers and tables that its cases need."""

    def __init__(
        self, name: str, ground: Ground, text: RuleText, derivations: Sequence[DerivedFields]
    ) -> None:
        self._name, self._ground, self._derivations = name, ground, derivations
        self._known = {key: each.value for key, each in text.section("tables").items()}
        self._taken = {key for section in text.sections.values() for key in section}
        self._taken |= {*ground.features.by_name, *(k for each in derivations for k in each.paths)}
        self.helpers: dict[str, list[Stated]] = {}
        self.tables: dict[str, Stated] = {}

    def cases(self, formula: Formula, within: Stated) -> list[Stated]:
        """The exceptions, and then the values."""
        ground = self._ground
        parts = [self._entries(each, formula.names) for each in formula.parts]
        handled = {
            view.feature.name
            for part, entries in zip(formula.parts, parts, strict=True)
            for view in part.views
            if len(entries) > 1 and not view.is_presence
        }
        if not self._may_be_spelt_out(parts, formula):
            parts = [
                [Entry({}, self._helper(part, each), formula.samples)] if len(each) > 1 else each
                for part, each in zip(formula.parts, parts, strict=True)
            ]
        limits = shown(ground, formula.samples, handled)
        bounds = limits.bounds | _never_varied(ground, formula.samples)
        exceptions = [(condition, NOT_SHOWN) for condition in limits.exceptions]
        for condition, chosen, rival in formula.ambiguities:
            exceptions.append((condition, ambiguity_reason(chosen, rival)))
        cases = [
            stated | {"unknown": reason}
            for condition, reason in exceptions
            for stated in conditions(both(formula.scope, condition), ground, within)
        ]
        for entry in _combined(parts, formula, ground):
            condition = narrowed([formula.scope, bounds, entry.condition], ground)
            cases += valued(entry._replace(condition=condition), ground, within)
        return cases

    def _may_be_spelt_out(self, parts: list[list[Entry]], formula: Formula) -> bool:
        """As a few whole cases, which takes a record for each that a request may meet."""
        return math.prod(map(len, parts)) <= _MOST_SPELT_OUT and all(
            each.samples or not self._ground.may_meet(each.condition)
            for each in _combined(parts, formula, self._ground)
        )

    def _entries(self, part: Part, names: Sequence[str]) -> list[Entry]:
        """In the rule format's own text, and as few as tables and lists of values make them."""
        is_fixed = not any(marked_in(each.text, names) for each in part.entries)
        is_keyed = all(len(each.condition) == len(part.views) for each in part.entries)
        if part.views and is_fixed and is_keyed and (tabled := self._tabled(part)):
            return tabled
        merged: dict[object, Entry] = {}
        for condition, text, samples in part.entries:
            needed = {n: self._present(n) for n in marked_in(text, names) if n in self._ground.keys}
            last = part.views[-1].feature.name if part.views else None
            key = text, frozenset(pair for pair in condition.items() if pair[0] != last)
            if last and (earlier := merged.get(key)):
                condition = {**condition, last: earlier.condition[last] | condition[last]}
                samples = [*earlier.samples, *samples]
            condition = narrowed([needed, condition], self._ground)
            merged[key] = Entry(condition, as_rule_text(text, names), samples)
        return list(merged.values())

    def _present(self, name: str) -> frozenset[Key]:
        return frozenset(self._ground.features.by_name[name].keys) - {None}

    def _tabled(self, part: Part) -> list[Entry] | None:
        samples = [sample for each in part.entries for sample in each.samples]
        names = [view.feature.name for view in part.views]
        if through := self._field_through(part, names):
            pairs = [(s.row.derived[through], e.text, s) for e in part.entries for s in e.samples]
            return [Entry({}, self._lookup(through, pairs, is_narrowed=False), samples)]
        (view, *others), name = part.views, names[0]
        if others or view.is_presence or view.feature.kind is not Kind.LISTED:
            return None
        absent = [each for each in part.entries if None in each.condition[name]]
        present = [each for each in part.entries if None not in each.condition[name]]
        pairs = [(s.row.values[name], each.text, s) for each in present for s in each.samples]
        texts = {each.text for each in present}
        is_choice = len(texts) < 2 or (len(texts) == 2 and ("" in texts or len(present) > 3))
        if is_choice or not all(isinstance(key, str) for key, _, _ in pairs):
            return None
        keys = frozenset(key for key, _, _ in pairs)
        entry = Entry({name: keys}, self._lookup(name, pairs, True), [s for _, _, s in pairs])
        return [entry, *(each._replace(text=as_rule_text(each.text, ())) for each in absent)]

    def _field_through(self, part: Part, names: Sequence[str]) -> str | None:
        """An established field that is made of just these attributes, and settles the piece."""
        if len(names) == 1 and not names[0].startswith(UNDERLYING):
            return None
        for name in self._derivations[0].paths if self._name in self._derivations[0].paths else ():
            pairs = {(s.row.derived.get(name), e.text) for e in part.entries for s in e.samples}
            keys = {key for key, _ in pairs}
            is_apt = all(_is_made_of(name, each, names) for each in self._derivations)
            if is_apt and name != self._name and None not in keys and len(keys) == len(pairs):
                return name
        return None

    def _lookup(self, name: str, pairs: list[tuple[str, str, Sample]], is_narrowed: bool) -> str:
        """Separators stay outside the table. One that the rule has already is used again."""
        texts = list({text for _, text, _ in pairs})
        before = _separators(texts)
        after = _separators([each[len(before) :][::-1] for each in texts])[::-1]
        groups: dict[str, list[Sample]] = {}
        words = {}
        for key, text, sample in pairs:
            words[key] = text[len(before) : len(text) - len(after)]
            groups.setdefault(key, []).append(sample)
        table = next((k for k, e in self._known.items() if _gives(e, words, is_narrowed)), None)
        if table is None:
            noun = "letter" if all(len(each) == 1 for each in words.values()) else "word"
            table = self._unused(
                "_".join([*_WORD.findall(name.removeprefix(UNDERLYING)), noun]).lower(), "_"
            )
            feature = self._ground.features.by_name.get(name)
            order = [key for key in feature.keys if key in words] if feature else []
            self.tables[table] = {
                key: {"value": words[key]} | seen(tally_of(groups[key]))
                for key in dict.fromkeys([*map(str, order), *sorted(words)])
            }
        return f"{before}{{{name}|{table}}}{after}"

    def _helper(self, part: Part, entries: Sequence[Entry]) -> str:
        about = [view.feature.name for view in part.views] or [*entries[0].condition][:1]
        name = self._unused("".join([*_WORD.findall("And".join(about)), "Part"]), "")
        self.helpers[name] = [case for each in entries for case in valued(each, self._ground, {})]
        return f"{{{name}}}"

    def _unused(self, stem: str, joint: str) -> str:
        names = (f"{stem}{joint}{number}" if number > 1 else stem for number in count(1))
        name = next(each for each in names if each not in self._taken)
        self._taken.add(name)
        return name


def _combined(parts: list[list[Entry]], formula: Formula, ground: Ground) -> Iterator[Entry]:
    for chosen in product(*parts):
        rows = [{sample.row for sample in each.samples} for each in chosen]
        samples = [s for s in formula.samples if all(s.row in each for each in rows)]
        condition = narrowed([each.condition for each in chosen], ground)
        yield Entry(condition, "".join(each.text for each in chosen), samples)


def _never_varied(ground: Ground, samples: Sequence[Sample]) -> dict[str, frozenset[Key]]:
    """A code set's attribute that had one value keeps to it, as does a number in the text."""
    bounds: dict[str, frozenset[Key]] = {}
    for feature in ground.all:
        values = {each.row.values[feature.name] for each in samples}
        is_spelt = feature.kind is Kind.NUMBER and all(
            str(each.row.values[feature.name]) in each.text for each in samples
        )
        if is_spelt and len(values) > 1:
            raise NoRuleError(f"the texts hold {feature.name}, and a rule cannot spell a number")
        is_single = len(values) == 1 and None not in values and feature.name not in ground.pinned
        if is_single and (is_spelt or feature.kind is Kind.CODE):
            bounds[feature.name] = frozenset(values)
    return bounds


def _is_made_of(name: str, derivation: DerivedFields, attributes: Sequence[str]) -> bool:
    grades = derivation.grades.get(name, frozenset({Grade.UNKNOWN}))
    if name not in derivation.paths or not grades <= {Grade.ESTABLISHED, Grade.OUTSIDE}:
        return False
    cases = derivation.values[name].cases
    read = {name_of(test) for case in cases for test in case.condition}
    read |= set(map(name_of, derivation.values[name].references))
    return read == set(attributes) and not derivation.values[name].may_be_absent


def _separators(texts: Sequence[str]) -> str:
    """Those that they all start with."""
    start = texts[0][: shared_length(texts)]
    return start[: len(start) - len(start.lstrip(SEPARATORS))]


def _gives(table: Mapping[str, Any], words: Mapping[str, str], is_narrowed: bool) -> bool:
    """Without a condition to narrow it, a table may have no entry that the records do not show."""
    known = {
        key: each if isinstance(each, str) else None if "inferred" in each else each.get("value")
        for key, each in table.items()
    }
    return known.items() >= words.items() and (is_narrowed or len(known) == len(words))

"""Follows a rule for one record, to find the text that each unknown or inferred value produced."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..spec import Assignment, Case, DerivedFields, Grade, Reference, RuleText
from .features import feature_name
from .normal_form import meets_condition
from .reasons import parse_reason
from .sampling import FlatRecord

_LONGEST_TEXT = 500
"""A longer text is not a name or a code, and would be slow to match."""


class EntryLocation(NamedTuple):
    """Identifies an entry of a table."""

    table: str
    key: str


class CaseLocation(NamedTuple):
    """Identifies a case of a field or helper."""

    name: str
    """The name of the field or helper."""
    version: str | None
    """The version whose own section it belongs in, if any."""
    number: int
    """The case's index in the rule file's list."""


Location: TypeAlias = EntryLocation | CaseLocation


@dataclass(frozen=True, slots=True)
class UncertainFragment:
    """A fragment of a text that is unknown or inferred."""

    location: Location | None = None
    """Where the rule defines it, or None if it cannot be learnt from records."""
    guess: "Sequence[Fragment] | None" = None
    """The inferred text, or None if it is unknown."""
    width: int | None = None
    """The length of the entries in its table, if they all have the same."""


Fragment: TypeAlias = str | UncertainFragment


class Observation(NamedTuple):
    """The text that one record has at an unknown or inferred case or table entry."""

    location: Location
    text: str
    agrees: bool | None
    """Whether the text is what was inferred, or None if the value was unknown."""
    within: tuple[Location, ...]
    """The inferred cases that it is a fragment of."""


class Tracer:
    """Evaluates a rule for a record, into established strings and uncertain fragments."""

    def __init__(self, derivation: DerivedFields, text: RuleText) -> None:
        self._derivation = derivation
        version = derivation.versions[0]
        self.version = version if f"versions/{version}" in text.settings else None
        self._own_helpers = text.section(f"versions/{version}/helpers")
        self._tables = {name: table.value for name, table in text.section("tables").items()}
        self.cases: dict[CaseLocation, Case] = {}

    def field(self, name: str, record: FlatRecord) -> list[Fragment]:
        return self._assignment(self._derivation.values[name], record)

    def code(self, code: Assignment, record: FlatRecord) -> list[Fragment]:
        """Traces the CFI code of an edition.

        The edition's own cases only say where its code is made, so they get no location.
        """
        case = next(
            (case for case in code.cases if meets_condition(case.condition, record.values)), None
        )
        if case is None or case.evidence.unknown:
            return [UncertainFragment()]
        fragments = self._parts(case, record)
        return [UncertainFragment(None, fragments)] if case.evidence.inferred else fragments

    def entry(self, table: str, key: str) -> Fragment:
        entries = self._tables[table]
        entry = entries.get(key, {})
        if isinstance(entry, str):
            return entry
        if "value" in entry and "inferred" not in entry:
            return str(entry["value"])
        texts = (
            other_entry if isinstance(other_entry, str) else other_entry.get("value")
            for other_entry in entries.values()
        )
        widths = {len(text) for text in texts if text is not None}
        guess = [entry["value"]] if "value" in entry else None
        return UncertainFragment(
            EntryLocation(table, key), guess, widths.pop() if len(widths) == 1 else None
        )

    def _assignment(self, assignment: Assignment, record: FlatRecord) -> list[Fragment]:
        case = next(
            (case for case in assignment.cases if meets_condition(case.condition, record.values)),
            None,
        )
        if case is None or _needs_outside_data(case):
            return [UncertainFragment()]
        if case.evidence.grade is Grade.ESTABLISHED:
            return self._parts(case, record)
        name, last = assignment.name, case.place.pointer.rpartition("/")[2]
        is_general = name not in self._derivation.paths and name not in self._own_helpers
        number = int(last) if last.isdigit() else 0
        location = CaseLocation(name, None if is_general else self.version, number)
        self.cases[location] = case
        guess = None if case.evidence.unknown else self._parts(case, record)
        return [UncertainFragment(location, guess)]

    def _parts(self, case: Case, record: FlatRecord) -> list[Fragment]:
        fragments: list[Fragment] = []
        for part in case.parts:
            fragments += [part] if isinstance(part, str) else self._reference(part, record)
        return fragments

    def _reference(self, reference: Reference, record: FlatRecord) -> list[Fragment]:
        """Traces a reference.

        Another field's text is taken from the record, so that each field is judged by itself.
        """
        if reference.kind != "value":
            text = record.values.get(feature_name(reference))
        elif reference.name in self._derivation.paths:
            text = record.derived.get(reference.name)
        else:
            fragments = self._assignment(self._derivation.values[reference.name], record)
            if reference.table is None:
                return fragments
            is_uncertain = any(isinstance(fragment, UncertainFragment) for fragment in fragments)
            text = None if is_uncertain else join_fragments(fragments)
        if text is None:
            return [UncertainFragment()]
        return [self.entry(reference.table, text) if reference.table else text]


def _needs_outside_data(case: Case) -> bool:
    reason = parse_reason(case.evidence.unknown or "")
    return case.evidence.needs_outside_data or reason.needs_outside_data


def join_fragments(fragments: Sequence[Fragment]) -> str:
    """Joins the fragments, with the guess for an inferred one and "…" for an unknown one."""
    text = ""
    for fragment in fragments:
        if isinstance(fragment, str):
            text += fragment
        else:
            text += "…" if fragment.guess is None else join_fragments(fragment.guess)
    return text


def observe(
    fragments: Sequence[Fragment], text: str, within: tuple[Location, ...] = ()
) -> list[Observation] | None:
    """Matches a record's text to the fragments, and returns what each uncertain one produced.

    Returns None if the text contradicts an established fragment.
    """
    uncertain = [fragment for fragment in fragments if isinstance(fragment, UncertainFragment)]
    if not uncertain:
        return [] if join_fragments(fragments) == text else None
    if len(text) > _LONGEST_TEXT:
        return []
    for choices in _guesses_to_doubt(uncertain):
        splits = [
            split for doubted in choices if (split := _split(fragments, text, doubted)) is not None
        ]
        if splits:
            texts = splits[0] if len(splits) == 1 else []
            pairs = zip(uncertain, texts, strict=False)
            return [
                observation
                for fragment, part in pairs
                if part is not None
                for observation in _observe_fragment(fragment, part, within)
            ]
    return None


def _guesses_to_doubt(
    uncertain: list[UncertainFragment],
) -> Iterator[list[list[UncertainFragment]]]:
    """Yields the choices of guesses to disregard: none, then any one, then all of them."""
    yield [[]]
    yield [[fragment] for fragment in uncertain if fragment.guess is not None]
    yield [uncertain]


def _observe_fragment(
    fragment: UncertainFragment, text: str, within: tuple[Location, ...]
) -> list[Observation]:
    inner = None
    if fragment.guess is not None:
        inner = observe(
            fragment.guess, text, (*within, fragment.location) if fragment.location else within
        )
    agrees = None if fragment.guess is None else inner is not None
    outer = [Observation(fragment.location, text, agrees, within)] if fragment.location else []
    return outer + (inner or [])


def _split(
    fragments: Sequence[Fragment], text: str, doubted: list[UncertainFragment]
) -> list[str | None] | None:
    """Returns the text of each uncertain fragment, or None for one whose end is ambiguous.

    The whole result is None if the text does not match.
    """

    def match_groups(wildcard: str, by_width: bool) -> tuple[str, ...] | None:
        def pattern(fragment: Fragment, is_top: bool = False) -> str:
            if isinstance(fragment, str):
                return re.escape(fragment)
            if fragment.guess is not None and fragment not in doubted:
                inner = "".join(map(pattern, fragment.guess))
            else:
                inner = f".{{{fragment.width}}}" if by_width and fragment.width else wildcard
            return f"({inner})" if is_top else inner

        match = re.fullmatch(
            "".join(pattern(fragment, True) for fragment in fragments), text, re.DOTALL
        )
        return match.groups() if match else None

    longest, shortest = match_groups(".*", False), match_groups(".*?", False)
    if longest != shortest and (measured := match_groups(".*", True)):
        longest, shortest = measured, match_groups(".*?", True)
    if longest is None or shortest is None:
        return None
    return [
        greedy if greedy == lazy else None for greedy, lazy in zip(longest, shortest, strict=True)
    ]

"""Follows a rule for one record, to find which of its text each unknown or inferred value gave."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..spec import Assignment, Case, DerivedFields, Grade, Reference, RuleText
from .evidence import Row
from .features import name_of
from .normal_form import holds
from .reasons import parse_reason

_LONGEST_TEXT = 500
"""A longer one is no name or code, and would take long to cut."""


class EntrySpot(NamedTuple):
    table: str
    key: str


class CaseSpot(NamedTuple):
    name: str
    """Of the field or helper."""
    version: str | None
    """The version whose own section it belongs in, if any."""
    number: int
    """Among the cases as the file states them."""


Spot: TypeAlias = EntrySpot | CaseSpot


@dataclass(frozen=True, slots=True)
class Open:
    """A piece of a text that is not established."""

    spot: Spot | None = None
    """None if records cannot teach it."""
    guess: "Sequence[Piece] | None" = None
    """What is inferred."""
    width: int | None = None
    """The length of every other entry in its table."""


Piece: TypeAlias = str | Open


class Sighting(NamedTuple):
    spot: Spot
    text: str
    agrees: bool | None
    """With what was inferred; None if it was unknown."""
    within: tuple[Spot, ...]
    """The inferred cases that it is a piece of."""


class Tracer:
    def __init__(self, derivation: DerivedFields, text: RuleText) -> None:
        self._derivation = derivation
        version = derivation.versions[0]
        self.version = version if f"versions/{version}" in text.settings else None
        self._own_helpers = text.section(f"versions/{version}/helpers")
        self._tables = {name: each.value for name, each in text.section("tables").items()}
        self.cases: dict[CaseSpot, Case] = {}

    def field(self, name: str, row: Row) -> list[Piece]:
        return self._assignment(self._derivation.values[name], row)

    def code(self, code: Assignment, row: Row) -> list[Piece]:
        """An edition's own cases say only where its code is made."""
        case = next((each for each in code.cases if holds(each.condition, row.values)), None)
        if case is None or case.evidence.unknown:
            return [Open()]
        pieces = self._parts(case, row)
        return [Open(None, pieces)] if case.evidence.inferred else pieces

    def entry(self, table: str, key: str) -> Piece:
        entries = self._tables[table]
        entry = entries.get(key, {})
        if isinstance(entry, str):
            return entry
        if "value" in entry and "inferred" not in entry:
            return str(entry["value"])
        texts = (each if isinstance(each, str) else each.get("value") for each in entries.values())
        widths = {len(each) for each in texts if each is not None}
        guess = [entry["value"]] if "value" in entry else None
        return Open(EntrySpot(table, key), guess, widths.pop() if len(widths) == 1 else None)

    def _assignment(self, assignment: Assignment, row: Row) -> list[Piece]:
        case = next((each for each in assignment.cases if holds(each.condition, row.values)), None)
        if case is None or _needs_outside_data(case):
            return [Open()]
        if case.evidence.grade is Grade.ESTABLISHED:
            return self._parts(case, row)
        name, last = assignment.name, case.place.pointer.rpartition("/")[2]
        is_general = name not in self._derivation.paths and name not in self._own_helpers
        number = int(last) if last.isdigit() else 0
        spot = CaseSpot(name, None if is_general else self.version, number)
        self.cases[spot] = case
        return [Open(spot, None if case.evidence.unknown else self._parts(case, row))]

    def _parts(self, case: Case, row: Row) -> list[Piece]:
        pieces: list[Piece] = []
        for part in case.parts:
            pieces += [part] if isinstance(part, str) else self._reference(part, row)
        return pieces

    def _reference(self, reference: Reference, row: Row) -> list[Piece]:
        """Another field is taken from the record, so each field is judged by itself."""
        if reference.kind != "value":
            text = row.values.get(name_of(reference))
        elif reference.name in self._derivation.paths:
            text = row.derived.get(reference.name)
        else:
            pieces = self._assignment(self._derivation.values[reference.name], row)
            if reference.table is None:
                return pieces
            text = None if any(isinstance(each, Open) for each in pieces) else spelt(pieces)
        if text is None:
            return [Open()]
        return [self.entry(reference.table, text) if reference.table else text]


def _needs_outside_data(case: Case) -> bool:
    reason = parse_reason(case.evidence.unknown or "")
    return case.evidence.needs_outside_data or reason.needs_outside_data


def spelt(pieces: Sequence[Piece]) -> str:
    return "".join(
        each if isinstance(each, str) else spelt(each.guess) if each.guess is not None else "…"
        for each in pieces
    )


def sightings(
    pieces: Sequence[Piece], text: str, within: tuple[Spot, ...] = ()
) -> list[Sighting] | None:
    """None if the text does not have what is established."""
    opens = [each for each in pieces if isinstance(each, Open)]
    if not opens:
        return [] if spelt(pieces) == text else None
    if len(text) > _LONGEST_TEXT:
        return []
    for doubted in _doubts(opens):
        splits = [found for each in doubted if (found := _split(pieces, text, each)) is not None]
        if splits:
            shares = splits[0] if len(splits) == 1 else []
            pairs = zip(opens, shares, strict=False)
            return [
                s for each, part in pairs if part is not None for s in _seen(each, part, within)
            ]
    return None


def _doubts(opens: list[Open]) -> Iterator[list[list[Open]]]:
    """As little as possible of what is inferred is given up."""
    yield [[]]
    yield [[each] for each in opens if each.guess is not None]
    yield [opens]


def _seen(piece: Open, text: str, within: tuple[Spot, ...]) -> list[Sighting]:
    inner = None
    if piece.guess is not None:
        inner = sightings(piece.guess, text, (*within, piece.spot) if piece.spot else within)
    agrees = None if piece.guess is None else inner is not None
    own = [Sighting(piece.spot, text, agrees, within)] if piece.spot else []
    return own + (inner or [])


def _split(pieces: Sequence[Piece], text: str, doubted: list[Open]) -> list[str | None] | None:
    """The text of each open piece, or None for one that could end in several places."""

    def shares(run: str, by_width: bool) -> tuple[str, ...] | None:
        def pattern(piece: Piece, is_top: bool = False) -> str:
            if isinstance(piece, str):
                return re.escape(piece)
            if piece.guess is not None and piece not in doubted:
                inner = "".join(map(pattern, piece.guess))
            else:
                inner = f".{{{piece.width}}}" if by_width and piece.width else run
            return f"({inner})" if is_top else inner

        match = re.fullmatch("".join(pattern(each, True) for each in pieces), text, re.DOTALL)
        return match.groups() if match else None

    longest, shortest = shares(".*", False), shares(".*?", False)
    if longest != shortest and (measured := shares(".*", True)):
        longest, shortest = measured, shares(".*?", True)
    if longest is None or shortest is None:
        return None
    return [one if one == other else None for one, other in zip(longest, shortest, strict=True)]

"""A rule's texts as a reader meets them: helpers written out, and tables looked up."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from ..._wording import listing, squashed
from ...spec import (
    Assignment,
    AttributeTest,
    Case,
    Condition,
    DerivedFields,
    Evidence,
    Reference,
    Rule,
    Slot,
)
from ..rendering import markdown
from .markup import readable, sentence_case
from .sentences import UNDERLYING, condition, named

_MOST_WORDS = 200
_NOT_LISTED = Evidence(unknown="the rules have no entry for it")


class Option(NamedTuple):
    given: str
    """Markdown for what leads to it."""
    text: str | None
    """None if it is unknown."""
    evidence: tuple[Evidence, ...] = ()


class Piece(NamedTuple):
    """Fixed text, an attribute as it is, one of some options, or a text with forms of its own."""

    fixed: Option | None = None
    title: str = ""
    source: str = ""
    """Markdown."""
    options: tuple[Option, ...] = ()
    forms: tuple["Form", ...] = ()
    slot: Slot | None = None


class Form(NamedTuple):
    """What a text looks like where a condition holds, unless an earlier one does."""

    condition: Condition
    pieces: tuple[Piece, ...]
    evidence: tuple[Evidence, ...]

    @property
    def is_unknown(self) -> bool:
        return any(each.unknown is not None for each in self.evidence)

    @property
    def all_evidence(self) -> tuple[Evidence, ...]:
        """With that of its fixed pieces."""
        fixed = (each.fixed for each in self.pieces if each.fixed)
        return (*self.evidence, *(each for option in fixed for each in option.evidence))


class Forms:
    """Of a derivation's fields or, without one, of the record's attributes."""

    def __init__(
        self,
        rule: Rule,
        derivation: DerivedFields | None = None,
        titles: Mapping[str, str] | None = None,
    ) -> None:
        self._rule, self._titles = rule, titles or {}
        self._slots = rule.record if derivation else rule.request
        self._owner = "" if derivation else "the request's"
        self._values = derivation.values if derivation else {}
        self._fixed = derivation.fixed if derivation else {}
        self._unlisted = derivation.unlisted if derivation else frozenset()
        self._pieces: dict[Reference, Piece] = {}

    def field(self, name: str) -> list[Form]:
        return self.of(self._values[name]) if name in self._values else []

    def of(self, assignment: Assignment) -> list[Form]:
        return [form for case in assignment.cases for form in self._of_case(case)]

    def _of_case(self, case: Case) -> Iterator[Form]:
        tests, evidence = tuple(map(self._possible, case.condition)), _stated(case.evidence)
        pieces: list[Piece] = []
        for part in [Reference(case.copy)] if case.copy else case.parts:
            piece = Piece(Option("", part)) if isinstance(part, str) else self._piece(part)
            if piece.forms and len(case.parts) == 1:
                for each in piece.forms:
                    yield Form(tests + each.condition, each.pieces, evidence + each.evidence)
                return
            if len(piece.forms) == 1 and not piece.forms[0].condition:
                pieces += piece.forms[0].pieces
                evidence += piece.forms[0].evidence
            else:
                pieces.append(piece)
        yield Form(tests, tuple(pieces), evidence)

    def _possible(self, test: AttributeTest) -> AttributeTest:
        """A rule may name values of other releases."""
        permitted = (
            self._slots[test.name].values if test.values and not test.of_underlying else None
        )
        values = tuple(each for each in test.values or () if each in (permitted or ()))
        return replace(test, values=values) if values and values != test.values else test

    def _piece(self, reference: Reference) -> Piece:
        if reference not in self._pieces:
            piece = self._plain(reference)
            if reference.table:
                options = tuple(self._looked_up(piece, reference))
                is_fixed = reference in self._fixed and len(options) == 1 and options[0].text
                piece = Piece(options[0] if is_fixed else None, piece.title, piece.source, options)
            self._pieces[reference] = piece
        return self._pieces[reference]

    def _plain(self, reference: Reference) -> Piece:
        name = reference.name
        if reference.kind == "underlying":
            title = sentence_case(readable(name))
            return Piece(None, title, named(name, UNDERLYING))
        if reference.kind == "attribute":
            slot = self._slots[name]
            entry = None if reference.table else self._fixed.get(reference)
            fixed = Option("", entry.value) if entry else None
            return Piece(fixed, _title(slot), named(name, self._owner), slot=slot)
        forms = tuple(self.field(name))
        inner = [each for form in forms for each in form.pieces if not each.fixed]
        tested = [test.name for form in forms for test in form.condition if not test.of_underlying]
        sources = dict.fromkeys([*(each.source for each in inner), *map(named, tested)])
        # A helper's name means nothing to the reader.
        titles = [each.title for each in inner] or [_title(self._slots[n]) for n in tested[:1]]
        title = self._titles.get(name) or " and ".join(list(dict.fromkeys(titles))[:2]) or "Text"
        source = listing(sources, "and") if sources else ""
        return Piece(None, sentence_case(title), source, forms=forms)

    def _looked_up(self, piece: Piece, reference: Reference) -> Iterator[Option]:
        entries = self._rule.tables[reference.table or ""].entries
        keys = _outcomes(piece.forms) if piece.forms else self._values_of(piece.slot)
        for key in keys or [Option(markdown(each), each) for each in entries]:
            if key.text is None:
                yield key
            elif entry := entries.get(key.text):
                text = entry.value if entry.evidence.unknown is None else None
                yield Option(key.given, text, key.evidence + _stated(entry.evidence))
        if not keys and reference in self._unlisted and reference.kind != "underlying":
            yield Option("Any other", None, (_NOT_LISTED,))

    def _values_of(self, slot: Slot | None) -> list[Option]:
        """A record may permit any text where its request has a list."""
        values = slot and slot.values
        if slot and values is None and self._slots is self._rule.record:
            (cases,) = (each.cases for each in self._rule.attributes if each.name == slot.name)
            if len(cases) == 1 and cases[0].copy:
                values = self._rule.request[cases[0].copy].values
        return [Option(markdown(each), str(each)) for each in values or ()]


def _stated(evidence: Evidence) -> tuple[Evidence, ...]:
    return (evidence,) if evidence.unknown or evidence.inferred or evidence.seen else ()


def _title(slot: Slot) -> str:
    return sentence_case(slot.nodes[0].title or readable(slot.name.rstrip(".*").split(".")[-1]))


def options_of(piece: Piece) -> list[Option]:
    """All that it may be; nothing if that cannot be listed."""
    if piece.fixed:
        return [piece.fixed]
    if piece.slot:
        values = () if piece.slot.nodes[0].code_set else piece.slot.values
        return [Option(markdown(each), str(each)) for each in values or ()]
    return list(piece.options) or _outcomes(piece.forms)


def _outcomes(forms: tuple[Form, ...]) -> list[Option]:
    found: list[Option] = []
    for form in forms:
        if form.is_unknown:
            when = (
                f"If {condition(form.condition)}" if form.condition else "Otherwise" * bool(found)
            )
            found.append(Option(when, None, form.evidence))
            continue
        ways = list(islice(product(*map(options_of, form.pieces)), _MOST_WORDS + 1))
        if not 0 < len(ways) <= _MOST_WORDS:
            return []
        found += (_joined(way, form.evidence) for way in ways)
    return list(dict.fromkeys(found))


def _joined(way: tuple[Option, ...], evidence: tuple[Evidence, ...]) -> Option:
    evidence += tuple(each for option in way for each in option.evidence)
    given = " with ".join(each.given for each in way if each.given)
    if any(each.text is None for each in way):
        return Option(given, None, evidence)
    text = "".join(each.text or "" for each in way)
    says_more = len(way) == 1 and given and squashed(given) != squashed(text)
    return Option(f"{given} ({markdown(text)})" if says_more else markdown(text), text, evidence)

"""Prepares a rule's texts, such as the short name, for a documentation page.

A form is a text's wording under one condition, with helpers expanded and tables looked up.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from ..._wording import listing, readable, squashed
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
from .markup import sentence_case
from .sentences import UNDERLYING, condition, named

_MOST_COMBINATIONS = 200
_NOT_LISTED = Evidence(unknown="the rules have no entry for it")


class TextOption(NamedTuple):
    """One value that a piece of a text can have, with the input that gives it."""

    given: str
    """The input that gives this value, in Markdown."""
    text: str | None
    """None if it is unknown."""
    evidence: tuple[Evidence, ...] = ()
    """Why the value is unknown or inferred, or which records show it."""


class TextPiece(NamedTuple):
    """One piece of a derived text.

    It is fixed text, an unchanged attribute, one of several options, or a text with forms of its
    own.
    """

    fixed: TextOption | None = None
    title: str = ""
    source: str = ""
    """Where the piece comes from, in Markdown."""
    options: tuple[TextOption, ...] = ()
    forms: tuple["TextForm", ...] = ()
    slot: Slot | None = None


class TextForm(NamedTuple):
    """The pieces of a text under one condition. The first form whose condition holds applies."""

    condition: Condition
    pieces: tuple[TextPiece, ...]
    evidence: tuple[Evidence, ...]

    @property
    def is_unknown(self) -> bool:
        return any(evidence.unknown is not None for evidence in self.evidence)

    @property
    def all_evidence(self) -> tuple[Evidence, ...]:
        """The form's own evidence, followed by that of its fixed pieces."""
        fixed = (piece.fixed for piece in self.pieces if piece.fixed)
        return (*self.evidence, *(evidence for option in fixed for evidence in option.evidence))


class TextFormBuilder:
    """Builds the forms of the derived fields, or of the attributes if `derivation` is None."""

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
        self._pieces: dict[Reference, TextPiece] = {}

    def field(self, name: str) -> list[TextForm]:
        return self.of(self._values[name]) if name in self._values else []

    def of(self, assignment: Assignment) -> list[TextForm]:
        return [form for case in assignment.cases for form in self._of_case(case)]

    def _of_case(self, case: Case) -> Iterator[TextForm]:
        tests, evidence = (
            tuple(map(self._with_permitted_values, case.condition)),
            _if_notable(case.evidence),
        )
        pieces: list[TextPiece] = []
        for part in [Reference(case.copy)] if case.copy else case.parts:
            piece = TextPiece(TextOption("", part)) if isinstance(part, str) else self._piece(part)
            if piece.forms and len(case.parts) == 1:
                for form in piece.forms:
                    yield TextForm(tests + form.condition, form.pieces, evidence + form.evidence)
                return
            if len(piece.forms) == 1 and not piece.forms[0].condition:
                pieces += piece.forms[0].pieces
                evidence += piece.forms[0].evidence
            else:
                pieces.append(piece)
        yield TextForm(tests, tuple(pieces), evidence)

    def _with_permitted_values(self, test: AttributeTest) -> AttributeTest:
        """Drops the values that this release does not permit. A rule may also name values from
        other releases."""
        permitted = (
            self._slots[test.name].values if test.values and not test.of_underlying else None
        )
        values = tuple(value for value in test.values or () if value in (permitted or ()))
        return replace(test, values=values) if values and values != test.values else test

    def _piece(self, reference: Reference) -> TextPiece:
        if reference not in self._pieces:
            piece = self._piece_without_table(reference)
            if reference.table:
                options = tuple(self._looked_up(piece, reference))
                is_fixed = reference in self._fixed and len(options) == 1 and options[0].text
                piece = TextPiece(
                    options[0] if is_fixed else None, piece.title, piece.source, options
                )
            self._pieces[reference] = piece
        return self._pieces[reference]

    def _piece_without_table(self, reference: Reference) -> TextPiece:
        name = reference.name
        if reference.kind == "underlying":
            title = sentence_case(readable(name))
            return TextPiece(None, title, named(name, UNDERLYING))
        if reference.kind == "attribute":
            slot = self._slots[name]
            entry = None if reference.table else self._fixed.get(reference)
            fixed = TextOption("", entry.value) if entry else None
            return TextPiece(fixed, _title(slot), named(name, self._owner), slot=slot)
        forms = tuple(self.field(name))
        inner = [piece for form in forms for piece in form.pieces if not piece.fixed]
        tested = [test.name for form in forms for test in form.condition if not test.of_underlying]
        sources = dict.fromkeys([*(piece.source for piece in inner), *map(named, tested)])
        # A helper's name means nothing to the reader.
        titles = [piece.title for piece in inner] or [
            _title(self._slots[attribute]) for attribute in tested[:1]
        ]
        title = self._titles.get(name) or " and ".join(list(dict.fromkeys(titles))[:2]) or "Text"
        source = listing(sources, "and") if sources else ""
        return TextPiece(None, sentence_case(title), source, forms=forms)

    def _looked_up(self, piece: TextPiece, reference: Reference) -> Iterator[TextOption]:
        entries = self._rule.tables[reference.table or ""].entries
        keys = _outcomes(piece.forms) if piece.forms else self._values_of(piece.slot)
        for key in keys or [TextOption(markdown(value), value) for value in entries]:
            if key.text is None:
                yield key
            elif entry := entries.get(key.text):
                text = entry.value if entry.evidence.unknown is None else None
                yield TextOption(key.given, text, key.evidence + _if_notable(entry.evidence))
        if not keys and reference in self._unlisted and reference.kind != "underlying":
            yield TextOption("Any other", None, (_NOT_LISTED,))

    def _values_of(self, slot: Slot | None) -> list[TextOption]:
        """Lists an attribute's values, taking the request's if the record permits any text."""
        values = slot and slot.values
        if slot and values is None and self._slots is self._rule.record:
            (cases,) = (
                assignment.cases
                for assignment in self._rule.attributes
                if assignment.name == slot.name
            )
            if len(cases) == 1 and cases[0].copy:
                values = self._rule.request[cases[0].copy].values
        return [TextOption(markdown(value), str(value)) for value in values or ()]


def _if_notable(evidence: Evidence) -> tuple[Evidence, ...]:
    return (evidence,) if evidence.unknown or evidence.inferred or evidence.seen else ()


def _title(slot: Slot) -> str:
    return sentence_case(slot.nodes[0].title or readable(slot.name.rstrip(".*").split(".")[-1]))


def options_of(piece: TextPiece) -> list[TextOption]:
    """Lists every value that a piece can have. The list is empty if they cannot be listed."""
    if piece.fixed:
        return [piece.fixed]
    if piece.slot:
        values = () if piece.slot.nodes[0].code_set else piece.slot.values
        return [TextOption(markdown(value), str(value)) for value in values or ()]
    return list(piece.options) or _outcomes(piece.forms)


def _outcomes(forms: tuple[TextForm, ...]) -> list[TextOption]:
    options: list[TextOption] = []
    for form in forms:
        if form.is_unknown:
            when = (
                f"If {condition(form.condition)}" if form.condition else "Otherwise" * bool(options)
            )
            options.append(TextOption(when, None, form.evidence))
            continue
        combinations = list(islice(product(*map(options_of, form.pieces)), _MOST_COMBINATIONS + 1))
        if not 0 < len(combinations) <= _MOST_COMBINATIONS:
            return []
        options += (_joined(combination, form.evidence) for combination in combinations)
    return list(dict.fromkeys(options))


def _joined(combination: tuple[TextOption, ...], evidence: tuple[Evidence, ...]) -> TextOption:
    evidence += tuple(item for option in combination for item in option.evidence)
    given = " with ".join(option.given for option in combination if option.given)
    if any(option.text is None for option in combination):
        return TextOption(given, None, evidence)
    text = "".join(option.text or "" for option in combination)
    says_more = len(combination) == 1 and given and squashed(given) != squashed(text)
    return TextOption(
        f"{given} ({markdown(text)})" if says_more else markdown(text), text, evidence
    )

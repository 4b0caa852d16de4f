"""Describes the CFI code in a table with a row for each letter."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..._wording import listing, readable
from ...spec import CfiEdition, Evidence, LookupTable, ProductSpec
from ..rendering import code, markdown
from .forms import TextForm, TextOption, TextPiece, options_of
from .markup import (
    capitalised,
    lines,
    note,
    notes,
    paragraphs,
    sentence_case,
    table,
)
from .sentences import condition
from .texts import (
    Legend,
    describe_options,
    patterns,
    patterns_and_values,
    piece_values,
    shared_evidence,
)

_HEADINGS = ("Letter", "Stands for", "From", "Values")
_POSITIONS = (
    *("Category", "Group"),
    *(f"{ordinal} attribute" for ordinal in ("First", "Second", "Third", "Fourth")),
)
CODE_LENGTH = len(_POSITIONS)
_NOT_APPLICABLE = "X"
_MOST_IN_A_ROW = 3


class PositionWording(NamedTuple):
    """The name of one position in the CFI code, and DSB's wording for each letter there."""

    name: str
    letters: Mapping[str, str]


def wording_of(
    edition: CfiEdition | None, tables: Mapping[str, LookupTable]
) -> list[PositionWording]:
    if edition is None:
        return [PositionWording(name, {}) for name in _POSITIONS]
    entries = (tables[name].entries if name in tables else {} for name in edition.wording)
    return [
        PositionWording(
            name,
            {
                key: entry.value
                for key, entry in table_entries.items()
                if entry.evidence.unknown is None
            },
        )
        for name, table_entries in zip((*_POSITIONS[:2], *edition.names), entries, strict=True)
    ]


class _LetterRow(NamedTuple):
    """One row of the table, in Markdown."""

    letter: str
    stands_for: str
    source: str
    values: str


def letters_of(form: TextForm) -> list[TextPiece]:
    """Splits a form into one piece per letter. The list is empty if it cannot be split so."""
    letters = []
    for piece in form.pieces:
        if piece.fixed:
            fixed = piece.fixed
            letters += [
                piece._replace(fixed=fixed._replace(text=letter)) for letter in fixed.text or ""
            ]
        elif {1 if option.text is None else len(option.text) for option in options_of(piece)} == {
            1
        }:
            letters.append(piece)
        else:
            return []
    return letters if len(letters) == CODE_LENGTH and not form.is_unknown else []


def possible_letters(piece: TextPiece) -> str:
    return "".join(dict.fromkeys(option.text or "" for option in options_of(piece)))


def code_section(
    forms: Sequence[TextForm], product: ProductSpec, wording: Sequence[PositionWording]
) -> str:
    """Describes the CFI code. `wording` explains the letters that the rule gives no source for."""
    known = [form for form in forms if not form.is_unknown]
    if not known or not all(map(letters_of, known)):
        return patterns_and_values(forms, "Code")
    already_shown = shared_evidence([form._replace(pieces=()) for form in forms])
    if len(known) > 1:
        rows = _variable_rows(known, already_shown)
        return paragraphs(
            patterns(forms, Legend(forms), "Code"), table(_HEADINGS, rows) * bool(rows)
        )
    pieces = letters_of(known[0])
    rows = _merge_prefix(
        list(_rows(pieces, product, wording, already_shown)), pieces, already_shown
    )
    limits = (_limit(form) for form in forms if form.condition or form.is_unknown)
    return paragraphs(notes(already_shown), table(_HEADINGS, rows), *limits)


def _limit(form: TextForm) -> str:
    when = f"If {condition(form.condition)}" if form.condition else "Otherwise"
    return f"{when}: {notes(form.evidence) if form.is_unknown else 'as in the table.'}"


def _rows(
    pieces: Sequence[TextPiece],
    product: ProductSpec,
    wording: Sequence[PositionWording],
    already_shown: Sequence[Evidence],
) -> Iterator[_LetterRow]:
    header = (readable(product.instrument_type), readable(product.asset_class))
    for index, piece in enumerate(pieces):
        if not (fixed := piece.fixed):
            yield _LetterRow(
                str(index + 1), markdown(piece.title), *_source_and_values(piece, already_shown)
            )
            continue
        name, value = piece.title, fixed.given
        if not value and index < len(header):
            value = markdown(header[index])
        elif not value:
            name, known = wording[index]
            usual = "Not applicable" if fixed.text == _NOT_APPLICABLE else ""
            value = usual or markdown(known.get(fixed.text or "", name))
        # A value such as "Other" says little without its attribute's name.
        is_clear = (
            index < _MOST_IN_A_ROW
            or not piece.title
            or set(name.lower().split()) & set(value.lower().split())
        )
        meaning = sentence_case(value) if is_clear else f"{markdown(name)}: {value}"
        yield _LetterRow(
            str(index + 1),
            meaning,
            "The product",
            describe_options([fixed._replace(given="")], already_shown),
        )


def _source_and_values(piece: TextPiece, already_shown: Sequence[Evidence]) -> tuple[str, str]:
    return capitalised(piece.source), piece_values(piece, already_shown)


def _merge_prefix(
    rows: list[_LetterRow], pieces: list[TextPiece], already_shown: Sequence[Evidence]
) -> list[_LetterRow]:
    """Merges the rows of the letters that every code of the product starts with."""
    start = ""
    for piece in pieces[:_MOST_IN_A_ROW]:
        if not piece.fixed or any(
            evidence not in already_shown for evidence in piece.fixed.evidence
        ):
            break
        start += piece.fixed.text or ""
    if len(start) < 2:
        return rows
    meaning = ", ".join(row.stands_for for row in rows[: len(start)])
    letters = "1 and 2" if len(start) == 2 else f"1 to {len(start)}"
    return [_LetterRow(letters, meaning, rows[0].source, code(start)), *rows[len(start) :]]


def _variable_rows(
    forms: Sequence[TextForm], already_shown: Sequence[Evidence]
) -> list[_LetterRow]:
    positions: dict[TextPiece, set[int]] = {}
    for form in forms:
        for number, piece in enumerate(letters_of(form), 1):
            if not piece.fixed:
                positions.setdefault(piece, set()).add(number)
    return sorted(
        _LetterRow(
            listing(map(str, sorted(numbers))),
            markdown(piece.title),
            *_source_and_values(piece, already_shown),
        )
        for piece, numbers in positions.items()
    )


def edition_section(
    version: str,
    forms: Sequence[TextForm],
    usual: Sequence[TextForm],
    wording: Sequence[PositionWording],
) -> str:
    """Describes how another edition's code differs from the `usual` one."""
    lead = f"**The {markdown(version)} code**"
    known = [form for form in forms if not form.is_unknown]
    if not known:
        return lines(f"{lead} is not derived.", *(notes(form.evidence) for form in forms[:1]))
    gaps = _missing_wording_note(known, wording)
    if forms == usual:
        return lines(f"{lead} is the same.", gaps)
    letters, usual_letters = letters_of(forms[0]), letters_of(usual[0]) if usual else []
    if forms[1:] or usual[1:] or not (letters and usual_letters):
        return paragraphs(f"{lead}:", patterns_and_values(forms, "Code"), gaps)
    rows = [
        (str(index + 1), markdown(wording[index].name), *_worded(piece, wording[index]))
        for index, (piece, usual_piece) in enumerate(zip(letters, usual_letters, strict=True))
        if _results(piece) != _results(usual_piece)
    ]
    if not rows:
        return lines(f"{lead} is the same.", notes(forms[0].evidence), gaps)
    which = f"letter{'s' * (len(rows) > 1)} {listing((row[0] for row in rows), 'and')}"
    return paragraphs(
        f"{lead} differs in {which}:", table(_HEADINGS, rows), notes(forms[0].evidence), gaps
    )


def _results(piece: TextPiece) -> object:
    return piece.fixed.text if piece.fixed else (piece.source, options_of(piece))


def _worded(piece: TextPiece, wording: PositionWording) -> tuple[str, str]:
    def worded(option: TextOption) -> TextOption:
        word = markdown(wording.letters.get(option.text or "", ""))
        return option._replace(given=": ".join(filter(None, (option.given, word))))

    source = "The product" if piece.fixed else capitalised(piece.source)
    return source, describe_options(map(worded, options_of(piece)))


def _missing_wording_note(forms: Sequence[TextForm], wording: Sequence[PositionWording]) -> str:
    """Notes the letters that lack wording, because a CFI array is derived whole or not at all."""
    gaps = dict.fromkeys(
        f"{letter} as letter {index + 1}"
        for form in forms
        for index, piece in enumerate(letters_of(form))
        for letter in possible_letters(piece)
        if letter not in wording[index].letters
    )
    if not gaps:
        return ""
    reason = f"no record shows DSB's wording for {listing(gaps)}"
    return note("unknown", "Unknown", f"{reason}, so the CFI array is left out for such a code")

"""The CFI code, a row for each letter."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..._wording import listing
from ...spec import Edition, Evidence, LookupTable, ProductSpec
from ..rendering import code, markdown
from .forms import Form, Option, Piece, options_of
from .markup import (
    capitalised,
    lines,
    note,
    notes,
    paragraphs,
    readable,
    sentence_case,
    table,
)
from .sentences import condition
from .texts import Legend, filling, patterns, shared_evidence, with_words, words

_HEADS = ("Letter", "Stands for", "From", "Values")
_POSITIONS = (
    *("Category", "Group"),
    *(f"{each} attribute" for each in ("First", "Second", "Third", "Fourth")),
)
LETTERS = len(_POSITIONS)
_NOT_APPLICABLE = "X"
_MOST_IN_A_ROW = 3


class Wording(NamedTuple):
    """Of one position in the code."""

    name: str
    letters: Mapping[str, str]


def wording_of(edition: Edition | None, tables: Mapping[str, LookupTable]) -> list[Wording]:
    if edition is None:
        return [Wording(name, {}) for name in _POSITIONS]
    entries = (tables[name].entries if name in tables else {} for name in edition.wording)
    return [
        Wording(name, {key: e.value for key, e in each.items() if e.evidence.unknown is None})
        for name, each in zip((*_POSITIONS[:2], *edition.names), entries, strict=True)
    ]


class _Row(NamedTuple):
    letter: str
    stands_for: str
    source: str
    values: str


def letters_of(form: Form) -> list[Piece]:
    """A piece for each letter; none if the form is not made up letter by letter."""
    found = []
    for piece in form.pieces:
        if piece.fixed:
            fixed = piece.fixed
            found += [piece._replace(fixed=fixed._replace(text=c)) for c in fixed.text or ""]
        elif {1 if each.text is None else len(each.text) for each in options_of(piece)} == {1}:
            found.append(piece)
        else:
            return []
    return found if len(found) == LETTERS and not form.is_unknown else []


def possible(piece: Piece) -> str:
    return "".join(dict.fromkeys(each.text or "" for each in options_of(piece)))


def code_section(forms: Sequence[Form], product: ProductSpec, wording: Sequence[Wording]) -> str:
    """`wording` is for the letters that the rule states without a source."""
    known = [form for form in forms if not form.is_unknown]
    if not known or not all(map(letters_of, known)):
        return with_words(forms, "Code")
    said = shared_evidence([form._replace(pieces=()) for form in forms])
    if len(known) > 1:
        rows = _variable_rows(known, said)
        return paragraphs(patterns(forms, Legend(forms), "Code"), table(_HEADS, rows) * bool(rows))
    pieces = letters_of(known[0])
    rows = _merged(list(_rows(pieces, product, wording, said)), pieces, said)
    limits = (_limit(form) for form in forms if form.condition or form.is_unknown)
    return paragraphs(notes(said), table(_HEADS, rows), *limits)


def _limit(form: Form) -> str:
    when = f"If {condition(form.condition)}" if form.condition else "Otherwise"
    return f"{when}: {notes(form.evidence) if form.is_unknown else 'as in the table.'}"


def _rows(
    pieces: Sequence[Piece],
    product: ProductSpec,
    wording: Sequence[Wording],
    said: Sequence[Evidence],
) -> Iterator[_Row]:
    header = (readable(product.instrument_type), readable(product.asset_class))
    for index, piece in enumerate(pieces):
        if not (fixed := piece.fixed):
            yield _Row(str(index + 1), markdown(piece.title), *_origin(piece, said))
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
        yield _Row(str(index + 1), meaning, "The product", words([fixed._replace(given="")], said))


def _origin(piece: Piece, said: Sequence[Evidence]) -> tuple[str, str]:
    return capitalised(piece.source), filling(piece, said)


def _merged(rows: list[_Row], pieces: list[Piece], said: Sequence[Evidence]) -> list[_Row]:
    """The letters that open every code of the product share a row."""
    start = ""
    for piece in pieces[:_MOST_IN_A_ROW]:
        if not piece.fixed or any(each not in said for each in piece.fixed.evidence):
            break
        start += piece.fixed.text or ""
    if len(start) < 2:
        return rows
    meaning = ", ".join(row.stands_for for row in rows[: len(start)])
    letters = "1 and 2" if len(start) == 2 else f"1 to {len(start)}"
    return [_Row(letters, meaning, rows[0].source, code(start)), *rows[len(start) :]]


def _variable_rows(forms: Sequence[Form], said: Sequence[Evidence]) -> list[_Row]:
    places: dict[Piece, set[int]] = {}
    for form in forms:
        for number, piece in enumerate(letters_of(form), 1):
            if not piece.fixed:
                places.setdefault(piece, set()).add(number)
    return sorted(
        _Row(listing(map(str, sorted(numbers))), markdown(piece.title), *_origin(piece, said))
        for piece, numbers in places.items()
    )


def edition_section(
    version: str, forms: Sequence[Form], usual: Sequence[Form], wording: Sequence[Wording]
) -> str:
    """What another edition's code has that the `usual` one has not."""
    lead = f"**The {markdown(version)} code**"
    known = [form for form in forms if not form.is_unknown]
    if not known:
        return lines(f"{lead} is not derived.", *(notes(each.evidence) for each in forms[:1]))
    gaps = _without_wording(known, wording)
    if forms == usual:
        return lines(f"{lead} is the same.", gaps)
    own, others = letters_of(forms[0]), letters_of(usual[0]) if usual else []
    if forms[1:] or usual[1:] or not (own and others):
        return paragraphs(f"{lead}:", with_words(forms, "Code"), gaps)
    rows = [
        (str(index + 1), markdown(wording[index].name), *_worded(piece, wording[index]))
        for index, (piece, other) in enumerate(zip(own, others, strict=True))
        if _results(piece) != _results(other)
    ]
    if not rows:
        return lines(f"{lead} is the same.", notes(forms[0].evidence), gaps)
    which = f"letter{'s' * (len(rows) > 1)} {listing((row[0] for row in rows), 'and')}"
    return paragraphs(
        f"{lead} differs in {which}:", table(_HEADS, rows), notes(forms[0].evidence), gaps
    )


def _results(piece: Piece) -> object:
    return piece.fixed.text if piece.fixed else (piece.source, options_of(piece))


def _worded(piece: Piece, wording: Wording) -> tuple[str, str]:
    def worded(option: Option) -> Option:
        word = markdown(wording.letters.get(option.text or "", ""))
        return option._replace(given=": ".join(filter(None, (option.given, word))))

    source = "The product" if piece.fixed else capitalised(piece.source)
    return source, words(map(worded, options_of(piece)))


def _without_wording(forms: Sequence[Form], wording: Sequence[Wording]) -> str:
    """A record's CFI array is derived whole or not at all."""
    gaps = dict.fromkeys(
        f"{letter} as letter {index + 1}"
        for form in forms
        for index, piece in enumerate(letters_of(form))
        for letter in possible(piece)
        if letter not in wording[index].letters
    )
    if not gaps:
        return ""
    reason = f"no record shows DSB's wording for {listing(gaps)}"
    return note("unknown", "Unknown", f"{reason}, so the CFI array is left out for such a code")

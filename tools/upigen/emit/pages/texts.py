"""Describes a derived text in Markdown, as a pattern and the values that fill it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from ..._wording import first_few, listing, squashed
from ...spec import Evidence
from ..rendering import code, markdown
from .forms import TextForm, TextOption, TextPiece
from .markup import capitalised, lines, notes, paragraphs, table
from .sentences import MOST_VALUES, condition

FIRST_THAT_FITS = "The first line that fits applies."


class Legend:
    """Gives each variable piece of some forms a distinct label."""

    def __init__(self, forms: Iterable[TextForm]) -> None:
        self.labels: dict[TextPiece, str] = {}
        for piece in (piece for form in forms for piece in form.pieces if not piece.fixed):
            if piece not in self.labels:
                alike = sum(labelled.title == piece.title for labelled in self.labels)
                number = f" {alike + 1}" if alike else ""
                self.labels[piece] = f"\u2039{piece.title}{number}\u203a"

    def pattern(self, form: TextForm) -> str:
        """Writes a form as plain text, with a label in place of each variable piece."""
        return "".join(
            (piece.fixed.text or "") if piece.fixed else self.labels[piece] for piece in form.pieces
        )


def shown(text: str) -> str:
    return code(text) if text else "*nothing*"


def describe_options(options: Iterable[TextOption], already_shown: Sequence[Evidence] = ()) -> str:
    """Lists options, with a line for those that have the same evidence.

    Evidence in `already_shown` is not repeated.
    """
    groups: dict[tuple[bool, str], list[TextOption]] = {}
    for option in options:
        note = (
            notes(item for item in option.evidence if item not in already_shown)
            if option.evidence
            else ""
        )
        groups.setdefault((option.text is None, note), []).append(option)
    ordered = sorted(groups.items(), key=lambda group: (group[0][0], bool(group[0][1])))
    return lines(
        *(f"{_listed(group, len(groups) == 1)} {note}".strip() for (_, note), group in ordered)
    )


def _listed(options: Sequence[TextOption], are_all: bool) -> str:
    if options[0].text is None:
        return first_few((option.given for option in options if option.given), MOST_VALUES)
    changed = [option for option in options if option.given != markdown(option.text)]
    is_mostly_same = are_all and len(changed) < len(options) / 2
    pairs = [
        f"{option.given} {shown(option.text or '')}".strip()
        for option in (changed if is_mostly_same else options)
    ]
    if is_mostly_same:
        return f"unchanged, except {', '.join(pairs)}" if pairs else "unchanged"
    return ", ".join(pairs)


def piece_values(piece: TextPiece, already_shown: Sequence[Evidence] = ()) -> str:
    return (
        describe_options(piece.options, already_shown)
        or describe_forms(piece.forms)
        or "Its value, unchanged"
    )


def shared_evidence(forms: Sequence[TextForm]) -> list[Evidence]:
    """Returns the evidence that all the known forms have in common."""
    known = [form.all_evidence for form in forms if not form.is_unknown]
    return [
        evidence
        for evidence in (known[0] if known else ())
        if all(evidence in form_evidence for form_evidence in known)
    ]


def describe_forms(forms: Sequence[TextForm]) -> str:
    """Describes the forms of a text within one table cell."""
    if not forms:
        return ""
    columns = zip(*(form.condition for form in forms), strict=False)
    common_tests = tuple(
        column[0] for column in takewhile(lambda tests: len(set(tests)) == 1, columns)
    )
    common_tests = common_tests if forms[1:] else ()
    legend, already_shown = Legend(forms), shared_evidence(forms)
    texts: list[str] = []
    for form in forms:
        own_tests = form.condition[len(common_tests) :]
        lead = f"If {condition(own_tests)}: " if own_tests else "Otherwise: " * bool(texts)
        note = notes(evidence for evidence in form.all_evidence if evidence not in already_shown)
        value = "" if form.is_unknown else _value(form, legend, already_shown)
        texts.append(capitalised(lead + f"{value} {note}".strip()))
    in_patterns = {piece for form in forms if len(form.pieces) > 1 for piece in form.pieces}
    for piece, label in legend.labels.items():
        if piece in in_patterns and (text := _explained(piece, already_shown)):
            texts.append(f"{code(label)}: {text}")
    return lines(
        f"Only if {condition(common_tests)}:" if common_tests else "", *texts, notes(already_shown)
    )


def _explained(piece: TextPiece, already_shown: Sequence[Evidence]) -> str:
    """Explains a piece's label. An unchanged attribute needs nothing if the label names it."""
    is_evident = squashed(piece.source.rpartition(".")[2]) == squashed(piece.title)
    if piece.options:
        return ("" if is_evident else f"by {piece.source}: ") + describe_options(
            piece.options, already_shown
        )
    if piece.forms:
        return f"<br>{describe_forms(piece.forms)}".replace("<br>", "<br>&emsp;")
    return "" if is_evident else piece.source


def _value(form: TextForm, legend: Legend, already_shown: Sequence[Evidence]) -> str:
    if len(form.pieces) != 1 or form.pieces[0].fixed:
        return shown(legend.pattern(form))
    (piece,) = form.pieces
    if piece.options:
        return f"by {piece.source}: {describe_options(piece.options, already_shown)}"
    return f"the value of {piece.source}" if piece.source.startswith("`") else piece.source


def patterns(forms: Sequence[TextForm], legend: Legend, noun: str) -> str:
    """Writes a single pattern, or a table of patterns with their conditions."""
    if len(forms) == 1 and not forms[0].condition:
        (form,) = forms
        text = "" if form.is_unknown else f"> {shown(legend.pattern(form))}"
        return paragraphs(text, notes(form.all_evidence))
    already_shown = shared_evidence(forms)
    return paragraphs(
        notes(already_shown),
        FIRST_THAT_FITS,
        table(("If", noun), _pattern_rows(forms, legend, already_shown)),
    )


def _pattern_rows(
    forms: Sequence[TextForm], legend: Legend, already_shown: Sequence[Evidence]
) -> Iterator[tuple[str, str]]:
    for form in forms:
        pattern = "" if form.is_unknown else shown(legend.pattern(form))
        note = notes(evidence for evidence in form.all_evidence if evidence not in already_shown)
        when = capitalised(condition(form.condition)) if form.condition else "Otherwise"
        yield when, lines(pattern, note)


def patterns_and_values(forms: Sequence[TextForm], noun: str) -> str:
    """Writes the patterns, followed by a table of the values that fill them."""
    legend, already_shown = Legend(forms), shared_evidence(forms)
    rows = [
        (code(label), capitalised(piece.source), piece_values(piece, already_shown))
        for piece, label in legend.labels.items()
    ]
    if any(piece.options or piece.forms for piece in legend.labels):
        filled = table(("Part", "From", "Words"), rows)
    else:
        copies = (f"{code(label)} is {piece.source}" for piece, label in legend.labels.items())
        filled = f"{listing(copies, 'and')}, unchanged." if rows else ""
    return paragraphs(patterns(forms, legend, noun), filled)

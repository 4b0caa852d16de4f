"""How a text comes about, in Markdown: a pattern, and the words that fill it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from ..._wording import first_few, listing, squashed
from ...spec import Evidence
from ..rendering import code, markdown
from .forms import Form, Option, Piece
from .markup import capitalised, lines, notes, paragraphs, table
from .sentences import MOST_VALUES, condition

FIRST_THAT_FITS = "The first line that fits applies."


class Legend:
    """Names the variable pieces of some forms, each differently."""

    def __init__(self, forms: Iterable[Form]) -> None:
        self.labels: dict[Piece, str] = {}
        for piece in (each for form in forms for each in form.pieces if not each.fixed):
            if piece not in self.labels:
                alike = sum(each.title == piece.title for each in self.labels)
                number = f" {alike + 1}" if alike else ""
                self.labels[piece] = f"\u2039{piece.title}{number}\u203a"

    def pattern(self, form: Form) -> str:
        """Plain text."""
        return "".join((p.fixed.text or "") if p.fixed else self.labels[p] for p in form.pieces)


def shown(text: str) -> str:
    return code(text) if text else "*nothing*"


def words(options: Iterable[Option], said: Sequence[Evidence] = ()) -> str:
    """Options that rest on the same evidence share a line. What is `said` is not repeated."""
    groups: dict[tuple[bool, str], list[Option]] = {}
    for each in options:
        doubt = notes(e for e in each.evidence if e not in said) if each.evidence else ""
        groups.setdefault((each.text is None, doubt), []).append(each)
    ordered = sorted(groups.items(), key=lambda group: (group[0][0], bool(group[0][1])))
    return lines(
        *(f"{_listed(group, len(groups) == 1)} {doubt}".strip() for (_, doubt), group in ordered)
    )


def _listed(options: Sequence[Option], are_all: bool) -> str:
    if options[0].text is None:
        return first_few((each.given for each in options if each.given), MOST_VALUES)
    changed = [each for each in options if each.given != markdown(each.text)]
    is_mostly_same = are_all and len(changed) < len(options) / 2
    pairs = [
        f"{each.given} {shown(each.text or '')}".strip()
        for each in (changed if is_mostly_same else options)
    ]
    if is_mostly_same:
        return f"unchanged, except {', '.join(pairs)}" if pairs else "unchanged"
    return ", ".join(pairs)


def filling(piece: Piece, said: Sequence[Evidence] = ()) -> str:
    return words(piece.options, said) or described(piece.forms) or "Its value, unchanged"


def shared_evidence(forms: Sequence[Form]) -> list[Evidence]:
    """What all the known forms rest on."""
    known = [form.all_evidence for form in forms if not form.is_unknown]
    return [each for each in (known[0] if known else ()) if all(each in o for o in known)]


def described(forms: Sequence[Form]) -> str:
    """For one cell."""
    if not forms:
        return ""
    columns = zip(*(form.condition for form in forms), strict=False)
    always = tuple(each[0] for each in takewhile(lambda tests: len(set(tests)) == 1, columns))
    always = always if forms[1:] else ()
    legend, said = Legend(forms), shared_evidence(forms)
    found: list[str] = []
    for form in forms:
        own = form.condition[len(always) :]
        lead = f"If {condition(own)}: " if own else "Otherwise: " * bool(found)
        doubt = notes(each for each in form.all_evidence if each not in said)
        value = "" if form.is_unknown else _value(form, legend, said)
        found.append(capitalised(lead + f"{value} {doubt}".strip()))
    in_patterns = {piece for form in forms if len(form.pieces) > 1 for piece in form.pieces}
    for piece, label in legend.labels.items():
        if piece in in_patterns and (text := _explained(piece, said)):
            found.append(f"{code(label)}: {text}")
    return lines(f"Only if {condition(always)}:" if always else "", *found, notes(said))


def _explained(piece: Piece, said: Sequence[Evidence]) -> str:
    """Nothing for an attribute as it is, whose label says all."""
    is_evident = squashed(piece.source.rpartition(".")[2]) == squashed(piece.title)
    if piece.options:
        return ("" if is_evident else f"by {piece.source}: ") + words(piece.options, said)
    if piece.forms:
        return f"<br>{described(piece.forms)}".replace("<br>", "<br>&emsp;")
    return "" if is_evident else piece.source


def _value(form: Form, legend: Legend, said: Sequence[Evidence]) -> str:
    if len(form.pieces) != 1 or form.pieces[0].fixed:
        return shown(legend.pattern(form))
    (piece,) = form.pieces
    if piece.options:
        return f"by {piece.source}: {words(piece.options, said)}"
    return f"the value of {piece.source}" if piece.source.startswith("`") else piece.source


def patterns(forms: Sequence[Form], legend: Legend, noun: str) -> str:
    """A lone pattern, or a table of them with their conditions."""
    if len(forms) == 1 and not forms[0].condition:
        (form,) = forms
        text = "" if form.is_unknown else f"> {shown(legend.pattern(form))}"
        return paragraphs(text, notes(form.all_evidence))
    said = shared_evidence(forms)
    return paragraphs(
        notes(said), FIRST_THAT_FITS, table(("If", noun), _pattern_rows(forms, legend, said))
    )


def _pattern_rows(
    forms: Sequence[Form], legend: Legend, said: Sequence[Evidence]
) -> Iterator[tuple[str, str]]:
    for form in forms:
        pattern = "" if form.is_unknown else shown(legend.pattern(form))
        doubt = notes(each for each in form.all_evidence if each not in said)
        when = capitalised(condition(form.condition)) if form.condition else "Otherwise"
        yield when, lines(pattern, doubt)


def with_words(forms: Sequence[Form], noun: str) -> str:
    """The patterns, and a table of what fills them."""
    legend, said = Legend(forms), shared_evidence(forms)
    rows = [
        (code(label), capitalised(piece.source), filling(piece, said))
        for piece, label in legend.labels.items()
    ]
    if any(piece.options or piece.forms for piece in legend.labels):
        filled = table(("Part", "From", "Words"), rows)
    else:
        copies = (f"{code(label)} is {piece.source}" for piece, label in legend.labels.items())
        filled = f"{listing(copies, 'and')}, unchanged." if rows else ""
    return paragraphs(patterns(forms, legend, noun), filled)

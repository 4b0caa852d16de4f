"""Writes small pieces of Markdown. Only `sentence_case` works on plain text."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..._wording import counted, listing
from ...spec import Evidence, Grade
from ..rendering import code, markdown

_CAPITALISED = re.compile(r"(?<= )[A-Z][a-z]+\b")


def table(headings: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    header = [f"| {' | '.join(headings)} |", "|" + "---|" * len(headings)]
    return "\n".join(header + [f"| {' | '.join(row)} |" for row in rows])


def lines(*texts: str) -> str:
    """Joins the texts with line breaks, for use within one table cell or list item."""
    return "<br>".join(filter(None, texts))


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def folded(summary: str, text: str) -> str:
    return f"<details><summary>{summary}</summary>{text}</details>"


def codes(values: Iterable[object], word: str = "and") -> str:
    return listing(map(code, values), word)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@lru_cache(maxsize=1024)
def sentence_case(title: str) -> str:
    """Lowers all words but the first, unless the title has punctuation (`Fixed - Floating`)."""
    is_words = title.replace(" ", "").isalpha()
    return _CAPITALISED.sub(lambda word: word[0].lower(), title) if is_words else title


def badges(grades: str) -> str:
    """Writes a badge for each grade in one field of a rule's `grades`."""
    return " ".join(f'<span class="grade {grade}">{grade}</span>' for grade in grades.split("/"))


def note(kind: str, lead: str, reason: str) -> str:
    return f'<small class="{kind}">**{lead}:** {markdown(reason.rstrip("."))}.</small>'


def notes(evidence: Iterable[Evidence]) -> str:
    """Describes the evidence for a value. For an unknown value, it gives only the reason."""
    texts = []
    for item in evidence:
        if item.unknown is not None:
            is_outside = item.grade is Grade.OUTSIDE
            lead = ("outside", "Not derived") if is_outside else ("unknown", "Unknown")
            return note(*lead, item.unknown)
        if item.inferred is not None:
            texts.append(note("inferred", "Inferred", item.inferred))
        if seen := item.seen:
            examples = f", such as {codes(seen.codes)}" if seen.codes else ""
            records = counted(seen.records, "issued record")
            texts.append(f'<small class="established">**Seen** in {records}{examples}.</small>')
    return lines(*dict.fromkeys(texts))

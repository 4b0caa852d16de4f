"""Small pieces of Markdown. Only `readable` and `sentence_case` take and give plain text."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..._wording import counted, listing
from ...spec import Evidence, Grade
from ..rendering import code, markdown

_GAPS = re.compile(r"_|(?<=[a-z]{2})(?=[A-Z])")
_CAPITALISED = re.compile(r"(?<= )[A-Z][a-z]+\b")


def table(heads: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    top = [f"| {' | '.join(heads)} |", "|" + "---|" * len(heads)]
    return "\n".join(top + [f"| {' | '.join(row)} |" for row in rows])


def lines(*texts: str) -> str:
    """Within one cell or item."""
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
def readable(name: str) -> str:
    return _GAPS.sub(" ", name)


@lru_cache(maxsize=1024)
def sentence_case(title: str) -> str:
    """A title with signs in it, such as `Fixed - Floating`, is left as it is."""
    is_words = title.replace(" ", "").isalpha()
    return _CAPITALISED.sub(lambda word: word[0].lower(), title) if is_words else title


def badges(grades: str) -> str:
    """For one of a rule's `grades`."""
    return " ".join(f'<span class="grade {each}">{each}</span>' for each in grades.split("/"))


def note(kind: str, lead: str, reason: str) -> str:
    return f'<small class="{kind}">**{lead}:** {markdown(reason.rstrip("."))}.</small>'


def notes(evidence: Iterable[Evidence]) -> str:
    """What a value rests on. Why it is unknown leaves nothing else to say."""
    found = []
    for each in evidence:
        if each.unknown is not None:
            is_outside = each.grade is Grade.OUTSIDE
            lead = ("outside", "Not derived") if is_outside else ("unknown", "Unknown")
            return note(*lead, each.unknown)
        if each.inferred is not None:
            found.append(note("inferred", "Inferred", each.inferred))
        if seen := each.seen:
            such = f", such as {codes(seen.codes)}" if seen.codes else ""
            records = counted(seen.records, "issued record")
            found.append(f'<small class="established">**Seen** in {records}{such}.</small>')
    return lines(*dict.fromkeys(found))

"""Replaces each attribute value that a text copies from its record with a one-character mark."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from .sampling import Sample

_FIRST_MARK = 0xD800  # Marks are surrogates, which no record's text contains.
_MOST_READINGS = 256
_SHORTEST_WITHIN_A_WORD = 3


class _Copy(NamedTuple):
    """A place where a text has the value of one or more attributes."""

    value: str
    marks: str
    """The mark of each attribute that has this value."""


def is_mark(character: str) -> bool:
    return _FIRST_MARK <= ord(character) < _FIRST_MARK + 0x800


def marked_in(text: str, names: Sequence[str]) -> list[str]:
    """Returns the names of the attributes that the text has marks for."""
    return [
        names[ord(character) - _FIRST_MARK]
        for character in dict.fromkeys(text)
        if is_mark(character)
    ]


def as_rule_text(text: str, names: Sequence[str]) -> str:
    """Writes each mark as `{Name}`, and doubles a brace from a record so that it stays a brace."""
    escaped = text.replace("{", "{{").replace("}", "}}")
    return "".join(
        f"{{{names[ord(character) - _FIRST_MARK]}}}" if is_mark(character) else character
        for character in escaped
    )


def mask_texts(samples: Sequence[Sample], names: Sequence[str]) -> list[str]:
    """Returns each sample's text with marks for the named attributes.

    If a text can be read in several ways, it takes the reading that suits most other texts.
    """
    split = [_split(sample, names) for sample in samples]
    fixed = "\n".join({part for parts in split for part in parts if isinstance(part, str)})
    readings = [list(islice(_readings(parts, fixed), _MOST_READINGS)) for parts in split]
    texts = Counter(text for candidates in readings for text in candidates)
    order = {text: "".join(filter(is_mark, text)) for text in texts}
    orders = Counter(
        marks for candidates in readings for marks in {order[text] for text in candidates}
    )
    return [
        max(candidates, key=lambda text: (orders[order[text]], texts[text]))
        for candidates in readings
    ]


def _split(sample: Sample, names: Sequence[str]) -> list[str | _Copy]:
    marks: dict[str, str] = {}
    for number, name in enumerate(names):
        value = sample.record.values.get(name)
        if isinstance(value, str) and value in sample.text:
            marks[value] = marks.get(value, "") + chr(_FIRST_MARK + number)
    parts: list[str | _Copy] = [sample.text]
    for value in sorted(marks, key=len, reverse=True):
        copy = _Copy(value, marks[value])
        parts = [new for part in parts for new in _split_around(part, copy)]
    return parts


def _split_around(part: str | _Copy, copy: _Copy) -> Iterator[str | _Copy]:
    if isinstance(part, _Copy):
        yield part
        return
    before, *others = part.split(copy.value)
    for after in others:
        is_in_word = before[-1:].isalnum() or after[:1].isalnum()
        if is_in_word and len(copy.value) < _SHORTEST_WITHIN_A_WORD:
            before += copy.value + after
        else:
            yield from (before, copy)
            before = after
    yield before


def _readings(parts: list[str | _Copy], fixed: str) -> Iterator[str]:
    """Yields each way to mark a text.

    A value may also stay unmarked if other records have it as fixed text, since it may match by
    chance.
    """
    options = (
        [part] if isinstance(part, str) else [*part.marks, *[part.value] * (part.value in fixed)]
        for part in parts
    )
    return map("".join, product(*options))

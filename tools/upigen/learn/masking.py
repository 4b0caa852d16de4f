"""Finds where texts hold their own records' values, and puts a mark in each such place."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from .evidence import Sample

_FIRST_MARK = 0xD800  # surrogates, which no text of a record has
_MOST_READINGS = 256
_SHORTEST_WITHIN_A_WORD = 3


class _Copy(NamedTuple):
    value: str
    marks: str
    """Of each attribute that has this value."""


def is_mark(character: str) -> bool:
    return _FIRST_MARK <= ord(character) < _FIRST_MARK + 0x800


def marked_in(text: str, names: Sequence[str]) -> list[str]:
    return [names[ord(each) - _FIRST_MARK] for each in dict.fromkeys(text) if is_mark(each)]


def as_rule_text(text: str, names: Sequence[str]) -> str:
    """A brace from a record is doubled, so that it stays a brace."""
    escaped = text.replace("{", "{{").replace("}", "}}")
    return "".join(
        f"{{{names[ord(each) - _FIRST_MARK]}}}" if is_mark(each) else each for each in escaped
    )


def masked(samples: Sequence[Sample], names: Sequence[str]) -> list[str]:
    """Where a text can be read in several ways, the way that suits most others is taken."""
    split = [_split(each, names) for each in samples]
    fixed = "\n".join({part for parts in split for part in parts if isinstance(part, str)})
    readings = [list(islice(_readings(parts, fixed), _MOST_READINGS)) for parts in split]
    texts = Counter(text for each in readings for text in each)
    order = {text: "".join(filter(is_mark, text)) for text in texts}
    orders = Counter(marks for each in readings for marks in {order[text] for text in each})
    return [max(each, key=lambda text: (orders[order[text]], texts[text])) for each in readings]


def _split(sample: Sample, names: Sequence[str]) -> list[str | _Copy]:
    marks: dict[str, str] = {}
    for number, name in enumerate(names):
        value = sample.row.values.get(name)
        if isinstance(value, str) and value in sample.text:
            marks[value] = marks.get(value, "") + chr(_FIRST_MARK + number)
    parts: list[str | _Copy] = [sample.text]
    for value in sorted(marks, key=len, reverse=True):
        copy = _Copy(value, marks[value])
        parts = [new for part in parts for new in _around(part, copy)]
    return parts


def _around(part: str | _Copy, copy: _Copy) -> Iterator[str | _Copy]:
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
    """What other records have as fixed text may be a record's own value by chance."""
    options = (
        [part] if isinstance(part, str) else [*part.marks, *[part.value] * (part.value in fixed)]
        for part in parts
    )
    return map("".join, product(*options))

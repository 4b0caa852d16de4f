"""The places at which a set of texts might fall into pieces."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

Cut: TypeAlias = tuple[int, ...]
"""A position in each text."""
Grouping: TypeAlias = Sequence[tuple[Hashable, int]]
"""Each key with the number of each text that it was seen with."""

_TOKEN = re.compile(r"[^\W_]+|.", re.DOTALL)
SEPARATORS = " -/_,;:|"
_MOST_CUTS = 70
_LONGEST_CODE = 12


def cuts_of(texts: Sequence[str], groupings: Sequence[Grouping]) -> list[Cut]:
    """From first to last. A code may part at each letter, any other text between words."""
    length = len(texts[0])
    if length <= _LONGEST_CODE and all(_is_code(each, length) for each in texts):
        return [(position,) * len(texts) for position in range(length + 1)]
    tokens = [_TOKEN.findall(text) for text in texts]
    ends = [len(each) for each in tokens]
    found = {*_from_the_left(tokens, groupings)}
    for cut in _from_the_left([each[::-1] for each in tokens], groupings):
        found.add(tuple(end - place for end, place in zip(ends, cut, strict=True)))
    cuts = (
        tuple(sum(map(len, each[:place])) for each, place in zip(tokens, cut, strict=True))
        for cut in found
    )
    return sorted(cuts, key=lambda cut: (sum(cut), cut))


def shared_length(runs: Sequence[Sequence[str]]) -> int:
    """Of what they all start with."""
    columns = enumerate(zip(*runs, strict=False))
    return next((at for at, each in columns if len(set(each)) > 1), min(map(len, runs)))


def _is_code(text: str, length: int) -> bool:
    return len(text) == length and text.isalnum() and text == text.upper()


def _from_the_left(tokens: list[list[str]], groupings: Sequence[Grouping]) -> list[Cut]:
    """In tokens: by count, at what all texts have, and after what one attribute settles."""
    longest = min(max(map(len, tokens)), _MOST_CUTS)
    cuts = [tuple(min(count, len(each)) for each in tokens) for count in range(longest + 1)]
    for anchor in dict.fromkeys(tokens[0]):
        if all(anchor in each for each in tokens):
            cuts += [tuple(each.index(anchor) + step for each in tokens) for step in (0, 1)]
    cuts = list(dict.fromkeys(cuts))
    most = len(cuts) + _MOST_CUTS
    for cut in cuts:  # which grows meanwhile
        for new in _after(cut, tokens, groupings):
            if len(cuts) < most and new not in cuts:
                cuts.append(new)
    return cuts


def _after(cut: Cut, tokens: list[list[str]], groupings: Sequence[Grouping]) -> Iterator[Cut]:
    rests = [each[place:] for each, place in zip(tokens, cut, strict=True)]
    if all(rests) and len({each[0] for each in rests}) == 1:
        yield tuple(place + 1 for place in cut)
        if not _is_separator(rests[0][0]):
            return
    for grouping in groupings:
        groups: dict[Hashable, list[int]] = {}
        for key, number in grouping:
            groups.setdefault(key, []).append(number)
        shared = [len(each) for each in rests]
        for numbers in groups.values():
            length = shared_length([rests[number] for number in numbers])
            for number in numbers:
                shared[number] = min(shared[number], length)
        for number, rest in enumerate(rests):
            while shared[number] and _is_separator(rest[shared[number] - 1]):
                shared[number] -= 1
        yield tuple(place + length for place, length in zip(cut, shared, strict=True))


def _is_separator(token: str) -> bool:
    return token in SEPARATORS

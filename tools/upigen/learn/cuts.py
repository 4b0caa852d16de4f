"""Proposes the positions at which a set of texts might be cut into segments."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

Cut: TypeAlias = tuple[int, ...]
"""A position in each text."""
Grouping: TypeAlias = Sequence[tuple[Hashable, int]]
"""Pairs of a key and the number of a text that was seen with it."""

_TOKEN = re.compile(r"[^\W_]+|.", re.DOTALL)
SEPARATORS = " -/_,;:|"
_MOST_CUTS = 70
_LONGEST_CODE = 12


def cuts_of(texts: Sequence[str], groupings: Sequence[Grouping]) -> list[Cut]:
    """Returns the cuts from left to right.

    A code may be cut after any character, and other texts only between words.
    """
    length = len(texts[0])
    if length <= _LONGEST_CODE and all(_is_code(text, length) for text in texts):
        return [(position,) * len(texts) for position in range(length + 1)]
    tokens = [_TOKEN.findall(text) for text in texts]
    ends = [len(words) for words in tokens]
    token_cuts = {*_token_cuts(tokens, groupings)}
    for cut in _token_cuts([words[::-1] for words in tokens], groupings):
        token_cuts.add(tuple(end - position for end, position in zip(ends, cut, strict=True)))
    cuts = (
        tuple(sum(map(len, words[:position])) for words, position in zip(tokens, cut, strict=True))
        for cut in token_cuts
    )
    return sorted(cuts, key=lambda cut: (sum(cut), cut))


def shared_length(sequences: Sequence[Sequence[str]]) -> int:
    """Returns the length of the prefix that all the sequences have in common."""
    columns = enumerate(zip(*sequences, strict=False))
    return next(
        (index for index, column in columns if len(set(column)) > 1), min(map(len, sequences))
    )


def _is_code(text: str, length: int) -> bool:
    return len(text) == length and text.isalnum() and text == text.upper()


def _token_cuts(tokens: list[list[str]], groupings: Sequence[Grouping]) -> list[Cut]:
    """Proposes cuts, counted in tokens from the start of each text.

    A cut falls after a fixed number of tokens, on either side of a token that every text has, or
    after a run of tokens that one attribute determines.
    """
    longest = min(max(map(len, tokens)), _MOST_CUTS)
    cuts = [tuple(min(count, len(words)) for words in tokens) for count in range(longest + 1)]
    for anchor in dict.fromkeys(tokens[0]):
        if all(anchor in words for words in tokens):
            cuts += [tuple(words.index(anchor) + step for words in tokens) for step in (0, 1)]
    cuts = list(dict.fromkeys(cuts))
    most = len(cuts) + _MOST_CUTS
    for cut in cuts:  # The list grows as we go, so new cuts are extended too.
        for new in _next_cuts(cut, tokens, groupings):
            if len(cuts) < most and new not in cuts:
                cuts.append(new)
    return cuts


def _next_cuts(cut: Cut, tokens: list[list[str]], groupings: Sequence[Grouping]) -> Iterator[Cut]:
    """Yields the cuts after the next common token, and after what each attribute determines."""
    rests = [words[position:] for words, position in zip(tokens, cut, strict=True)]
    if all(rests) and len({rest[0] for rest in rests}) == 1:
        yield tuple(position + 1 for position in cut)
        if not _is_separator(rests[0][0]):
            return
    for grouping in groupings:
        groups: dict[Hashable, list[int]] = {}
        for key, number in grouping:
            groups.setdefault(key, []).append(number)
        shared = [len(rest) for rest in rests]
        for numbers in groups.values():
            length = shared_length([rests[number] for number in numbers])
            for number in numbers:
                shared[number] = min(shared[number], length)
        for number, rest in enumerate(rests):
            while shared[number] and _is_separator(rest[shared[number] - 1]):
                shared[number] -= 1
        yield tuple(position + length for position, length in zip(cut, shared, strict=True))


def _is_separator(token: str) -> bool:
    return token in SEPARATORS

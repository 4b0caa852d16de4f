"""Suggests what a user meant by a value that decides the product, such as a rate's name.

Looking alike is not enough here: EUR-LIBOR looks like EURIBOR, and is another product. So a value
is suggested only if it has all of the user's words, apart from typos.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from ._wording import listing, show, squashed

_LONGEST_TEXT = 200
_MAX_SHOWN = 3
_CODE_LENGTH = 3  # in a code this short, changing one letter makes another code: YEN, YER
_LONG_WORD = 9  # from this length, a word may have two typos
_WORD = re.compile(r"[^\W_]+")
_PART_OF_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_TENOR = re.compile(r"\d+[dwmy]")
_JOINED_TENOR = re.compile(r"(?<=[a-z]{4})(\d+[dwmy])$", re.IGNORECASE)

_Index = dict[str, set[str]]
"""Maps each word to the choices that contain it."""


def suggest_value(value: object, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no choice is close."""
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        return ""
    names = [show(choice) for choice in _close_choices(value, tuple(choices))]
    if len(names) > _MAX_SHOWN + 1:
        names[_MAX_SHOWN:] = [f"one of {len(names) - _MAX_SHOWN:,} others"]
    return f" Did you mean {listing(names)}?" if names else ""


@lru_cache(maxsize=1024)
def _close_choices(text: str, choices: tuple[str, ...]) -> list[str]:
    """The choices that `text` may stand for, the likeliest first."""
    index, whole, words = _choices_by_word(choices), squashed(text), _words(text)
    if respelt := [choice for choice in index.get(whole, ()) if squashed(choice) == whole]:
        return sorted(respelt, key=lambda choice: (sum(map(str.__ne__, choice, text)), choice))
    matches: list[str] = []
    if len(whole) >= _LONG_WORD and not all(word in index for word in words):
        matches = [choice for choice in choices if _is_within_edits(whole, squashed(choice), 1)]
    if words and not matches:
        # People add a tenor to a rate's name, where DSB mostly has other attributes for it.
        matches = _by_words([word for word in words if not _TENOR.fullmatch(word)] or words, index)
    return sorted(matches, key=lambda name: (len({*_words(name)} - {*words}), len(name), name))


def _words(text: str) -> list[str]:
    spaced = _JOINED_TENOR.sub(r" \1", normalize("NFKC", text))
    return [word.casefold() for word in _WORD.findall(spaced)]


def _by_words(words: list[str], index: _Index) -> list[str]:
    """The choices that have all the words. If some have no other word, only those."""
    with_typos = [_interpretations(word, index, len(words) == 1) for word in words]
    # A word that some choice has was most likely meant as it is written.
    as_written = [
        [word] if word in index else interpretations
        for word, interpretations in zip(words, with_typos, strict=True)
    ]
    matches = _with_all_words(as_written, index)
    return (
        _without_other_words(matches)
        or list(matches)
        or _without_other_words(_with_all_words(with_typos, index))
        or _with_joined_words(words, index)
    )


@lru_cache(maxsize=32)
def _choices_by_word(choices: tuple[str, ...]) -> _Index:
    """Indexes the choices. EUR-EuroSTR goes under eur, eurostr, euro, str, estr and eureurostr."""
    index: _Index = {}
    for choice in choices:
        words = _WORD.findall(normalize("NFKC", choice))
        capitals = ["".join(filter(str.isupper, word)) for word in words]
        abbreviations = [letters for letters in capitals if len(letters) >= _CODE_LENGTH]
        for word in (squashed(choice), *words, *_PART_OF_WORD.findall(choice), *abbreviations):
            index.setdefault(word.casefold(), set()).add(choice)
    return index


def _with_all_words(interpretations: list[list[str]], index: _Index) -> dict[str, int]:
    """Maps each choice that has some form of every word to the number of letters that match."""
    lengths = [
        {choice: len(word) for word in sorted(words, key=len) for choice in index[word]}
        for words in interpretations
    ]
    return {
        choice: sum(length[choice] for length in lengths)
        for choice in set(lengths[0]).intersection(*lengths)
    }


def _without_other_words(matches: dict[str, int]) -> list[str]:
    return [name for name, letters in matches.items() if letters == len(squashed(name))]


def _with_joined_words(words: list[str], index: _Index) -> list[str]:
    """The choices that have the longest word as a word, and contain the other words anywhere."""
    names = index.get(max(words, key=len), ())
    return [name for name in names if all(word in squashed(name) for word in words)]


def _interpretations(word: str, known_words: Iterable[str], stands_alone: bool) -> list[str]:
    """The known words that `word` may stand for: as it is, abbreviated or mistyped."""
    is_code = stands_alone and len(word) <= _CODE_LENGTH
    return [
        known
        for known in known_words
        if word == known
        or (len(word) > _CODE_LENGTH and word.isalpha() and known.startswith(word))
        or (_is_typo(word, known) and (not is_code or sorted(word) == sorted(known)))
    ]


def _is_typo(word: str, known: str) -> bool:
    allowed = 1 if len(word) < _LONG_WORD else 2
    if len(known) < _CODE_LENGTH:
        return False
    # Another first letter or another number makes another thing: LIBOR and TIBOR, 1M and 3M.
    if word[0] != known[0] and word[:2] != known[1::-1]:
        return False
    if re.findall(r"\d+", word) != re.findall(r"\d+", known):
        return False
    return _is_within_edits(word, known, allowed)


def _is_within_edits(word: str, known: str, edits: int) -> bool:
    """Compares two words. An edit adds, drops or changes a letter, or swaps two neighbours."""
    if abs(len(word) - len(known)) > edits:
        return False
    while word and known and word[0] == known[0]:
        word, known = word[1:], known[1:]
    if not (edits and word and known):
        return max(len(word), len(known)) <= edits
    rests = [(word[1:], known), (word, known[1:]), (word[1:], known[1:])]
    if word[:2] == known[1::-1]:
        rests.append((word[2:], known[2:]))
    return any(_is_within_edits(*rest, edits - 1) for rest in rests)

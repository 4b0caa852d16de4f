"""Formats values, lists, counts and suggestions for messages."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from unicodedata import normalize

_LONGEST_SHOWN = 120
_CLOSE_ENOUGH = 0.6


def show(value: object) -> str:
    """Formats a value as JSON, shortened and with control characters escaped."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=repr)
    except (ValueError, TypeError, RecursionError):
        text = f"a {type(value).__name__}"
    return printable(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…")


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def listing(items: Iterable[str], word: str = "or") -> str:
    """Joins items as `a, b or c`."""
    *rest, last = items
    return f"{', '.join(rest)} {word} {last}" if rest else last


def first_few(items: Iterable[str], most: int = 5, word: str = "and") -> str:
    """Joins items as `a, b and 7 more`."""
    shown = list(items)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return listing(shown, word) if shown else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    """Removes case, spaces and punctuation, so that different spellings of a name are equal."""
    return re.sub(r"[\W_]+", "", normalize("NFKC", text)).casefold()


@lru_cache(maxsize=1024)
def readable(name: str) -> str:
    """A key or title with spaces between its words, such as `Fixed Float` for `Fixed_Float`."""
    return re.sub(r"_|(?<=\S)(?=\[)|(?<=[a-z]{2})(?=[A-Z])", " ", name)


def similarity(text: str, candidate: str) -> float:
    from difflib import SequenceMatcher

    return SequenceMatcher(None, squashed(text[:_LONGEST_SHOWN]), squashed(candidate)).ratio()


def nearest(text: str, choices: Iterable[str], cutoff: float = _CLOSE_ENOUGH) -> list[str]:
    """The choice most like `text`, or several if they differ only in case and punctuation."""
    from difflib import get_close_matches

    spellings: dict[str, list[str]] = {}
    for choice in dict.fromkeys(choices):
        spellings.setdefault(squashed(choice), []).append(choice)
    wanted = squashed(text[:_LONGEST_SHOWN])
    best = [wanted] if wanted in spellings else get_close_matches(wanted, spellings, 1, cutoff)
    if not best:
        return []
    return sorted(spellings[best[0]], key=lambda choice: sum(map(str.__ne__, choice, text)))


def did_you_mean(value: object, choices: Sequence[str], cutoff: float = _CLOSE_ENOUGH) -> str:
    """A sentence that suggests the key or name most like `value`, or nothing.

    For a value that decides the product, use the more careful `suggest_value`.
    """
    near = nearest(value, choices, cutoff) if isinstance(value, str) else []
    return f" Did you mean {listing(map(show, near))}?" if near else ""

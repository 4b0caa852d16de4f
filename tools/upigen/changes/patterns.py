"""Decides whether one pattern matches every text that another does.

The search runs both patterns over a text together, one character at a time. A state describes what
the rest of the text must be for only the first pattern to match (it is a Brzozowski derivative).
Most patterns have few states, so the search can visit them all.
"""

import math
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from string import printable
from typing import Any, NamedTuple, TypeAlias

from ..runtime import translated

_Items: TypeAlias = tuple[tuple[Any, ...], ...]
"""Parts of a pattern that must match one after another. Each starts with the name of its kind."""
_State: TypeAlias = bool | tuple[str, Any]

_MAX_STEPS = 50_000
# A translated pattern writes every character as a class, so it has few kinds of token.
_TOKEN = re.compile(r"\[[^]]*\]|\(\?[:=!]|\((?!\?)|\\Z|(?:[*+?]|\{[\d,]+\})\??|.")
_REPEATS = {"*": "0,", "+": "1,", "?": "0,1"}
_SKIPPED_START = ("repeat", ("class", re.compile(r"[\s\S]")), 0, math.inf)


class Comparison(NamedTuple):
    """The result of comparing two patterns.

    Neither field is set if a pattern is too large, or has a look-behind or a back-reference.
    """

    is_within: bool = False
    counterexample: str | None = None


class _UnsupportedError(Exception):
    """The pattern uses syntax that the search cannot follow."""


@lru_cache(maxsize=1024)
def compare_patterns(inner: str, outer: str) -> Comparison:
    """Proves that the outer pattern matches all that the inner does, or finds a counterexample."""
    first, second = translated(inner).pattern, translated(outer).pattern
    if first == second or not second:
        return Comparison(is_within=True)
    try:
        start = _joined("all", [_initial_state(first), _negated(_initial_state(second))])
        return _search(start, _alphabet(first + second))
    except (_UnsupportedError, RecursionError):
        return Comparison()


def _search(start: _State, alphabet: list[str]) -> Comparison:
    queue, seen = deque([(start, "")]), set[_State]()
    while queue:
        if len(seen) * len(alphabet) > _MAX_STEPS:
            return Comparison()
        state, text = queue.popleft()
        if _advance(state, "", not text):
            return Comparison(counterexample=text)
        for character in alphabet:
            following = _advance(state, character, not text)
            if following and following not in seen:
                seen.add(following)
                queue.append((following, text + character))
    return Comparison(is_within=True)


def _alphabet(pattern: str) -> list[str]:
    """One character for each group of characters that the pattern treats alike."""
    classes = [re.compile(token) for token in set(_TOKEN.findall(pattern)) if token[0] == "["]
    edges = {0, 0x2028, *(int(digits, 16) for digits in re.findall(r"\\U(\w{8})", pattern))}
    points = {min(edge + step, sys.maxunicode) for edge in edges for step in (0, 1)}
    representatives: dict[tuple[bool, ...], str] = {}
    for character in (*printable, *map(chr, sorted(points))):
        representatives.setdefault(
            tuple(bool(group.match(character)) for group in classes), character
        )
    return list(representatives.values())


def _initial_state(pattern: str) -> _State:
    return "rest", (_SKIPPED_START, ("(", _parse_alternatives(iter(_TOKEN.findall(pattern)))))


def _parse_alternatives(tokens: Iterator[str]) -> tuple[_Items, ...]:
    alternatives: list[list[tuple[Any, ...]]] = [[]]
    for token in tokens:
        items = alternatives[-1]
        if token == ")":
            break
        if token == "|":
            alternatives.append([])
        elif token in ("^", r"\Z"):
            items.append((token,))
        elif token in ("(", "(?:", "(?=", "(?!"):
            items.append((token.removesuffix("?:"), _parse_alternatives(tokens)))
        elif token[0] == "[":
            items.append(("class", re.compile(token)))
        elif token[0] in "*+?{" and items:
            counts = _REPEATS.get(token[0], token.strip("{}?")).split(",")
            items.append(("repeat", items.pop(), int(counts[0]), float(counts[-1] or math.inf)))
        else:
            raise _UnsupportedError
    return tuple(map(tuple, alternatives))


def _advance(state: _State, character: str, is_first: bool) -> _State:
    """The state after one more character. An empty character ends the text and gives a bool."""
    if isinstance(state, bool):
        return state
    kind, content = state
    if kind == "rest":
        return _advance_items(content, character, is_first)
    if kind == "not":
        return _negated(_advance(content, character, is_first))
    return _joined(kind, (_advance(part, character, is_first) for part in content))


def _advance_items(items: _Items, character: str, is_first: bool) -> _State:
    def any_of(options: Iterable[_Items]) -> _State:
        return _joined("any", (_advance_items(option, character, is_first) for option in options))

    if not items:
        return True
    (kind, *content), rest = items[0], items[1:]
    if kind == "class":
        return bool(content[0].match(character)) and ("rest", rest)
    if kind in ("^", r"\Z"):
        return (is_first if kind == "^" else not character) and any_of([rest])
    if kind == "(":
        return any_of(alternative + rest for alternative in content[0])
    if kind == "repeat":
        item, minimum, maximum = content
        again = (item, ("repeat", item, max(minimum - 1, 0), maximum - 1), *rest)
        return any_of([again] * (maximum > 0) + [rest] * (minimum == 0))
    ahead = any_of(content[0])
    return _joined("all", [ahead if kind == "(?=" else _negated(ahead), any_of([rest])])


def _negated(state: _State) -> _State:
    return not state if isinstance(state, bool) else ("not", state)


def _joined(kind: str, states: Iterable[_State]) -> _State:
    """Combines states into one. `kind` says whether "all" or "any" of them must hold."""
    decisive = kind == "any"
    parts: set[_State] = set()
    for state in states:
        if state is decisive:
            return decisive
        if not isinstance(state, bool):
            parts |= state[1] if state[0] == kind else {state}
    if len(parts) > 1:
        return kind, frozenset(parts)
    return parts.pop() if parts else not decisive

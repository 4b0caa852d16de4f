"""A search query, in the part of Lucene's syntax that DSB's clients use, as a condition in SQL."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import orjson

from .._wording import show
from ._words import is_indexed, words_of

_DEEPEST = 10  # SQLite's parser has a small stack
_TOKEN = re.compile(
    r"""(?P<sign> [()] | && )
      | "(?P<phrase> (?:[^"\\]|\\.)* )"
      | (?P<path> (?:\\?/[\w.-]+)+ ) \s* :
      | (?P<word> (?:\\[^\w\s]|(?!&&)[^\s()"])+ )
      | (?P<quote> " )""",
    re.VERBOSE | re.DOTALL,
)
_OPERATORS = {"AND": "AND", "&&": "AND", "OR": "OR", "NOT": "NOT", "(": "(", ")": ")"}
_UNSUPPORTED = {
    r"\|\|": "|| is not supported; write OR",
    r"^!": "! is not supported; write NOT",
    r"^[+-](?:[^\W\d]|/\w|$)": "+ and - before a term are not supported; write AND or NOT",
    r"[\[\]{}]|^[<>]=?[\w-]": "A range is not supported",
    r"[*?]": "A wildcard is not supported; a word matches only whole",
    r"~": "Fuzzy and proximity search are not supported",
    r"\^": "Boosting is not supported",
    r"^/.+/$": "A regular expression is not supported",
    r"^/.+/|^[^\d]*:|[^\d]:": "A field is written as its whole path: /Header/AssetClass:Rates",
}
_INDEX = "id IN (SELECT rowid FROM words WHERE words MATCH ?)"


class QueryError(ValueError):
    pass


class Condition(NamedTuple):
    sql: str
    parameters: tuple[str, ...] = ()


class _Token(NamedTuple):
    kind: str
    text: str


def condition(query: str) -> Condition:
    """A blank query finds every record, and one of mere punctuation none."""
    tokens = deque(_tokens(query))
    if not tokens:
        return Condition("0" if query.strip() else "1")
    found = _either(tokens, "", 0)
    if tokens:
        raise QueryError("A closing bracket has no opening one.")
    return found


def paths_in(query: str) -> list[str]:
    return [each["path"].replace("\\", "") for each in _TOKEN.finditer(query) if each["path"]]


def all_words(text: str) -> Condition:
    words = " ".join(f'"{word}"' for word in dict.fromkeys(words_of(text)))
    return Condition(_INDEX, (words,)) if words else Condition("0")


def whole_value(text: str) -> Condition:
    """The records that have just this text as a value."""
    quoted = orjson.dumps(text.strip().encode(errors="replace").decode()).decode()
    return _joined(
        "AND", [all_words(text), Condition("instr(lower(document), lower(?))", (quoted,))]
    )


def _tokens(query: str) -> Iterator[_Token]:
    follows_path = False
    for match in _TOKEN.finditer(query):
        kind = str(match.lastgroup)
        text = match[kind]
        if kind == "quote":
            raise QueryError("A quotation mark is not closed.")
        if kind in ("sign", "word") and text in _OPERATORS:
            kind = _OPERATORS[text]
        elif kind == "word":
            _check_word(text, is_prefix=query.startswith(("(", '"'), match.end()))
        if kind not in ("word", "phrase") or words_of(text) or follows_path:
            yield _Token(kind, text)
        follows_path = kind == "path"


def _check_word(word: str, is_prefix: bool) -> None:
    if word in ("+", "-") and not is_prefix:  # as in "Fixed - Floating"
        return
    bare = re.sub(r"\\.", "0", word)
    for pattern, problem in _UNSUPPORTED.items():
        if re.search(pattern, bare):
            raise QueryError(f"{show(word)}: {problem}. Text in quotes is taken as it is.")


def _either(tokens: deque[_Token], path: str, depth: int) -> Condition:
    parts = [_all(tokens, path, depth)]
    while _takes(tokens, "OR"):
        parts.append(_all(tokens, path, depth))
    return _joined("OR", parts)


def _all(tokens: deque[_Token], path: str, depth: int) -> Condition:
    parts = [_term(tokens, path, depth)]
    while tokens and tokens[0].kind not in ("OR", ")"):
        _takes(tokens, "AND")
        parts.append(_term(tokens, path, depth))
    return _joined("AND", parts)


def _term(tokens: deque[_Token], path: str, depth: int) -> Condition:
    if depth > _DEEPEST:
        raise QueryError(f"The query nests deeper than {_DEEPEST} levels.")
    if not tokens:
        raise QueryError("The query ends where a word is needed.")
    kind, text = tokens.popleft()
    if kind == "NOT":
        sql, parameters = _term(tokens, path, depth + 1)
        return Condition(f"NOT ({sql})", parameters)
    if kind == "(":
        inner = _either(tokens, path, depth + 1)
        if not _takes(tokens, ")"):
            raise QueryError("A bracket is not closed.")
        return inner
    if kind == "path" and not (tokens and tokens[0].kind == "path"):
        return _term(tokens, text.replace("\\", "").lower().removeprefix("/"), depth)
    if kind not in ("word", "phrase"):
        raise QueryError(
            f"A word is needed {'after' if kind == 'path' else 'before'} {show(text)}."
        )
    if kind == "word" and not path:
        return all_words(text)
    exact = Condition("has_phrase(document, ?, ?)", (path, text))
    return (
        _joined("AND", [all_words(text), exact]) if is_indexed(path) and words_of(text) else exact
    )


def _takes(tokens: deque[_Token], kind: str) -> bool:
    is_next = bool(tokens) and tokens[0].kind == kind
    if is_next:
        tokens.popleft()
    return is_next


def _joined(operator: str, parts: Sequence[Condition]) -> Condition:
    """Words go to the index in one question, which is much quicker than one for each."""
    if words := [each.parameters[0] for each in parts if each.sql == _INDEX]:
        question = f" {operator} ".join(f"({each})" for each in words) if words[1:] else words[0]
        parts = [Condition(_INDEX, (question,)), *(each for each in parts if each.sql != _INDEX)]
    if len(parts) == 1:
        return parts[0]
    sql = f" {operator} ".join(each.sql for each in parts)
    return Condition(f"({sql})", tuple(value for each in parts for value in each.parameters))

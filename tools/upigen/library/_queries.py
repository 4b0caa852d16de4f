"""Translates a search query into SQL. It supports the Lucene syntax that DSB's clients use."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import orjson

from .._wording import show
from ._search_words import is_indexed, words_of

_MAX_DEPTH = 10  # SQLite's parser has a small stack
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
_INDEX_SQL = "id IN (SELECT rowid FROM words WHERE words MATCH ?)"


class QueryError(ValueError):
    """A search query is malformed, or uses syntax that is not supported."""


class SqlCondition(NamedTuple):
    """A WHERE clause and its parameters."""

    sql: str
    parameters: tuple[str, ...] = ()


class _Token(NamedTuple):
    """A word, phrase, field path, operator or bracket in a query."""

    kind: str
    text: str


def parse_query(query: str) -> SqlCondition:
    """The condition for a query. A blank query matches every record, and mere punctuation none."""
    tokens = deque(_tokens(query))
    if not tokens:
        return SqlCondition("0" if query.strip() else "1")
    parsed = _parse_or(tokens, "", 0)
    if tokens:
        raise QueryError("A closing bracket has no opening one.")
    return parsed


def paths_in(query: str) -> list[str]:
    """The field paths that a query names, such as /Header/AssetClass."""
    return [match["path"].replace("\\", "") for match in _TOKEN.finditer(query) if match["path"]]


def all_words(text: str) -> SqlCondition:
    words = " ".join(f'"{word}"' for word in dict.fromkeys(words_of(text)))
    return SqlCondition(_INDEX_SQL, (words,)) if words else SqlCondition("0")


def whole_value(text: str) -> SqlCondition:
    """Matches the records in which one value is exactly this text."""
    quoted = orjson.dumps(text.strip().encode(errors="replace").decode()).decode()
    has_value = SqlCondition("instr(lower(document), lower(?))", (quoted,))
    return _join("AND", [all_words(text), has_value])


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
    """Raises `QueryError` if the word uses Lucene syntax that is not supported."""
    if word in ("+", "-") and not is_prefix:  # as in "Fixed - Floating"
        return
    masked = re.sub(r"\\.", "0", word)
    for pattern, problem in _UNSUPPORTED.items():
        if re.search(pattern, masked):
            raise QueryError(f"{show(word)}: {problem}. Text in quotes is taken as it is.")


def _parse_or(tokens: deque[_Token], path: str, depth: int) -> SqlCondition:
    parts = [_parse_and(tokens, path, depth)]
    while _accept(tokens, "OR"):
        parts.append(_parse_and(tokens, path, depth))
    return _join("OR", parts)


def _parse_and(tokens: deque[_Token], path: str, depth: int) -> SqlCondition:
    parts = [_parse_term(tokens, path, depth)]
    while tokens and tokens[0].kind not in ("OR", ")"):
        _accept(tokens, "AND")
        parts.append(_parse_term(tokens, path, depth))
    return _join("AND", parts)


def _parse_term(tokens: deque[_Token], path: str, depth: int) -> SqlCondition:
    if depth > _MAX_DEPTH:
        raise QueryError(f"The query nests deeper than {_MAX_DEPTH} levels.")
    if not tokens:
        raise QueryError("The query ends where a word is needed.")
    kind, text = tokens.popleft()
    if kind == "NOT":
        sql, parameters = _parse_term(tokens, path, depth + 1)
        return SqlCondition(f"NOT ({sql})", parameters)
    if kind == "(":
        inner = _parse_or(tokens, path, depth + 1)
        if not _accept(tokens, ")"):
            raise QueryError("A bracket is not closed.")
        return inner
    if kind == "path" and not (tokens and tokens[0].kind == "path"):
        return _parse_term(tokens, text.replace("\\", "").lower().removeprefix("/"), depth)
    if kind not in ("word", "phrase"):
        raise QueryError(
            f"A word is needed {'after' if kind == 'path' else 'before'} {show(text)}."
        )
    if kind == "word" and not path:
        return all_words(text)
    exact = SqlCondition("has_phrase(document, ?, ?)", (path, text))
    return _join("AND", [all_words(text), exact]) if is_indexed(path) and words_of(text) else exact


def _accept(tokens: deque[_Token], kind: str) -> bool:
    """Consumes the next token if it is of this kind, and returns whether it was."""
    is_next = bool(tokens) and tokens[0].kind == kind
    if is_next:
        tokens.popleft()
    return is_next


def _join(operator: str, parts: Sequence[SqlCondition]) -> SqlCondition:
    """Joins conditions. Their words share one index query, which is much quicker than one each."""
    if queries := [part.parameters[0] for part in parts if part.sql == _INDEX_SQL]:
        if len(queries) > 1:
            queries = [f"({query})" for query in queries]
        unindexed = [part for part in parts if part.sql != _INDEX_SQL]
        parts = [SqlCondition(_INDEX_SQL, (f" {operator} ".join(queries),)), *unindexed]
    if len(parts) == 1:
        return parts[0]
    sql = f" {operator} ".join(part.sql for part in parts)
    return SqlCondition(f"({sql})", tuple(value for part in parts for value in part.parameters))

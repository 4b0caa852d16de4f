"""Splits text into words as the search index does, and finds phrases in a record."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import orjson

from ..runtime import HEADER_KEYS, at

INDEXED_DERIVED_FIELDS = ("ClassificationType", "ShortName", "UnderlierName")

_LETTER = "0-9a-z\x80-\ud7ff\ue000-\U0010ffff"  # the same as in the index's tokenizer
_WORD = re.compile(f"[{_LETTER}]+")
# In a search of one field, Fixed_Float does not match Fixed_Float_OIS, and -3 does not match 3.
_FIELD_WORD = re.compile(f"(?:^-(?=[0-9]))?[_{_LETTER}]+")
_INDEXED_PATHS = (
    ("attributes",),
    ("identifier", "upi"),
    ("identifier", "status"),
    *(("header", key.lower()) for key in HEADER_KEYS),
    *(("derived", key.lower()) for key in INDEXED_DERIVED_FIELDS),
)


def words_of(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def is_indexed(path: str) -> bool:
    """Whether the index covers a path of lower-case keys and slashes. "" is the whole index."""
    keys = tuple(path.split("/"))
    return not path or any(keys[: len(prefix)] == prefix for prefix in _INDEXED_PATHS)


def has_phrase(document: str, path: str, phrase: str) -> bool:
    """Whether a value at or below the path contains the phrase. SQL queries call this."""
    record = _parsed(document)
    if path:
        values = list(_values_at(record, path.split("/")))
    else:
        values = [value for keys in _INDEXED_PATHS for value in _values_at(record, keys)]
        values.append(" ".join(at(record, "Header", key) for key in HEADER_KEYS))
    wanted = _spaced_words(phrase, bool(path))
    return any(wanted in _spaced_words(value, bool(path)) for value in values)


_parsed = lru_cache(maxsize=4)(orjson.loads)  # each term of a query asks for the same record


@lru_cache(maxsize=8192)
def _spaced_words(text: str, in_field: bool) -> str:
    return f" {' '.join((_FIELD_WORD if in_field else _WORD).findall(text.lower()))} "


def _values_at(node: Any, keys: Sequence[str]) -> Iterator[str]:
    if isinstance(node, dict):
        for key, child in node.items():
            if not keys or key.lower() == keys[0]:
                yield from _values_at(child, keys[1:])
    elif isinstance(node, list):  # a path may leave out the array index
        for index, child in enumerate(node):
            yield from _values_at(child, keys[1:] if keys and keys[0] == str(index) else keys)
    elif not keys and node is not None:
        yield str(node)

"""Words, as the search index has them, and finding a run of them in a record."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import orjson

from ..runtime import HEADER_KEYS, at

NAMES = ("ClassificationType", "ShortName", "UnderlierName")
"""The derived fields that are indexed."""

_LETTER = "0-9a-z\x80-\ud7ff\ue000-\U0010ffff"  # as the index's tokenizer has it
_WORD = re.compile(f"[{_LETTER}]+")
# Under a key, Fixed_Float is not Fixed_Float_OIS, and -3 is not 3.
_KEYED_WORD = re.compile(f"(?:^-(?=[0-9]))?[_{_LETTER}]+")
_INDEXED = (
    ("attributes",),
    ("identifier", "upi"),
    ("identifier", "status"),
    *(("header", key.lower()) for key in HEADER_KEYS),
    *(("derived", key.lower()) for key in NAMES),
)


def words_of(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def is_indexed(path: str) -> bool:
    """A path is keys in lower case, joined by slashes; an empty one is all that is indexed."""
    keys = tuple(path.split("/"))
    return not path or any(keys[: len(each)] == each for each in _INDEXED)


def has_phrase(document: str, path: str, phrase: str) -> bool:
    """Whether one value at or below the path has these words in a row. SQL calls this."""
    record = _parsed(document)
    if path:
        values = list(_values(record, path.split("/")))
    else:
        values = [value for keys in _INDEXED for value in _values(record, keys)]
        values.append(" ".join(at(record, "Header", key) for key in HEADER_KEYS))
    wanted = _spaced(phrase, bool(path))
    return any(wanted in _spaced(value, bool(path)) for value in values)


_parsed = lru_cache(maxsize=4)(orjson.loads)  # each term of a query asks for the same record


@lru_cache(maxsize=8192)
def _spaced(text: str, is_keyed: bool) -> str:
    return f" {' '.join((_KEYED_WORD if is_keyed else _WORD).findall(text.lower()))} "


def _values(node: Any, keys: Sequence[str]) -> Iterator[str]:
    if isinstance(node, dict):
        for key, each in node.items():
            if not keys or key.lower() == keys[0]:
                yield from _values(each, keys[1:])
    elif isinstance(node, list):  # its index may be left out
        for index, each in enumerate(node):
            yield from _values(each, keys[1:] if keys and keys[0] == str(index) else keys)
    elif not keys and node is not None:
        yield str(node)

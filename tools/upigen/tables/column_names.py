"""Tells a column that upigen knows from one of the user's own, and from a slip."""

import re
from functools import lru_cache

from .._wording import nearest, show, squashed
from ..runtime import HEADER_KEYS, ISIN_LEVEL, Catalogue
from .columns import SECTIONS, header_key, request_names

_NEARLY = 0.88
_SECTION_PREFIX = re.compile(rf"\s*(?:{'|'.join(SECTIONS)})[_./]", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


@lru_cache(maxsize=4096)
def is_known(column: str, catalogue: Catalogue) -> bool:
    return bool(_SECTION_PREFIX.match(column)) or _is_name(column, catalogue)


def _is_name(column: str, catalogue: Catalogue) -> bool:
    names = request_names(catalogue), request_names(catalogue, ISIN_LEVEL)
    return bool(header_key(column)) or any(squashed(column) in each for each in names)


def warning_about(column: str, catalogue: Catalogue) -> str | None:
    """For a table of requests: a warning, if the column seems meant as an attribute but is none."""
    has_section = _SECTION_PREFIX.match(column) is not None
    bare = re.split(r"[_./]", column)[-1] if has_section else column
    if (
        _is_name(column, catalogue)
        or _is_name(bare, catalogue)
        or _names_alternative(bare, catalogue)
    ):
        return None
    keys = sorted(
        {*request_names(catalogue).values(), *HEADER_KEYS}, key=lambda key: (len(key), key)
    )
    meant = nearest(bare, keys, _NEARLY) or [key for key in keys if _abbreviates(bare, key)]
    if not meant and not column.lower().startswith("attributes"):
        return None
    return "is not an attribute, and is not used." + (
        f" Did you mean {show(meant[0])}?" if meant else ""
    )


def _names_alternative(column: str, catalogue: Catalogue) -> bool:
    return squashed(column) in request_names(catalogue, objects=True)


def _abbreviates(column: str, key: str) -> bool:
    """Whether two or more words each shorten one of the key's, in order, as in `Settle Ccy`."""
    words, remaining = _WORD.findall(column), iter(_WORD.findall(key))
    return len(words) > 1 and all(
        any(re.match(".*".join(word), each, re.IGNORECASE) for each in remaining) for word in words
    )

"""Describes a simple regular expression in words."""

import re
from functools import lru_cache

from ..rendering import code
from .markup import codes

_KINDS = {
    "[0-9]": ("digit", "digits"),
    r"\d": ("digit", "digits"),
    "[A-Z]": ("capital", "capitals"),
    "[A-Z0-9]": ("capital or digit", "capitals or digits"),
    "[0-9BCDFGHJ-NPQ-TVWXZ]": ("digit or consonant (not Y)", "digits or consonants (not Y)"),
}
_DATE = "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
_NEEDLESS_GROUP = re.compile(r"\((\[[0-9A-Z-]+\])\)")
_PART = re.compile(
    rf"(?P<kind>{'|'.join(map(re.escape, _KINDS))})(?:\{{(?P<count>[0-9]{{1,3}})\}})?"
    r"|(?P<text>[A-Za-z0-9:-]+)"
)
_WHOLE = re.compile(
    r"\^(?:\(\?!(?:\((?P<starts>[A-Z|]+)\)|(?P<start>[A-Z|]+))\))?"
    r"(?:\((?P<several>[^()]+)\)|(?P<one>[^()|]+))\$"
)


@lru_cache(maxsize=256)
def describe_pattern(pattern: str) -> str:
    """Returns words such as `made of 2 capitals + 10 digits`, or else quotes the pattern."""
    if pattern == _DATE:
        return "written as YYYY-MM-DD"
    whole = _WHOLE.fullmatch(_NEEDLESS_GROUP.sub(r"\1", pattern))
    alternatives = (
        [_alternative_in_words(text) for text in (whole["several"] or whole["one"]).split("|")]
        if whole
        else []
    )
    refused = (whole["starts"] or whole["start"]) if whole else None
    if not alternatives or not all(alternatives) or (refused and not all(refused.split("|"))):
        return f"matching {code(pattern)}"
    start = f", not starting with {codes(refused.split('|'), 'or')}" if refused else ""
    return f"made of {', or of '.join(alternatives)}{start}"


def _alternative_in_words(text: str) -> str:
    parts = list(_PART.finditer(text))
    if "".join(part[0] for part in parts) != text:
        return ""
    return " + ".join(
        code(part["text"]) if part["text"] else _repetition_in_words(part) for part in parts
    )


def _repetition_in_words(part: re.Match[str]) -> str:
    count = int(part["count"] or 1)
    return f"{count} {_KINDS[part['kind']][count != 1]}"

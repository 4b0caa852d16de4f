"""One JSON document from text that may be anything."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ..runtime import Fault, RefusedError
from .rows import DEEPEST_NESTING

# A string ends with its line even without a quote, so that one slip does not swallow the file.
_STRUCTURE = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[\[\]{},]')
_AS_BRACES = bytes.maketrans(b"[", b"{")
_ALL_BUT_OPENING = bytes(set(range(256)) - set(b"[{\n"))
_LONG_NUMBER = re.compile("[0-9]{19}")


def parse(text: str) -> Any:
    is_suspect = text.count("{") + text.count("[") > DEEPEST_NESTING
    if is_suspect and any(depth > DEEPEST_NESTING for _, depth in structure(text)):
        message = f"This nests deeper than the limit of {DEEPEST_NESTING} levels."
        raise RefusedError([Fault("", message)])
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if text.startswith("\ufeff"):  # files that each had a byte-order mark, joined
            return parse(text.lstrip("\ufeff"))
        within = f"its line {error.lineno}, " if "\n" in text else ""
        message = f"This is not JSON: {error.msg} at {within}column {error.colno}."
        raise RefusedError([Fault("", message)]) from None


def may_nest_too_deep(lines: str) -> bool:
    """Whether any line opens more brackets than may nest. Far quicker than asking of each."""
    opening = lines.encode(errors="replace").translate(_AS_BRACES, _ALL_BUT_OPENING)
    return b"{" * (DEEPEST_NESTING + 1) in opening


def parse_exactly(text: str) -> Any:
    """For text known to be JSON. The quicker parser rounds an integer beyond 64 bits."""
    return json.loads(text) if _LONG_NUMBER.search(text) else orjson.loads(text)


def structure(text: str, start: int = 0) -> Iterator[tuple[re.Match[str], int]]:
    """Each bracket and comma outside strings, with the depth after it."""
    depth = 0
    for match in _STRUCTURE.finditer(text, start):
        if match[0][0] != '"':
            depth += (match[0] in "[{") - (match[0] in "]}")
            yield match, depth

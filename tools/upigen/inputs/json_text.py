"""Parses one JSON document from untrusted text."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson

from ..runtime import Fault, RefusedError
from .rows import MAX_NESTING

# An unclosed string ends with its line, so that one missing quote does not swallow the file.
_STRUCTURE = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[\[\]{},]')
_AS_BRACES = bytes.maketrans(b"[", b"{")
_ALL_BUT_OPENING = bytes(set(range(256)) - set(b"[{\n"))
_LONG_NUMBER = re.compile("[0-9]{19}")


def parse(text: str) -> Any:
    has_many_brackets = text.count("{") + text.count("[") > MAX_NESTING
    if has_many_brackets and any(depth > MAX_NESTING for _, depth in scan_brackets(text)):
        message = f"This nests deeper than the limit of {MAX_NESTING} levels."
        raise RefusedError([Fault("", message)])
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if text.startswith("\ufeff"):  # as in concatenated files that each had a byte-order mark
            return parse(text.lstrip("\ufeff"))
        line_part = f"its line {error.lineno}, " if "\n" in text else ""
        message = f"This is not JSON: {error.msg} at {line_part}column {error.colno}."
        raise RefusedError([Fault("", message)]) from None


def may_nest_too_deep(lines: str) -> bool:
    """Whether any line opens more brackets than may nest. It is far quicker than a line loop."""
    opening = lines.encode(errors="replace").translate(_AS_BRACES, _ALL_BUT_OPENING)
    return b"{" * (MAX_NESTING + 1) in opening


def parse_exactly(text: str) -> Any:
    """Parses known JSON text, and keeps integers beyond 64 bits, which orjson would round."""
    return json.loads(text) if _LONG_NUMBER.search(text) else orjson.loads(text)


def scan_brackets(text: str, start: int = 0) -> Iterator[tuple[re.Match[str], int]]:
    """Yields each bracket and comma outside strings, with the nesting depth after it."""
    depth = 0
    for match in _STRUCTURE.finditer(text, start):
        if match[0][0] != '"':
            depth += (match[0] in "[{") - (match[0] in "]}")
            yield match, depth

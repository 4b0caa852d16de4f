"""Translates JSON Schema's patterns, which follow ECMA-262, for Python's `re`.

Patterns are read by code point, as with JavaScript's `u` flag. Two things are allowed that the flag
forbids: punctuation may be escaped needlessly, and a brace or bracket that opens nothing stands for
itself.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, TypeAlias

from pydantic_core import SchemaError, SchemaValidator, core_schema

_Ranges: TypeAlias = list[tuple[int, int]]

_ESCAPE = r"""\\(?: u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w | [upP]\{[\w=]+\} | u\w{4} | x\w\w
    | c[A-Za-z] | k<[^>]+> | \d+ | . )"""
_TOKEN = re.compile(
    rf"""{_ESCAPE} | \[(?:\\.|[^\]\\])*\] | \(\?(?:[:=!]|<[=!]|<[^>]+>)
    | (?P<repeat>(?:[*+?]|\{{\d+(?:,\d*)?\}})\??) | .""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_MEMBER = re.compile(rf"({_ESCAPE}|.)(?:-({_ESCAPE}|.))?", re.VERBOSE | re.DOTALL | re.ASCII)
_CONTROLS = {"0": 0, "b": 8, "t": 9, "n": 10, "v": 11, "f": 12, "r": 13}
_SPACES = " \xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff"
_CLASSES: dict[str, _Ranges] = {
    "d": [(0x30, 0x39)],
    "w": [(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)],
    "s": [(9, 13), (0x2000, 0x200A), *((ord(space), ord(space)) for space in _SPACES)],
}
_PYTHON_TOKENS = {
    "^": "^",
    "$": r"\Z",
    ".": r"[^\n\r\u2028\u2029]",
    r"\b": r"\b",
    r"\B": r"(?!\b)",
}


def matches(pattern: str, text: str) -> bool:
    return compiled(pattern).search(text) is not None


@lru_cache(maxsize=1024)
def compiled(pattern: str) -> re.Pattern[str]:
    try:
        return translated(pattern)
    except ValueError:  # an earlier release of the generator let Python's own syntax through
        return re.compile(pattern)


@lru_cache(maxsize=1024)
def translated(pattern: str) -> re.Pattern[str]:
    """Translates and compiles a pattern, or raises `ValueError` with the reason."""
    try:
        return re.compile(_Translation(pattern).translate(), re.ASCII)
    except re.error as error:
        raise ValueError(error.msg) from None
    except (OverflowError, RecursionError):
        raise ValueError("it is too large") from None


class _Translation:
    """Translates one pattern, token by token."""

    def __init__(self, pattern: str) -> None:
        self._tokens = _TOKEN.finditer(pattern)
        self._groups = [match[0] for match in _TOKEN.finditer(pattern) if _captures(match[0])]
        self._opened = 0
        self._closed: set[int] = set()

    def translate(self) -> str:
        return "|".join(self._alternatives(is_group=False))

    def _alternatives(self, is_group: bool) -> list[str]:
        alternatives, may_repeat = [""], False
        for match in self._tokens:
            token = match[0]
            if token == ")" and is_group:
                return alternatives
            if token == "|":
                alternatives.append("")
            elif match["repeat"] and not may_repeat:
                raise ValueError(f"{token} has nothing to repeat")
            else:
                alternatives[-1] += token if match["repeat"] else self._atom(token)
            may_repeat = not match["repeat"] and token not in ("|", "^", "$", r"\b", r"\B")
        if is_group:
            raise ValueError("a group is not closed")
        return alternatives

    def _atom(self, token: str) -> str:
        if token in _PYTHON_TOKENS:
            return _PYTHON_TOKENS[token]
        if token in (")", "[", "\\"):
            raise ValueError(f"{token} stands alone")
        if token[0] == "(":
            return self._group(token)
        if re.match(r"\\(k<|[1-9])", token):
            return self._back_reference(token)
        return _character_class(_class_ranges(token) if token[0] == "[" else _token_ranges(token))

    def _group(self, opening: str) -> str:
        self._opened += _captures(opening)
        number, alternatives = self._opened, self._alternatives(is_group=True)
        if _captures(opening):
            self._closed.add(number)
            return f"({'|'.join(alternatives)})"
        if opening in ("(?<=", "(?<!"):  # Python looks behind by one width at a time
            separator = "|" if opening == "(?<=" else ""
            return (
                f"(?:{separator.join(f'{opening}{alternative})' for alternative in alternatives)})"
            )
        return f"{opening}{'|'.join(alternatives)})"

    def _back_reference(self, token: str) -> str:
        """Translates a back reference. If its group has captured nothing, it matches empty text."""
        for number, opening in enumerate(self._groups, 1):
            if token == f"\\{number}" or opening == f"(?{token[2:]}":
                return f"(?({number})\\{number})" if number in self._closed else "(?:)"
        raise ValueError(f"{token} names no group")


def _captures(token: str) -> bool:
    return token == "(" or (token[0] == "(" and token[-1] == ">")


def _class_ranges(token: str) -> _Ranges:
    ranges: _Ranges = []
    for first, last in _MEMBER.findall(token[1:-1].removeprefix("^")):
        low, high = _token_ranges(first), _token_ranges(last) if last else []
        if len(low) == len(high) == 1 and low[0][0] == low[0][1] and high[0][0] == high[0][1]:
            if low > high:
                raise ValueError(f"the range {first}-{last} runs backwards")
            ranges.append((low[0][0], high[0][0]))
        else:
            ranges += low + high + _token_ranges("-") * bool(last)
    return _complement(ranges) if token[1] == "^" else ranges


def _token_ranges(token: str) -> _Ranges:
    """The code points that one character or escape stands for."""
    letter, rest = token[1:2], token[2:]
    if letter.lower() in _CLASSES or (letter in ("p", "P") and rest):
        ranges = _property_ranges(rest) if rest else _CLASSES[letter.lower()]
        return _complement(ranges) if letter.isupper() else ranges
    if letter == "u" and "\\" in rest:
        code_point = ord(bytes.fromhex(token.replace("\\u", "")).decode("utf-16-be"))
    elif letter in ("u", "x") and re.fullmatch("[0-9A-Fa-f]+", rest.strip("{}")):
        code_point = int(rest.strip("{}"), 16)
    elif letter == "c" and rest:
        code_point = ord(rest) % 32
    elif letter in _CONTROLS and not rest:
        code_point = _CONTROLS[letter]
    elif letter.isascii() and letter.isalnum():
        raise ValueError(f"{token} is not an escape")
    else:
        code_point = ord(token[-1])
    return [(code_point, code_point)]


@cache
def _property_ranges(unicode_property: str) -> _Ranges:
    """Finds a Unicode property's code points with pydantic's engine, since `re` has none."""
    try:
        has_some, lacks_some = (
            SchemaValidator(core_schema.str_schema(pattern=escape + unicode_property))
            for escape in (r"\p", r"\P")
        )
    except SchemaError:
        raise ValueError(f"{unicode_property} is not a Unicode property") from None

    def matching_ranges(start: int, text: str) -> Iterator[tuple[int, int]]:
        if not lacks_some.isinstance_python(text):
            yield start, start + len(text) - 1
        elif has_some.isinstance_python(text):
            half = len(text) // 2
            yield from matching_ranges(start, text[:half])
            yield from matching_ranges(start + half, text[half:])

    spans = range(0xD800), range(0xE000, sys.maxunicode + 1)
    ranges = [
        matched
        for span in spans
        for matched in matching_ranges(span.start, "".join(map(chr, span)))
    ]
    return _complement(_complement(ranges))  # joins neighbours


def _complement(ranges: Iterable[tuple[int, int]]) -> _Ranges:
    gaps, start = [], 0
    for low, high in [*sorted(ranges), (sys.maxunicode + 1, 0)]:
        if low > start:
            gaps.append((start, low - 1))
        start = max(start, high + 1)
    return gaps


def _character_class(ranges: _Ranges) -> str:
    def as_escapes(ranges: _Ranges) -> str:
        return "".join(rf"\U{low:08x}" + rf"-\U{high:08x}" * (high > low) for low, high in ranges)

    complement = _complement(ranges)
    if not ranges or not complement:
        return r"[\s\S]" if ranges else r"[^\s\S]"
    # `re` takes long to compile a range that runs to the end of Unicode.
    return (
        f"[{as_escapes(ranges)}]"
        if complement[-1][1] == sys.maxunicode
        else f"[^{as_escapes(complement)}]"
    )


def translate_patterns(schema: Any) -> None:
    """Translates the patterns of a model's own fields, in place. Errors quote the originals."""
    if isinstance(schema, list | tuple):
        for item in schema:
            translate_patterns(item)
    elif not isinstance(schema, dict) or schema.get("type") == "model":
        return
    elif schema.get("type") == "str" and isinstance(schema.get("pattern"), str):
        pattern = schema.pop("pattern")
        check = core_schema.custom_error_schema(
            core_schema.str_schema(pattern=compiled(pattern)),
            "string_pattern_mismatch",
            custom_error_context={"pattern": pattern},
        )
        steps = [schema.copy(), check]
        schema.clear()
        metadata = {"pydantic_js_updates": {"pattern": pattern}}
        schema |= core_schema.chain_schema(steps, metadata=metadata)
    else:
        translate_patterns(list(schema.get("fields", {}).values()))
        for key in ("schema", "items_schema", "choices"):
            if key in schema:
                translate_patterns(schema[key])

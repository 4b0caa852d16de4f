"""Converts a cell's text to the JSON value that its template asks for, and escapes formulas."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from unicodedata import normalize

from .._wording import listing, show, squashed
from .._words import listed_name
from ..runtime import Document, JsonSchema, RefusedError, as_document
from .template_tree import TemplateNode

_INTEGER = re.compile(r"([+-]?\d{1,18})(?:[.,]0{1,2}|\.0{4,}|\.)?")
_SCIENTIFIC = re.compile(r"[+-]?\d(?:\.\d{1,15})?[eE][+-]\d\d")
_NUMBER = re.compile(r"[+-]?(?:\d{1,30}\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?", re.ASCII)
_AMOUNT = re.compile(r" *[+-][.,]?\d[\d.,' ]*(?:[eE][+-]?\d+|%)? *", re.ASCII)
_NUMBERS = re.compile(r"[+-]+|[+-]?[\d.,]+(?:; ?[+-]?[\d.,]*)+", re.ASCII)
_TIMESTAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d.*))?", re.ASCII)
# A SEDOL, CUSIP, ISIN or FIGI, judged by its length and final digit, or the placeholder OTHER.
_SECURITY_CODE = re.compile(
    r"(?:[a-z\d]{6}|[a-z\d]{8}|[a-z\d]{11})\d|other", re.ASCII | re.IGNORECASE
)
_BOOLEANS = {"true": True, "yes": True, "y": True, "1": True, "1.0": True}
_BOOLEANS |= {"false": False, "no": False, "n": False, "0": False, "0.0": False}
_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBER_SIGNS = str.maketrans("\N{MINUS SIGN}\uff0d\uff0e\uff10", "--.0")  # and full-width ones
_LONGEST_SHORT_INTEGER = 6

Convert = Callable[[str], object]
"""Returns None for an absent value. Text that it cannot convert stays, for the model to refuse."""


class UnclearCellError(ValueError):
    """A cell could mean several values, or contradicts another cell."""


def disagreement(earlier: object, value: object) -> UnclearCellError:
    return UnclearCellError(f"Two columns disagree: {show(earlier)} and {show(value)}.")


def converter(path: Sequence[str | int], nodes: Sequence[TemplateNode], is_record: bool) -> Convert:
    """Picks the conversion for the cells at a path. `nodes` is empty if no template has it."""
    if path == ("TemplateVersion",):
        is_number = nodes and nodes[0].type in ("integer", "number")
        return _integer if is_number else _version
    if path[-1] == "LastUpdateDateTime":
        return _timestamp
    if not nodes:
        return _short_integer if path[0] == "Attributes" else _text
    node = nodes[0]
    if node.type == "array" and not is_record:
        return partial(_array, converter(path, [node.item], is_record) if node.item else _text)
    if node.type == "json":
        return partial(_json, JsonSchema(node.json_schema))
    if node.type == "string":
        return _text_converter(nodes, is_record)
    by_type: dict[str, Convert] = {
        "integer": _integer,
        "number": _number,
        "boolean": _boolean,
        "object": _empty_object,
    }
    return by_type.get(node.type, _text)


def _text_converter(nodes: Sequence[TemplateNode], is_record: bool) -> Convert:
    values = dict.fromkeys(value for node in nodes for value in node.values)
    if values:
        spellings: dict[str, list[str]] = {}
        for value in values:
            spellings.setdefault(folded(value), []).append(value)
        names = {} if is_record else _values_by_name(nodes)
        return partial(_listed_value, values, spellings, names)
    if nodes[0].is_date:
        return lambda text: re.sub(r"[ T]00:00:00$", "", text)
    if nodes[0].has_pattern:
        return _code
    return _text if is_record else _name_or_code


def _values_by_name(nodes: Sequence[TemplateNode]) -> dict[str, list[str]]:
    """The codes by their squashed plain names. The template's title and the list's name both do."""
    values: dict[str, list[str]] = {}
    for node in nodes:
        for value, name in node.plain_names().items():
            for key in {squashed(name), squashed(listed_name(value) or name)}:
                values[key] = list(dict.fromkeys([*values.get(key, ()), value]))
    return values


def folded(text: str) -> str:
    """The text without differences of letter case and spacing."""
    return " ".join(normalize("NFKC", text).split()).casefold()


def _listed_value(
    values: dict[str, None], spellings: dict[str, list[str]], names: dict[str, list[str]], text: str
) -> str:
    if text in values:
        return text
    matches = spellings.get(folded(text)) or names.get(squashed(text), [text])
    if len(matches) > 1:
        raise UnclearCellError(
            f"{show(text)} is ambiguous: it matches {listing(map(show, matches), 'and')}, "
            "which are different values. Write one of them exactly."
        )
    return matches[0]


def _text(text: str) -> str:
    """Removes the apostrophe that `escape_formula` adds."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def _code(text: str) -> str:
    return text.upper() if text.isascii() and text.isalnum() else text


def _name_or_code(text: str) -> str:
    """Puts a security's code in capitals. A name, such as an index's, keeps its letter case."""
    return text.upper() if _SECURITY_CODE.fullmatch(text) else _text(text)


def _integer(text: str) -> int | str:
    """Reads an integer. `3.000` stays text, since the point may separate thousands."""
    plain = text.translate(_NUMBER_SIGNS)
    if match := _INTEGER.fullmatch(plain):
        return int(match[1])
    is_whole = _SCIENTIFIC.fullmatch(plain) and float(plain).is_integer()
    return int(float(plain)) if is_whole else text


def _short_integer(text: str) -> int | str:
    """Guesses without a template: a term or series is a number, a long run of digits a code."""
    return _integer(text) if len(text) <= _LONGEST_SHORT_INTEGER else _text(text)


def _number(text: str) -> float | str:
    value = _integer(text)
    return float(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


def _boolean(text: str) -> bool | str:
    return _BOOLEANS.get(text.lower(), text)


def says_no(text: str) -> bool:
    return _boolean(text) is False


def _array(convert_item: Convert, text: str) -> object:
    """Reads a JSON array, or else a single item."""
    parsed = _parsed(text) if text.startswith("[") else text
    return parsed if isinstance(parsed, list) else [convert_item(text)]


def _json(schema: JsonSchema, text: str) -> object:
    """Reads the cell as JSON, unless the template accepts it only as text."""
    parsed = _parsed(text)
    return _text(text) if schema.is_valid(_text(text)) and not schema.is_valid(parsed) else parsed


def _parsed(text: str) -> object:
    try:
        return as_document(text)
    except RefusedError:
        return _text(text)


def _empty_object(text: str) -> Document | None:
    return None if says_no(text) else {}


def _version(text: str) -> str:
    return str(_integer(text)).upper()


def _timestamp(text: str) -> str:
    match = _TIMESTAMP.fullmatch(text)
    return f"{match[1]}T{match[2] or '00:00:00'}" if match else text


def escape_formula(cell: str) -> str:
    """Escapes a cell so that no spreadsheet takes it for a formula. A number stays a number."""
    may_be_formula = cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(
        _FORMULA_STARTS
    )
    return f"'{cell}" if may_be_formula and not _AMOUNT.fullmatch(cell) else cell


def escape_formula_unless_numbers(cell: str) -> str:
    """Like `escape_formula`, but keeps a trade report's schedule (`-0.1;-0.2`) or lone dash."""
    return cell if _NUMBERS.fullmatch(cell) else escape_formula(cell)

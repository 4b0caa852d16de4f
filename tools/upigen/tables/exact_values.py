"""A last column of exported records, for values that a cell cannot tell from others.

Such are an empty text, null, padding, and a number where the template has none. The column holds
them as a JSON object by JSON Pointer. One counts only while its own cell has not been edited.
"""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import orjson

from .._wording import show, squashed
from ..inputs import parse, parse_exactly
from ..runtime import HEADER_KEYS, Document, Fault, RefusedError
from .cells import escape_formula

EXACT_COLUMN = "ExactValues"
_NAMING_THE_TEMPLATE = ("TemplateVersion", *(f"Header_{key}" for key in HEADER_KEYS))
_ABSENT = object()

_Keys: TypeAlias = tuple[str, ...]


def flattened(value: Any, keys: _Keys = ()) -> dict[str, str]:
    """The text of each cell, by its column."""
    return dict(_cells(value, "".join(f"{key}_" for key in keys)))


def _cells(value: Any, prefix: str) -> Iterator[tuple[str, str]]:
    if not (value and isinstance(value, dict | list)):
        yield prefix[:-1], _text(value)
        return
    for key, each in value.items() if isinstance(value, dict) else enumerate(value):
        if type(each) is str:
            yield f"{prefix}{key}", each
        else:
            yield from _cells(each, f"{prefix}{key}_")


def _text(value: object) -> str:
    if value is None:
        return ""
    return str(value) if type(value) in (str, int) else orjson.dumps(value).decode()


def exact_cell(record: Document, read_back: Document | None) -> str:
    """For a record whose other cells read back as given; None if they are refused."""
    lost = list(_differences(record, read_back, ()))
    if lost and len(flattened(record)) < sum(1 for _ in _cells(record, "")):
        lost = [((), record)]  # two values share a column
    pointers = {
        "".join("/" + key.replace("~", "~0").replace("/", "~1") for key in keys): value
        for keys, value in lost
    }
    return json.dumps(pointers, separators=(",", ":")) if pointers else ""


def _differences(value: Any, other: Any, keys: _Keys) -> Iterator[tuple[_Keys, Any]]:
    if type(value) is dict and value and type(other) is dict:
        for key, each in value.items():
            if type(each) is not str or each != other.get(key):
                yield from _differences(each, other.get(key, _ABSENT), (*keys, key))
    elif other is _ABSENT or _canonical(value) != _canonical(other):
        yield keys, value


def _canonical(value: object) -> str:
    """Python holds 1, 1.0 and True to be equal."""
    return json.dumps(value, sort_keys=True) if isinstance(value, dict | list) else repr(value)


@lru_cache(maxsize=4096)
def _place(columns: tuple[str, ...], name: str) -> int | None:
    """Of the column with this very name, or else of one that is spelled like it."""
    if name.strip() in columns:
        return columns.index(name.strip())
    return next((at for at, each in enumerate(columns) if squashed(each) == squashed(name)), None)


def exact_column_in(columns: tuple[str, ...]) -> int | None:
    return _place(columns, EXACT_COLUMN)


def restored(
    columns: tuple[str, ...], exact: int, texts: list[str], read: Callable[[list[str]], Document]
) -> tuple[Document, str]:
    """The record of a row that has such a cell, and its JSON. `read` reads the other cells."""
    rest, kept = list(texts), {}
    for keys, value in _stated(texts[exact]):
        cells = [
            (name, _place(columns, name), text) for name, text in flattened(value, keys).items()
        ]
        if all(at is not None and _shows(texts[at], text) for _, at, text in cells):
            kept[keys] = value
            for name, at, _ in cells:
                if at is not None and name not in _NAMING_THE_TEMPLATE:
                    rest[at] = ""
    rest[exact] = ""
    record = kept.pop(()) if () in kept else read(rest)
    for keys, value in kept.items():
        _put(record, keys, value, columns)
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    return parse(text), text


def _stated(cell: str) -> list[tuple[_Keys, Any]]:
    try:
        pointers = parse_exactly(cell) if isinstance(parse(cell), dict) else None
    except RefusedError:
        pointers = None
    if pointers is None or any(each and each[0] != "/" for each in pointers):
        message = f"{show(cell)} is not as `library export` writes it; empty the cell."
        raise RefusedError([Fault(EXACT_COLUMN, message, cell)])
    return [
        (tuple(key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]), value)
        for pointer, value in pointers.items()
    ]


def _shows(cell: str, text: str) -> bool:
    return cell.split() == escape_formula(text).split()


def _put(record: Any, keys: _Keys, value: object, columns: tuple[str, ...]) -> None:
    """Among its siblings, the value stands where its column does."""
    *parents, last = keys
    for key in parents:
        record = record.setdefault(key, {}) if type(record) is dict else None
    if type(record) is not dict:
        raise RefusedError([Fault(EXACT_COLUMN, f"{'.'.join(keys)} has no place in this record.")])
    record[last] = value
    order = {
        key: at for key in record if (at := _place(columns, "_".join((*parents, key)))) is not None
    }
    if len(order) == len(record):
        for key in sorted(order, key=order.__getitem__):
            record[key] = record.pop(key)

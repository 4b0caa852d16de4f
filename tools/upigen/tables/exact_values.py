"""The last column of exported records, which keeps values that a plain cell would lose.

Examples are an empty text, null, padding, and a number where the template has none. The column
holds them as a JSON object, by JSON Pointer. Each counts only while its own cell is unedited.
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
_TEMPLATE_COLUMNS = ("TemplateVersion", *(f"Header_{key}" for key in HEADER_KEYS))
_ABSENT = object()

_Keys: TypeAlias = tuple[str, ...]


def flattened(value: Any, keys: _Keys = ()) -> dict[str, str]:
    """The text of each cell, by its column."""
    return dict(_cells(value, "".join(f"{key}_" for key in keys)))


def _cells(value: Any, prefix: str) -> Iterator[tuple[str, str]]:
    if not (value and isinstance(value, dict | list)):
        yield prefix[:-1], _text(value)
        return
    for key, member in value.items() if isinstance(value, dict) else enumerate(value):
        if type(member) is str:
            yield f"{prefix}{key}", member
        else:
            yield from _cells(member, f"{prefix}{key}_")


def _text(value: object) -> str:
    if value is None:
        return ""
    return str(value) if type(value) in (str, int) else orjson.dumps(value).decode()


def exact_cell(record: Document, read_back: Document | None) -> str:
    """The cell with the values that differ between a record and its row when read back.

    `read_back` is None if the row would be refused.
    """
    lost = list(_differences(record, read_back, ()))
    if lost and len(flattened(record)) < sum(1 for _ in _cells(record, "")):
        lost = [((), record)]  # two values share a column
    pointers = {
        "".join("/" + key.replace("~", "~0").replace("/", "~1") for key in keys): value
        for keys, value in lost
    }
    return json.dumps(pointers, separators=(",", ":")) if pointers else ""


def _differences(value: Any, read_back: Any, keys: _Keys) -> Iterator[tuple[_Keys, Any]]:
    if type(value) is dict and value and type(read_back) is dict:
        for key, member in value.items():
            if type(member) is not str or member != read_back.get(key):
                yield from _differences(member, read_back.get(key, _ABSENT), (*keys, key))
    elif read_back is _ABSENT or _canonical(value) != _canonical(read_back):
        yield keys, value


def _canonical(value: object) -> str:
    """A text to compare values by, since Python treats 1, 1.0 and True as equal."""
    return json.dumps(value, sort_keys=True) if isinstance(value, dict | list) else repr(value)


@lru_cache(maxsize=4096)
def _column_index(columns: tuple[str, ...], name: str) -> int | None:
    """Finds the column with exactly this name, or else one that is spelled like it."""
    if name.strip() in columns:
        return columns.index(name.strip())
    return next(
        (index for index, column in enumerate(columns) if squashed(column) == squashed(name)), None
    )


def exact_column_in(columns: tuple[str, ...]) -> int | None:
    return _column_index(columns, EXACT_COLUMN)


def restored(
    columns: tuple[str, ...],
    exact_index: int,
    texts: list[str],
    read: Callable[[list[str]], Document],
) -> tuple[Document, str]:
    """The record and its JSON for a row that has exact values. `read` reads the other cells."""
    other_texts, kept = list(texts), {}
    for keys, value in _exact_values(texts[exact_index]):
        cells = [
            (name, _column_index(columns, name), text)
            for name, text in flattened(value, keys).items()
        ]
        if all(index is not None and _is_unedited(texts[index], text) for _, index, text in cells):
            kept[keys] = value
            for name, index, _ in cells:
                if index is not None and name not in _TEMPLATE_COLUMNS:
                    other_texts[index] = ""
    other_texts[exact_index] = ""
    record = kept.pop(()) if () in kept else read(other_texts)
    for keys, value in kept.items():
        _put(record, keys, value, columns)
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    return parse(text), text


def _exact_values(cell: str) -> list[tuple[_Keys, Any]]:
    try:
        pointers = parse_exactly(cell) if isinstance(parse(cell), dict) else None
    except RefusedError:
        pointers = None
    if pointers is None or any(pointer and pointer[0] != "/" for pointer in pointers):
        message = f"{show(cell)} is not as `library export` writes it; empty the cell."
        raise RefusedError([Fault(EXACT_COLUMN, message, cell)])
    return [
        (tuple(key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]), value)
        for pointer, value in pointers.items()
    ]


def _is_unedited(cell: str, text: str) -> bool:
    return cell.split() == escape_formula(text).split()


def _put(record: Any, keys: _Keys, value: object, columns: tuple[str, ...]) -> None:
    """Sets a value, and puts it and its siblings in the order of their columns."""
    *parents, last = keys
    for key in parents:
        record = record.setdefault(key, {}) if type(record) is dict else None
    if type(record) is not dict:
        raise RefusedError([Fault(EXACT_COLUMN, f"{'.'.join(keys)} has no place in this record.")])
    record[last] = value
    order = {
        key: index
        for key in record
        if (index := _column_index(columns, "_".join((*parents, key)))) is not None
    }
    if len(order) == len(record):
        for key in sorted(order, key=order.__getitem__):
            record[key] = record.pop(key)

"""Whole records as JSON, or flattened to CSV in the form that the readers take."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, BinaryIO

import orjson

from .results import Writer, csv_text

_RECORDS_PER_WRITE = 500


def write_records(stream: BinaryIO, format: str, texts: Callable[[], Iterable[str]]) -> None:
    """`texts` gives each record as a line of JSON. CSV calls it twice: first for the columns."""
    columns: list[str] = []
    if format == "csv":
        columns = list(dict.fromkeys(name for text in texts() for name in _flattened(text)))
    writer, remaining = Writer(stream, format, columns), iter(texts())
    while batch := list(islice(remaining, _RECORDS_PER_WRITE)):
        if format == "csv":
            writer.write(csv_text(map(_flattened(text).get, columns) for text in batch))
        else:
            writer.write(("\n".join(batch) + "\n").encode())
    writer.finish()


def _flattened(text: str) -> dict[str, Any]:
    return dict(_cells(orjson.loads(text), ()))


def _cells(value: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if value and isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _cells(each, (*path, str(key)))
    else:
        yield "_".join(path), value

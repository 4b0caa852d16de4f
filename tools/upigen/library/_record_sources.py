"""Turns what a program passes to `import_records` into import tasks."""

import json
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..inputs import Notes, ReadOptions
from ..runtime import Model, as_document
from ._importing import ImportTask, text_tasks

_EXPECTED = "Expected a list of records or a DataFrame"


def record_tasks(records: Any, products: Path | None, notes: Notes) -> Iterable[ImportTask]:
    """The tasks for the records. Raises `TypeError` if iterating gives keys, letters or cells."""
    problem = f"{_EXPECTED}, and found a {type(records).__name__}"
    if isinstance(records, Mapping | Model):
        raise TypeError(f"{problem}; put a single record in a list.")
    if isinstance(records, str | bytes | PathLike):
        raise TypeError(f"{problem}; use import_files for a file.")
    if not isinstance(records, list | tuple | Iterator):
        from ._frame_records import frame_tasks  # narwhals is slow to load
        from ._frame_types import as_frame, is_series

        if (frame := as_frame(records)) is not None:
            return frame_tasks(frame, ReadOptions(products, holds_records=True), notes)
        if is_series(records) and len(records) and not any(map(_is_record, records)):
            raise TypeError(f"{problem} that holds no records.")
    return text_tasks(map(_record_text, records), products)


def _is_record(value: object) -> bool:
    return isinstance(value, Mapping | Model)


def _record_text(record: object) -> str:
    if not _is_record(record) and hasattr(record, "columns"):
        raise TypeError(f"{_EXPECTED}, and found several frames; import one at a time.")
    return json.dumps(record, default=_as_json)


def _as_json(value: object) -> object:
    return as_document(value) if isinstance(value, Mapping | Model) else str(value)

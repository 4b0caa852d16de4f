"""Recognises a file of upigen's own results, which a later run may replace."""

import csv
import re
from itertools import islice
from pathlib import Path

from ..inputs import read_parquet
from .results import ALWAYS_ADDED

_JSON_RESULTS = re.compile(r'"Derived":|"Errors":|"ClassificationType":')
_SAMPLE_BYTES = 1 << 16


def holds_results(path: Path) -> bool:
    """Whether the file is empty, or starts like upigen's results and unlike a file of requests."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES).decode(errors="replace").strip()
    if start.startswith("PAR1"):
        return _is_answered(*_parquet_start(path))
    if start.startswith(("{", "[")):
        return start == "[]" or bool(_JSON_RESULTS.search(start))
    header, *rows = [*islice(csv.reader(start.splitlines()), 2)] or [[]]
    return not start or _is_answered(header, rows)


def _is_answered(header: list[str], rows: list[list[str]]) -> bool:
    added = [index for index, name in enumerate(header) if name.startswith(ALWAYS_ADDED)]
    is_filled = all(any(row[index : index + 1] != [""] for index in added) for row in rows)
    return len(added) >= len(ALWAYS_ADDED) and is_filled


def _parquet_start(path: Path) -> tuple[list[str], list[list[str]]]:
    """A Parquet file's header, and its first row if it has one."""
    with path.open("rb") as file:
        _, blocks = read_parquet(file, str(path))
        return next(blocks).rows[0], [block.row(0) for block in islice(blocks, 1)]

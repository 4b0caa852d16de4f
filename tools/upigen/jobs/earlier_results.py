"""Recognises a file of upigen's own results, which a later run may replace."""

import csv
import re
from itertools import islice
from pathlib import Path

from .results import ALWAYS_ADDED

_JSON_RESULTS = re.compile(r'"Derived":|"Errors":|"ClassificationType":')
_SAMPLE_BYTES = 1 << 16


def holds_results(path: Path) -> bool:
    """Whether the file is empty, or starts like upigen's results and unlike a file of requests."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES).decode(errors="replace").strip()
    if start.startswith(("{", "[")):
        return start == "[]" or bool(_JSON_RESULTS.search(start))
    header, *rows = [*islice(csv.reader(start.splitlines()), 2)] or [[]]
    added = [index for index, name in enumerate(header) if name.startswith(ALWAYS_ADDED)]
    is_answered = all(any(row[index : index + 1] != [""] for index in added) for row in rows)
    return not start or (len(added) >= len(ALWAYS_ADDED) and is_answered)

"""Converts a data frame's labels to the column names that a CSV file would have."""

import re
from collections.abc import Sequence

_PANDAS_REPEAT = re.compile(r"(.+)\.[1-9]\d*", re.DOTALL)
_POLARS_REPEAT = re.compile(r"(.+)_duplicated_\d+", re.DOTALL)


def original_names(names: Sequence[str]) -> list[str]:
    """Undoes the renaming that pandas and Polars apply to a column that a CSV file has twice."""
    known = set(names)

    def original(name: str) -> str:
        if match := _POLARS_REPEAT.fullmatch(name):
            return match[1]
        match = _PANDAS_REPEAT.fullmatch(name)
        # Beside `Name.0`, the column `Name.1` is the second item of an array.
        return match[1] if match and match[1] in known and f"{match[1]}.0" not in known else name

    return list(map(original, names))


def label_text(label: object) -> str:
    """The name of a pandas column or index level, whose label may be of any type."""
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)

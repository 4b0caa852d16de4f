"""Adds the library's results to a data frame. Each distinct row is looked up only once."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

from .._wording import show
from ..inputs import Block, Notes, ReadOptions, value_text
from ..jobs import (
    BatchOutcome,
    Job,
    Resolver,
    ResultFormat,
    ResultRenderer,
    cell_text,
    described_names,
    unused_names,
)
from ..tables import Table, TableRows, table_with_header, watched_columns
from ._describing import description
from ._frame_names import original_names
from ._frame_types import FRAME_NAME, Frame, as_frame
from ._resolvers import LOCAL_NOTE
from ._store import Store

_ROWS_AT_ONCE = 1000
_LARGEST_CODE = 2**31  # multiplied by one more column's number of values, it still fits 64 bits


def with_results(native: Any, options: ReadOptions, resolver: Resolver, explains: bool) -> Any:
    notes: Notes = Counter()
    frame = _require_frame(native)
    table = _table(frame, options, notes)
    headers, _ = _distinct_rows(frame, watched_columns(table, []))
    rows, codes = _distinct_rows(frame, watched_columns(table, headers))
    output = ResultFormat("csv", compares=options.code_column is not None, explains=explains)
    job = Job(FRAME_NAME, True, False, ResultRenderer.of(output, None), options.products, resolver)
    added = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        outcome = BatchOutcome(notes=notes)
        part = rows[start : start + _ROWS_AT_ONCE]
        batch = TableRows(table, table.columns, Block(range(len(part)), part))
        added += [output.added_cells(result) for _, result in job.results(batch, outcome)]
    _warn(notes)
    return _with_columns(frame, unused_names(output.added_names(), table.columns), added, codes)


def with_descriptions(native: Any, options: ReadOptions, store: Store) -> Any:
    notes: Notes = Counter()
    frame = _require_frame(native)
    table = _table(frame, options, notes)
    (column,) = watched_columns(table, [])
    rows, codes = _distinct_rows(frame, [column])
    with store.reading():
        products = [description(store, cells[column]) for cells in rows]
    if any(product.is_local for product in products):
        notes[LOCAL_NOTE] = 0
    _warn(notes)
    attribute_names = list(
        dict.fromkeys(name for product in products for name in product.attributes)
    )
    added = [list(map(cell_text, product.values(attribute_names))) for product in products]
    return _with_columns(frame, described_names(attribute_names, table.columns), added, codes)


def _require_frame(native: Any) -> Frame:
    frame = as_frame(native)
    if frame is None:
        raise TypeError(
            f"Expected a DataFrame, and found a {type(native).__name__}; "
            "pass a pandas or Polars DataFrame, or an Arrow Table."
        )
    return frame


def _table(frame: Frame, options: ReadOptions, notes: Notes) -> Table:
    """The frame's header as a table, with the column names that its file had."""
    names = original_names(frame.names)
    wanted = options.code_column
    # If the UPI column is repeated, a caller who uses the frame's name for one copy means that one.
    for position, name in enumerate(frame.names if wanted in frame.names else ()):
        if names[position] == wanted != name:
            repeat = f"the column {show(name)} repeats {show(wanted)}"
            notes[f"{FRAME_NAME}: {repeat}, and is not used."] = 0
        if wanted in (name, names[position]):
            names[position] = name
    return table_with_header(FRAME_NAME, names, options, notes)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=4)


def _distinct_rows(frame: Frame, positions: Iterable[int]) -> tuple[list[list[str]], Any]:
    """Returns the distinct rows, with only these columns filled, and each row's index in them."""
    codes = frame.zeros()
    if not len(frame):
        return [], codes
    rows = [[""] * len(frame.names)]
    pending: dict[int, list[str]] = {}
    for position in positions:
        with frame.encoded_column(position) as column:
            pending[position] = list(map(value_text, column.values))
        codes = frame.combine(codes, column)
        if len(rows) * prod(map(len, pending.values())) > _LARGEST_CODE:
            rows, codes = _decode_rows(frame, rows, pending, codes)
            pending = {}
    return _decode_rows(frame, rows, pending, codes) if pending else (rows, codes)


def _decode_rows(
    frame: Frame, rows: list[list[str]], texts: dict[int, list[str]], combined: Any
) -> tuple[list[list[str]], Any]:
    """Turns each distinct combined code into one of `rows` with the new columns filled in."""
    codes, distinct = frame.encode(combined)
    filled = []
    for code in distinct:
        text_indexes = {}
        for position in reversed(texts):
            code, text_indexes[position] = divmod(code, len(texts[position]))
        cells = rows[code].copy()
        for position, index in text_indexes.items():
            cells[position] = texts[position][index]
        filled.append(cells)
    return filled, codes


def _with_columns(
    frame: Frame, names: Sequence[str], rows: Sequence[Sequence[str]], codes: Any
) -> Any:
    """Adds columns of text, with null for an empty cell."""
    columns = {name: [cells[index] or None for cells in rows] for index, name in enumerate(names)}
    return frame.with_columns(columns, codes)

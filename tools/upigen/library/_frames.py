"""Data frames of any library that narwhals knows, as tables. Each distinct row is answered once."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import narwhals.stable.v2 as nw

from ..inputs import Block, Notes, Reading
from ..jobs import Job, Outcome, Output, Resolver, cell_text, described_names, unused_names
from ..tables import Table, TableRows, table_headed, watched_columns
from ._describing import description
from ._resolvers import LOCAL_NOTE
from ._store import Store

_NAME = "the frame"
_ROW, _FIRST = "row", "first"
_ROWS_AT_ONCE = 1000


def with_results(native: Any, reading: Reading, resolver: Resolver) -> Any:
    notes: Notes = Counter()
    frame = _frame(native)
    table = table_headed(_NAME, [*map(str, frame.columns)], reading, notes)
    headers, _ = _distinct_rows(frame, watched_columns(table, []))
    rows, kinds = _distinct_rows(frame, watched_columns(table, headers))
    output = Output("csv", compares=reading.code_column is not None)
    job = Job(_NAME, True, False, output.layout(None), reading.products, resolver)
    added = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        outcome = Outcome(notes=notes)
        results = job.results(_batch(table, rows[start : start + _ROWS_AT_ONCE]), outcome)
        added += [output.added_cells(result) for _, result in results]
    _warn(notes)
    return _with_columns(frame, unused_names(output.added_names(), table.columns), added, kinds)


def with_descriptions(native: Any, reading: Reading, store: Store) -> Any:
    frame = _frame(native)
    table = table_headed(_NAME, [*map(str, frame.columns)], reading, Counter())
    (column,) = watched_columns(table, [])
    rows, kinds = _distinct_rows(frame, [column])
    with store.reading():
        found = [description(store, cells[column]) for cells in rows]
    _warn([LOCAL_NOTE] * any(each.is_local for each in found))
    attribute_names = list(dict.fromkeys(name for each in found for name in each.attributes))
    added = [list(map(cell_text, each.values(attribute_names))) for each in found]
    return _with_columns(frame, described_names(attribute_names, table.columns), added, kinds)


def _frame(native: Any) -> nw.DataFrame[Any]:
    frame = nw.from_native(native, pass_through=True)
    if not isinstance(frame, nw.DataFrame):
        advice = "; call its collect() first" if isinstance(frame, nw.LazyFrame) else ""
        raise TypeError(f"Expected a DataFrame, and found a {type(native).__name__}{advice}.")
    return frame


def _batch(table: Table, rows: list[list[str]]) -> TableRows:
    return TableRows(table, table.columns, Block(range(len(rows)), rows))


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=4)


def _distinct_rows(frame: nw.DataFrame[Any], columns: Iterable[int]) -> tuple[list[list[str]], Any]:
    """Rows with only these cells filled, and for each row of the frame its place among them."""
    keys = {str(at): at for at in sorted(columns)}
    if not (keys and len(frame)):
        return [[""] * len(frame.columns)], None
    part = frame[:, list(keys.values())]
    part = nw.maybe_reset_index(part.rename(dict(zip(part.columns, keys, strict=True))))
    # Python objects may be unhashable, or equal though their texts are not, as True and 1 are.
    part = part.with_columns(
        nw.new_series(key, _texts(part[key]), nw.String, backend=part.implementation)
        for key, dtype in part.schema.items()
        if dtype in (nw.Object, nw.Unknown) or str(dtype) == "Float16"  # pandas cannot group those
    )
    part = part.with_row_index(_ROW).with_columns(nw.col(_ROW).min().over(*keys).alias(_FIRST))
    is_first = part[_ROW] == part[_FIRST]
    distinct = part.filter(is_first)
    rows = [[""] * len(frame.columns) for _ in range(len(distinct))]
    for key, at in keys.items():
        for cells, text in zip(rows, _texts(distinct[key]), strict=True):
            cells[at] = text
    return rows, (is_first.cast(nw.Int64).cum_sum() - 1)[part[_FIRST]]


def _texts(column: nw.Series[Any]) -> list[str]:
    values = zip(column.to_list(), column.is_null().to_list(), strict=True)
    return ["" if is_null else v if type(v) is str else _text(v) for v, is_null in values]


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
    if isinstance(value, Decimal):  # its scale gives 3 as 3.000, which text may not be
        return f"{value.normalize():f}"
    return str(value)


def _with_columns(
    frame: nw.DataFrame[Any], names: Sequence[str], rows: Sequence[Sequence[str]], kinds: Any
) -> Any:
    """Columns of text, with null for an empty cell."""
    backend = frame.implementation
    columns = [
        nw.new_series(name, [cells[at] or None for cells in rows], nw.String, backend=backend)
        for at, name in enumerate(names)
    ]
    places = [0] * len(frame) if kinds is None else kinds
    return frame.with_columns(each[places] for each in columns).to_native()

"""Turns a data frame of records into the table that `library import` would read from CSV."""

from collections.abc import Iterator

from .._wording import listing, show
from ..inputs import Block, Grid, NotDataError, Notes, ReadOptions, flattened_cells
from ..tables import table_in
from ._frame_names import original_names
from ._frame_types import FRAME_NAME, Frame
from ._importing import ImportTask

_ROWS_AT_ONCE = 1000
_HEADER_ROW = 1


def frame_tasks(frame: Frame, options: ReadOptions, notes: Notes) -> Iterator[ImportTask]:
    if not len(frame):
        return
    grid = Grid({FRAME_NAME: _blocks(frame)}, "")
    try:
        _, batches = table_in(grid, FRAME_NAME, options, notes)
    except NotDataError:
        first_names = listing(map(show, frame.names[:3]), "and") if frame.names else "missing"
        raise ValueError(
            f"{FRAME_NAME} lacks the columns of records, such as Header_UseCase and "
            f"Identifier_UPI. Its first columns are {first_names}."
        ) from None
    for batch in batches:
        yield ImportTask(FRAME_NAME, True, batch, options.products)


def _blocks(frame: Frame) -> Iterator[Block]:
    """Yields the header and then the rows, numbered as in a file."""
    header: list[str] = []
    columns: list[list[str]] = []
    for position, name in enumerate(original_names(frame.names)):
        for part, texts in _flattened_column(frame, position, name).items():
            header.append(part)
            columns.append(texts)
    yield Block([_HEADER_ROW], [header])
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        parts = (texts[start : start + _ROWS_AT_ONCE] for texts in columns)
        rows = list(map(list, zip(*parts, strict=True)))
        first = _HEADER_ROW + 1 + start
        yield Block(range(first, first + len(rows)), rows)


def _flattened_column(frame: Frame, position: int, name: str) -> dict[str, list[str]]:
    """A column's texts by column name. A column of nested values becomes several columns."""
    with frame.encoded_column(position) as (codes, values):
        cells = [flattened_cells(name, value) for value in values]
    parts = dict.fromkeys(part for by_part in cells for part in by_part)
    numbers = frame.to_list(codes)
    return {part: [cells[number].get(part, "") for number in numbers] for part in parts}

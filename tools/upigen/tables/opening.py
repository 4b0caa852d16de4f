"""Opens users' files as inputs: JSON as it is, and a grid of cells by its header."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain

from .._errors import CannotRunError
from ..inputs import (
    Batch,
    File,
    Grid,
    Input,
    NotDataError,
    Notes,
    Reading,
    Source,
    check_inputs,
    content_of,
    files_in,
    is_named_as_data,
    is_named_as_prose,
)
from .table_reader import header_fit, table_in

Columns = Sequence[str] | None


def open_inputs(paths: Sequence[str], reading: Reading, notes: Notes) -> Iterator[Input]:
    """One at a time, each closed when the next is asked for. A missing file is reported first."""
    with ExitStack() as copies:
        yield from _inputs(check_inputs(paths, reading), reading, notes, copies, False)


def columns_and_inputs(
    paths: Sequence[str], reading: Reading, notes: Notes, stack: ExitStack
) -> tuple[list[Columns], Iterator[Input]]:
    """Like `open_inputs`, after the columns of them all. For those, many are opened twice."""
    sources = check_inputs(paths, reading)
    inputs = _inputs(sources, reading, notes, stack, len(sources) > 1)
    first = next(inputs)
    if not first.is_one_of_many:
        return [first.columns], chain([first], inputs)
    columns = [first.columns, *(each.columns for each in inputs)]
    return columns, _inputs(sources, reading, notes, stack, False)


def _inputs(
    sources: list[Source], reading: Reading, notes: Notes, copies: ExitStack, is_read_again: bool
) -> Iterator[Input]:
    is_any_read = False
    for source in sources:
        with source.open(copies, is_read_again) as stream:
            for file in files_in(stream, source.name):
                is_named = source.is_named and not file.is_member
                with ExitStack() as stack:
                    opened = _input(file, is_named, reading, notes, stack)
                    if opened:
                        is_any_read = True
                        yield Input(file.name, *opened, len(sources) > 1 or not is_named)
    if sources and not is_any_read:
        raise CannotRunError(f"No file could be read. {' '.join([*notes][:1])}")


def _input(
    file: File, is_named: bool, reading: Reading, notes: Notes, stack: ExitStack
) -> tuple[Columns, Iterator[Batch]] | None:
    """None for a file in a folder or an archive that is not data, by name or content."""
    may_be_other = not is_named and not is_named_as_data(file.name)
    try:
        if may_be_other and is_named_as_prose(file.name):
            raise NotDataError
        content = content_of(file, reading, partial(header_fit, reading), notes, stack)
        if isinstance(content, Grid):
            return table_in(content, file.name, reading, notes)
    except NotDataError:
        if not may_be_other:
            raise
        for note in [each for each in notes if each.startswith(f"{file.name} ")]:
            del notes[note]
        notes[f"{file.name} is neither JSON nor a table with a known header; passed over."] = 0
        return None
    return None, content

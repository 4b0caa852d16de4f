"""Opens users' files as inputs: JSON as it is, and a grid of cells by its header."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain

from .._errors import CannotRunError
from ..inputs import (
    File,
    Grid,
    Input,
    NotDataError,
    Notes,
    ReadOptions,
    SkippedFile,
    Source,
    files_in,
    is_named_as_data,
    is_named_as_prose,
    list_sources,
    read_content,
    skipped_files,
)
from .table_reader import header_fit, table_in


def open_inputs(paths: Sequence[str], reading: ReadOptions, notes: Notes) -> Iterator[Input]:
    """Opens the inputs in turn, closing each before the next. A missing file is reported first."""
    with ExitStack() as copies:
        yield from _inputs(list_sources(paths, reading), reading, notes, copies, False)


def headers_and_inputs(
    paths: Sequence[str], reading: ReadOptions, notes: Notes, stack: ExitStack
) -> tuple[list[Input], Iterator[Input]]:
    """Like `open_inputs`, but also lists them beforehand, for their columns and not their rows.

    Several files are each opened twice.
    """
    sources = list_sources(paths, reading)
    inputs = _inputs(sources, reading, notes, stack, len(sources) > 1)
    first = next(inputs)
    if not first.is_one_of_many:
        return [first], chain([first], inputs)
    headers = [replace(source, batches=iter(())) for source in chain([first], inputs)]
    return headers, _inputs(sources, reading, notes, stack, False)


def _inputs(
    sources: list[Source],
    reading: ReadOptions,
    notes: Notes,
    copies: ExitStack,
    is_read_again: bool,
) -> Iterator[Input]:
    is_any_read = False
    for source in sources:
        data_files: list[str] = []
        archives: dict[str, None] = {}
        with source.open(copies, is_read_again) as stream:
            for file in files_in(stream, source.name, source.size_to_read(stream, notes)):
                is_named = source.is_named and file.archive is None
                is_one_of_many = len(sources) > 1 or not is_named
                with ExitStack() as stack:
                    try:
                        opened = _open(file, is_named, reading, notes, stack)
                    except CannotRunError as error:
                        if not (is_one_of_many and _may_skip(error, is_named, reading)):
                            raise
                        notes[SkippedFile(f"{error} That file was not read.")] = 0
                        data_files.append(file.name)
                        continue
                    if opened:
                        is_any_read = True
                        data_files.append(file.name)
                        yield replace(opened, is_one_of_many=is_one_of_many)
                    elif file.archive:
                        archives[file.archive] = None
        for archive in archives:
            if not any(name.startswith(f"{archive}/") for name in data_files):
                notes[SkippedFile(f"{archive}: no file in this zip archive holds data.")] = 0
    if sources and not is_any_read:
        reasons = skipped_files(notes) or list(notes)
        raise CannotRunError(f"No file could be read. {' '.join(reasons[:1])}")


def _may_skip(error: CannotRunError, is_named: bool, reading: ReadOptions) -> bool:
    """Whether the run goes on with its other files after this one could not be opened."""
    if reading.needs_code_column:  # reports change their columns over the years
        return reading.holds_codes or not is_named
    return isinstance(error, NotDataError) and not is_named


def _open(
    file: File, is_named: bool, reading: ReadOptions, notes: Notes, stack: ExitStack
) -> Input | None:
    """Opens a file as an input. It gives None for a non-data file in a folder or an archive."""
    may_be_non_data = not is_named and not is_named_as_data(file.name)
    try:
        if may_be_non_data and is_named_as_prose(file.name):
            raise NotDataError
        content = read_content(file, reading, partial(header_fit, reading), notes, stack)
        if isinstance(content, Grid):
            columns, batches = table_in(content, file.name, reading, notes)
            return Input(file.name, columns, batches, schema=content.schema)
        needs_table = reading.needs_code_column or reading.mapping is not None
        if needs_table and next(content, None):
            need = "a mapping needs a table" if reading.mapping else "this needs a table with UPIs"
            raise NotDataError(f"{file.name} is JSON, and {need}.")
    except NotDataError:
        if not may_be_non_data:
            raise
        for note in [note for note in notes if note.startswith(f"{file.name} ")]:
            del notes[note]
        notes[f"{file.name} is neither JSON nor a table with a known header; passed over."] = 0
        return None
    return Input(file.name, None, content)

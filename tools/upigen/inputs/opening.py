"""Opens a user's file, and detects its format from its content."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import PurePath
from typing import Any

from .archives import File, is_office_file, temporary_copy
from .blocks import Block
from .delimited import DELIMITERS, split_blocks
from .json_reader import (
    document_batches,
    is_json_lines,
    is_object_line,
    line_batches,
    starts_list_of_records,
)
from .parquet import read_parquet
from .rows import MAX_LINE_LENGTH, Batch, NotDataError, Notes, ReadOptions
from .text import ByteStream, decode_chunks
from .workbook import sheets

_LINES_TO_DETECT_FORMAT = 50
_LINES_TO_DETECT_DELIMITER = 250
_JSON_START = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"\d-]|true|false|null|$))')
_JSON_LINES_SUFFIXES = (".jsonl", ".ndjson", ".records")
# Even without a row, a file of these kinds has some bytes.
_NEVER_EMPTY = (".zip", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
_NOT_SUPPORTED = (".7z", ".bz2", ".rar", ".tar", ".tgz", ".xz", ".zst")
_DATA_SUFFIXES = (*_JSON_LINES_SUFFIXES, ".json", ".csv", ".tsv", *_NEVER_EMPTY, *_NOT_SUPPORTED)

TableScorer = Callable[[Iterator[Block]], int]
"""Scores how much the first rows of a text look like a table when one delimiter splits them."""


@dataclass(frozen=True)
class Grid:
    """The rows of cells in a text, a workbook or Parquet, before any header has been found."""

    sheets: Mapping[str, Iterator[Block]]
    first_line: str | None = None
    """The first line of a text file, which counts as one untitled sheet. None for a workbook."""
    schema: Any = None
    """The Arrow schema of a Parquet file, whose first block is its header and nothing else."""


def is_named_as_data(name: str) -> bool:
    return name.lower().endswith(_DATA_SUFFIXES)


def is_named_as_prose(name: str) -> bool:
    return PurePath(name).name.lower().startswith(("readme", "licen")) or name.endswith(".md")


def read_content(
    file: File, options: ReadOptions, score: TableScorer, notes: Notes, stack: ExitStack
) -> Iterator[Batch] | Grid:
    """Returns the batches of a JSON file, or the grid of any other."""
    name, data = file.name, file.content
    if not isinstance(data, ByteStream):
        if not is_office_file(data):
            raise NotDataError(f"{name}: this zip archive has no files.")
        if "xl/workbook.bin" in data.namelist() or "mimetype" in data.namelist():
            raise NotDataError(f"{name} is an xlsb or OpenDocument file; save it as xlsx or CSV.")
        if not any(member.startswith("xl/") for member in data.namelist()):
            raise NotDataError(f"{name} is an Office document, but no workbook.")
        return Grid(sheets(data, name, stack, notes))
    if data.is_parquet:
        schema, blocks = read_parquet(
            file.seekable or stack.enter_context(temporary_copy(data, name)), name
        )
        return Grid({"": blocks}, ",".join(schema.names), schema)
    if data.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotDataError(f"{name} is an xls or an encrypted workbook; save it as xlsx or CSV.")
    if not (data.head or data.is_from_gzip) and name.lower().endswith(_NEVER_EMPTY):
        raise NotDataError(f"{name} is empty, which a whole file of its kind never is.")
    return _text_content(name, decode_chunks(data, name, options.encoding, notes), score, notes)


def _text_content(
    name: str, chunks: Iterator[str], score: TableScorer, notes: Notes
) -> Iterator[Batch] | Grid:
    leading = list(_leading_chunks(chunks))
    head, all_chunks = "".join(leading), chain(leading, chunks)
    if not head.strip() and len(head) <= MAX_LINE_LENGTH:
        notes[f"{name} is empty."] = 0
        return iter(())
    if head.count("\0", 0, 100) > 1:
        raise NotDataError(f"{name} is not a text file, an xlsx workbook or Parquet.")
    if starts_list_of_records(head):
        return document_batches(all_chunks)
    is_named_lines = name.lower().removesuffix(".gz").endswith(_JSON_LINES_SUFFIXES)
    # A first line that is over the limit is either a whole array or one bad line of JSON Lines.
    first_line = head.lstrip().partition("\n")[0]
    is_long_array = first_line.startswith("[") and not is_named_lines
    is_lines = is_json_lines(head) or (len(first_line) > MAX_LINE_LENGTH and not is_long_array)
    if _JSON_START.match(head) and not is_lines:
        return document_batches(all_chunks)
    if is_lines or is_named_lines:
        return line_batches(all_chunks)
    sample = "\n".join(head.split("\n")[:_LINES_TO_DETECT_DELIMITER])
    delimiter = max(DELIMITERS, key=lambda candidate: score(split_blocks([sample], candidate)))
    return Grid({"": split_blocks(all_chunks, delimiter)}, first_line.strip())


def _leading_chunks(chunks: Iterable[str]) -> Iterator[str]:
    """Yields just enough to detect the format, so that a slow pipe gets its results as it goes."""
    head = ""
    for chunk in chunks:
        yield chunk
        head += chunk
        if len(head) > MAX_LINE_LENGTH or head.count("\n") > _LINES_TO_DETECT_FORMAT:
            return
        if is_object_line(head.partition("\n")[0]):
            return

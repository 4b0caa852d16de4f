"""Opens users' files, telling their format from their content."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import PurePath

from .archives import File, is_document
from .blocks import Block
from .delimited import DELIMITERS, split_blocks
from .json_reader import (
    document_batches,
    is_json_lines,
    is_object_line,
    line_batches,
    starts_list_of_records,
)
from .rows import LONGEST_LINE, Batch, NotDataError, Notes, ReadOptions
from .text import Bytes, decoded
from .workbook import sheets

_LINES_TO_JUDGE_BY = 50
_LINES_TO_TRY_DELIMITERS_ON = 250
_JSON_START = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"\d-]|true|false|null|$))')
_JSON_LINES = (".jsonl", ".ndjson", ".records")
# Even without a row, a file of these kinds has some bytes.
_NEVER_EMPTY = (".zip", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_NOT_SUPPORTED = (".7z", ".bz2", ".rar", ".tar", ".tgz", ".xz", ".zst", ".parquet")
_DATA = (*_JSON_LINES, ".json", ".csv", ".tsv", *_NEVER_EMPTY, *_NOT_SUPPORTED)

Fit = Callable[[Iterator[Block]], int]
"""How well the first rows of a text make a table, as one delimiter splits them."""


@dataclass(frozen=True)
class Grid:
    """Rows of cells, of which no header is known yet."""

    sheets: Mapping[str, Iterator[Block]]
    first_line: str | None = None
    """Of a text, which is one sheet without a title. None for a workbook."""


def is_named_as_data(name: str) -> bool:
    return name.lower().endswith(_DATA)


def is_named_as_prose(name: str) -> bool:
    return PurePath(name).name.lower().startswith(("readme", "licen")) or name.endswith(".md")


def content_of(
    file: File, reading: ReadOptions, fit: Fit, notes: Notes, stack: ExitStack
) -> Iterator[Batch] | Grid:
    """The batches of a JSON file, or else a grid."""
    name, data = file.name, file.content
    if not isinstance(data, Bytes):
        if not is_document(data):
            raise NotDataError(f"{name}: this zip archive has no files.")
        if "xl/workbook.bin" in data.namelist() or "mimetype" in data.namelist():
            raise NotDataError(f"{name} is an xlsb or OpenDocument file; save it as xlsx or CSV.")
        if not any(each.startswith("xl/") for each in data.namelist()):
            raise NotDataError(f"{name} is an Office document, but no workbook.")
        return Grid(sheets(data, name, stack, notes))
    if data.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotDataError(f"{name} is an xls or an encrypted workbook; save it as xlsx or CSV.")
    if not (data.head or data.is_unpacked) and name.lower().endswith(_NEVER_EMPTY):
        raise NotDataError(f"{name} is empty, which a whole file of its kind never is.")
    return _text(name, decoded(data, name, reading.encoding, notes), fit, notes)


def _text(name: str, chunks: Iterator[str], fit: Fit, notes: Notes) -> Iterator[Batch] | Grid:
    first = list(_enough_to_judge(chunks))
    head, everything = "".join(first), chain(first, chunks)
    if not head.strip() and len(head) <= LONGEST_LINE:
        notes[f"{name} is empty."] = 0
        return iter(())
    if head.count("\0", 0, 100) > 1:
        raise NotDataError(f"{name} is not a text file or an xlsx workbook.")
    if starts_list_of_records(head):
        return document_batches(everything)
    is_named_lines = name.lower().removesuffix(".gz").endswith(_JSON_LINES)
    # Where the first line is over the limit, it is a whole array or one bad line among others.
    first_line = head.lstrip().partition("\n")[0]
    is_long_array = first_line.startswith("[") and not is_named_lines
    is_lines = is_json_lines(head) or (len(first_line) > LONGEST_LINE and not is_long_array)
    if _JSON_START.match(head) and not is_lines:
        return document_batches(everything)
    if is_lines or is_named_lines:
        return line_batches(everything)
    sample = "\n".join(head.split("\n")[:_LINES_TO_TRY_DELIMITERS_ON])
    delimiter = max(DELIMITERS, key=lambda each: fit(split_blocks([sample], each)))
    return Grid({"": split_blocks(everything, delimiter)}, first_line.strip())


def _enough_to_judge(chunks: Iterable[str]) -> Iterator[str]:
    """No more than that, so that a slow pipe of JSON Lines gets its answers as it goes."""
    head = ""
    for chunk in chunks:
        yield chunk
        head += chunk
        if len(head) > LONGEST_LINE or head.count("\n") > _LINES_TO_JUDGE_BY:
            return
        if is_object_line(head.partition("\n")[0]):
            return

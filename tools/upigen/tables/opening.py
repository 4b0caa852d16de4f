"""Opens users' files, telling their format from their content."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import cast

from .._errors import CannotRunError
from .._wording import show
from ..inputs import (
    LONGEST_LINE,
    Bytes,
    Input,
    Notes,
    Reading,
    decoded,
    document_batches,
    is_json_lines,
    is_object_line,
    line_batches,
    sheets,
)
from .table_reader import text_table, workbook_table

STANDARD_INPUT = "-"
_LINES_TO_JUDGE_BY = 50
_JSON_START = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"\d-]|true|false|null|$))')


def open_inputs(paths: Sequence[str], reading: Reading, notes: Notes) -> Iterator[Input]:
    """One at a time, each closed when the next is asked for. A missing file is reported first."""
    check_inputs(paths, reading)
    for path in paths:
        with open_input(path, reading, notes) as opened:
            yield opened


def check_inputs(paths: Sequence[str], reading: Reading) -> None:
    try:
        if reading.encoding:
            b"a".decode(reading.encoding, "ignore")
            codecs.getincrementaldecoder(reading.encoding)
    except (LookupError, UnicodeError):
        raise CannotRunError(f"There is no text encoding {show(reading.encoding)}.") from None
    for path in paths:
        if path != STANDARD_INPUT and (Path(path).is_dir() or not Path(path).exists()):
            problem = (
                "this is a folder; name the files in it" if Path(path).is_dir() else "no such file"
            )
            raise CannotRunError(f"{path}: {problem}.")


@contextmanager
def open_input(path: str, reading: Reading, notes: Notes) -> Iterator[Input]:
    with ExitStack() as stack:
        if path == STANDARD_INPUT:
            name, stream = "standard input", cast(io.BufferedIOBase, sys.stdin.buffer)
        else:
            name, stream = path, stack.enter_context(Path(path).open("rb"))
        data = Bytes(stream, name).uncompressed()
        if data.head.startswith(b"\xd0\xcf\x11\xe0"):
            raise CannotRunError(
                f"{name} is an xls or an encrypted workbook; save it as xlsx or CSV."
            )
        if data.head.startswith(b"PK\x03\x04"):
            yield workbook_table(name, sheets(data, name, stack, notes), reading, notes)
        else:
            yield _text_input(name, decoded(data, name, reading.encoding, notes), reading, notes)


def _text_input(name: str, chunks: Iterator[str], reading: Reading, notes: Notes) -> Input:
    first = list(_enough_to_judge(chunks))
    head, everything = "".join(first), chain(first, chunks)
    if not head.strip() and len(head) <= LONGEST_LINE:
        notes[f"{name} is empty."] = 0
        return Input(name, None, iter(()))
    if "\0" in head[:100]:
        raise CannotRunError(f"{name} is not a text file or an xlsx workbook.")
    is_named_lines = name.lower().removesuffix(".gz").endswith((".jsonl", ".ndjson", ".records"))
    # Where the first line is over the limit, it is a whole array or one bad line among others.
    is_long_line = len(head.lstrip().partition("\n")[0]) > LONGEST_LINE
    is_long_array = head.lstrip().startswith("[") and not is_named_lines
    is_lines = is_json_lines(head) or (is_long_line and not is_long_array)
    if _JSON_START.match(head) and not is_lines:
        return Input(name, None, document_batches(everything))
    if is_lines or is_named_lines:
        return Input(name, None, line_batches(everything))
    return text_table(name, head, everything, reading, notes)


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

"""The sheets of an xlsx file as rows of text."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time
from typing import Any

import openpyxl

from .._errors import CannotRunError
from ..runtime import Fault
from .delimited import RawRow
from .rows import LONGEST_LINE, TOO_LONG
from .text import Bytes


def sheets(data: Bytes, name: str, stack: ExitStack) -> dict[str, Iterator[RawRow]]:
    # A zip file is read from its end, which a pipe does not allow.
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(data, copy)
    with _reading(name):
        book = openpyxl.load_workbook(copy, read_only=True, data_only=True)
    stack.enter_context(closing(book))
    return {sheet.title: _rows(sheet, name) for sheet in book.worksheets}


@contextmanager
def _reading(name: str) -> Iterator[None]:
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
    try:
        yield
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise CannotRunError(f"{name} cannot be read as an xlsx workbook: {error}") from error


def _rows(sheet: Any, name: str) -> Iterator[RawRow]:
    sheet.reset_dimensions()  # some programs state them wrongly
    with _reading(name):
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_text(value) for value in values]
            yield number, cells if sum(map(len, cells)) <= LONGEST_LINE else Fault("", TOO_LONG)


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)

"""The sheets of an xlsx file as rows of text."""

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time
from typing import Any
from zipfile import ZipFile

from .._errors import CannotRunError
from ..runtime import Fault
from .delimited import RawRow
from .rows import LONGEST_LINE, TOO_LONG, Notes
from .text import Bytes

_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d+"')


def sheets(data: Bytes, name: str, stack: ExitStack, notes: Notes) -> dict[str, Iterator[RawRow]]:
    import openpyxl  # slow to load, and most runs have no workbook

    # A zip file is read from its end, which a pipe does not allow.
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(data, copy)

    def load(data_only: bool) -> Any:
        book = openpyxl.load_workbook(copy, read_only=True, data_only=data_only)
        return stack.enter_context(closing(book))

    with _reading(name):
        found = _features(ZipFile(copy))
        values = load(data_only=True)
        formulas = load(data_only=False) if _FORMULA in found else None
    if _MERGED in found:
        notes[f"{name} has cells merged over several rows; only the top row has their value."] = 0
    return {
        sheet.title: _rows(sheet, formulas and formulas[sheet.title], name)
        for sheet in values.worksheets
    }


def _features(archive: ZipFile) -> set[re.Pattern[bytes]]:
    """What openpyxl does not tell when it streams a workbook."""
    if "[Content_Types].xml" not in archive.namelist():
        raise ValueError("it is a zip archive; unzip it first")
    found = set()
    for member in (each for each in archive.namelist() if "/worksheets/" in each):
        with archive.open(member) as file:
            text = b""
            while chunk := file.read(1 << 20):
                text = text[-100:] + chunk
                found |= {each for each in (_FORMULA, _MERGED) if each.search(text)}
    return found


@contextmanager
def _reading(name: str) -> Iterator[None]:
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
    try:
        yield
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise CannotRunError(f"{name} cannot be read as an xlsx workbook: {error}") from error


def _rows(sheet: Any, formulas: Any, name: str) -> Iterator[RawRow]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs state them wrongly
    rows = map(_with_formulas, sheet.rows, formulas.values) if formulas else sheet.values
    with _reading(name):
        for number, values in enumerate(rows, 1):
            cells = [_text(value) for value in values]
            yield number, cells if sum(map(len, cells)) <= LONGEST_LINE else Fault("", TOO_LONG)


def _with_formulas(cells: Iterable[Any], formulas: Iterable[object]) -> list[object]:
    """A formula that was never calculated is not an empty cell; as its text, it gets refused."""
    return [
        formula if cell.value is None and cell.data_type == "n" else cell.value
        for cell, formula in zip(cells, formulas, strict=True)
    ]


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)

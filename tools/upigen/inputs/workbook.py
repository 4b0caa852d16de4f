"""Reads the sheets of an xlsx file as rows of text."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import repeat
from typing import IO, TYPE_CHECKING, Any

from .._errors import CannotRunError
from ..runtime import Fault
from .blocks import ROWS_PER_BLOCK, Block
from .rows import MAX_LINE_LENGTH, TOO_LONG, Notes
from .sheet_cells import cell_text

if TYPE_CHECKING:
    from zipfile import ZipFile

_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d+"')
# We rewrite what openpyxl would misread: the namespaces of Strict Open XML, and an escaped
# underscore. openpyxl drops so much of the latter that the text after it looks like an escape.
_REWRITTEN = {
    b'"http://purl.oclc.org/ooxml/spreadsheetml/': (
        b'"http://schemas.openxmlformats.org/spreadsheetml/2006/'
    ),
    b'"http://purl.oclc.org/ooxml/officeDocument/': (
        b'"http://schemas.openxmlformats.org/officeDocument/2006/'
    ),
    b"_x005F_": b"_x005f_",
}
_MISREAD = re.compile(b"|".join(map(re.escape, _REWRITTEN)))


def sheets(
    archive: "ZipFile", name: str, stack: ExitStack, notes: Notes
) -> dict[str, Iterator[Block]]:
    import openpyxl  # slow to load, and most runs have no workbook

    def load(data_only: bool) -> Any:
        book: Any = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
        book._date_formats = set()  # or a number too large for a date would become #VALUE!
        return stack.enter_context(closing(book))

    with _reporting_damage(name):
        features = _scan_features(archive)
        file: Any = archive.fp
        if _MISREAD in features:
            file = _rewritten(archive, stack.enter_context(tempfile.TemporaryFile()))  # noqa: SIM115
        values = load(data_only=True)
        formulas = load(data_only=False) if _FORMULA in features else None
    if _MERGED in features:
        notes[f"{name} has cells merged over several rows; only the top row has their value."] = 0
    return {
        sheet.title: _blocks(sheet, formulas and formulas[sheet.title], name)
        for sheet in values.worksheets
    }


def _xml_chunks(archive: "ZipFile", member: str) -> Iterator[bytes]:
    """Yields a member's XML in chunks that are cut before a tag, unless a chunk has no tag."""
    with archive.open(member) as file:
        rest = b""
        while chunk := file.read(1 << 20):
            cut = max(chunk.rfind(b"<"), 0)
            yield rest + chunk[:cut]
            rest = chunk[cut:]
        yield rest


def _scan_features(archive: "ZipFile") -> set[re.Pattern[bytes]]:
    """The patterns that occur in the workbook. openpyxl does not report them when it streams."""
    return {
        pattern
        for member in archive.namelist()
        if member.endswith(".xml")
        for piece in _xml_chunks(archive, member)
        for pattern in ((_FORMULA, _MERGED, _MISREAD) if "/worksheets/" in member else (_MISREAD,))
        if pattern.search(piece)
    }


def _rewritten(archive: "ZipFile", file: IO[bytes]) -> IO[bytes]:
    from zipfile import ZipFile

    with ZipFile(file, "w") as copy:
        for member in dict.fromkeys(archive.namelist()):
            with copy.open(member, "w", force_zip64=True) as target:
                for piece in _xml_chunks(archive, member):
                    target.write(_MISREAD.sub(lambda match: _REWRITTEN[match[0]], piece))
    return file


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
    try:
        yield
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise CannotRunError(f"{name} cannot be read as an xlsx workbook: {error}") from error


def _blocks(sheet: Any, formulas: Any, name: str) -> Iterator[Block]:
    for worksheet in filter(None, (sheet, formulas)):
        worksheet.reset_dimensions()  # some programs state them wrongly
    first_row, size, rows, faults = 1, 0, [], {}
    with _reporting_damage(name):
        pairs = zip(sheet.rows, formulas.values if formulas else repeat(()), strict=False)
        for number, (row, row_formulas) in enumerate(pairs, 1):
            cells = list(map(cell_text, row, row_formulas or repeat(None)))
            length = sum(map(len, cells))
            if length > MAX_LINE_LENGTH:
                faults[number], cells = Fault("", TOO_LONG), []
            rows.append(cells)
            size += length + len(cells)
            if len(rows) == ROWS_PER_BLOCK or size > MAX_LINE_LENGTH:
                yield Block(range(first_row, number + 1), rows, faults)
                first_row, size, rows, faults = number + 1, 0, [], {}
    yield Block(range(first_row, first_row + len(rows)), rows, faults)

"""Reads a table's row as a record, without adding or choosing anything."""

from collections.abc import Sequence
from typing import Any

from .._packages import open_package
from .._wording import show, squashed
from ..inputs import Notes
from ..runtime import Document, Fault, Product
from .cells import Convert, UnclearCellError, converter, disagreement
from .column_names import header_key
from .record_columns import RecordColumn, RecordPath, column_at_path, record_columns_by_name
from .row_readers import Table, TemplateReader
from .template_tree import template_root


class RecordReader(TemplateReader):
    """Reads the rows of one table that are records of one template."""

    def __init__(
        self, table: Table, header: dict[str, str], product: Product | None, version_cell: str
    ) -> None:
        self.header, self._product = header, product
        self._values: list[tuple[int, RecordPath, Convert]] = []
        self._unused: list[tuple[int, str]] = []
        root = None
        known_columns: dict[str, RecordColumn] = {}
        if product and product.versions:
            wanted = version_cell.upper().removesuffix(".0")
            version = wanted if wanted in product.versions else product.versions[-1]
            root, known_columns = (
                template_root(product, version),
                record_columns_by_name(product, version),
            )
        catalogue = open_package(table.reading.products)
        for index, column in enumerate(table.columns):
            record_column = known_columns.get(squashed(column)) or column_at_path(
                column, root, catalogue
            )
            if header_key(column):
                continue
            if record_column:
                convert = converter(record_column.path, record_column.nodes, is_record=True)
                self._values.append((index, record_column.path, convert))
            elif column:
                note = f"the column {show(column)} is no part of a record, and was not used"
                self._unused.append((index, f"{table.name}: {note}"))
        self.used_columns = {index for index, _, _ in self._values}
        self.relevant_columns = set(range(len(table.columns)))

    def draft(self, texts: Sequence[str]) -> tuple[Document, list[Fault]]:
        document: Document = {"Header": self.header.copy(), "Attributes": {}}
        faults = []
        for index, path, convert in self._values:
            try:
                if texts[index] and (value := convert(texts[index])) is not None:
                    _put(document, path, value)
            except UnclearCellError as error:
                faults.append(Fault(".".join(map(str, path)), str(error), texts[index]))
        keys = sorted(document, key=_section_order)
        return {key: _with_arrays(document[key]) for key in keys}, faults

    def warn(self, texts: Sequence[str], notes: Notes, is_refused: bool) -> None:
        if not is_refused:
            notes.update(note for index, note in self._unused if texts[index])

    def template_faults(self, document: Document) -> list[Fault]:
        if not (self._product and self._product.versions):
            return []
        versioned = {"TemplateVersion": self._product.versions[-1]} | document
        return self._product.record_faults(versioned, suggests=False)


def _put(document: Any, path: RecordPath, value: object) -> None:
    for key in path[:-1]:
        document = document.setdefault(key, {})
        if type(document) is not dict:
            raise UnclearCellError(f"Another column gives {key} the value {show(document)}.")
    earlier = document.setdefault(path[-1], value)
    if earlier is not value and earlier != value:
        raise disagreement(earlier, value)


def _with_arrays(value: Any) -> Any:
    if type(value) is not dict:
        return value
    if value and all(type(key) is int for key in value):
        return [_with_arrays(value[index]) for index in sorted(value)]
    return {str(key): _with_arrays(member) for key, member in value.items()}


def _section_order(key: str) -> int:
    return {"TemplateVersion": 0, "Header": 1, "Derived": 3, "Attributes": 4}.get(key, 2)

"""How the cells of a table's row make a document."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from .._packages import open_package
from .._wording import show, squashed
from ..inputs import Notes, Reading
from ..runtime import Document, Fault, Product, RefusedError, at
from .cells import Convert, UnclearCellError, converter
from .columns import (
    Path,
    Target,
    header_key,
    named_targets,
    path_target,
    request_names,
    resolved_schema,
)
from .header_cells import whole_header
from .implied_values import add_implied_values, alternative_named


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    reading: Reading


@dataclass
class RowReader:
    """How to read the rows of one template."""

    header: dict[str, str]
    request_schema: Document | None
    """None for a record, which is taken as it is."""
    values: list[tuple[int, Path, Convert]] = field(default_factory=list)
    choices: list[tuple[int, Target]] = field(default_factory=list)
    unused: list[tuple[int, str]] = field(default_factory=list)
    """Columns that deserve a warning when they have a value."""
    misnamed: list[tuple[int, Fault]] = field(default_factory=list)
    """Columns with the record's name for what the request calls otherwise."""

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        document: Document = {"Header": self.header.copy(), "Attributes": {}}
        faults, chosen = [], {}
        for index, target in self.choices:
            try:
                if texts[index]:
                    chosen[target.path] = alternative_named(target, texts[index])
                    _put(document, target.path, {})
            except UnclearCellError as error:
                faults.append(_fault(target.path, error, texts[index]))
        for index, path, convert in self.values:
            try:
                if texts[index] and (value := convert(texts[index])) is not None:
                    _put(document, path, value)
            except UnclearCellError as error:
                faults.append(_fault(path, error, texts[index]))
        for index, fault in self.misnamed:
            if texts[index] and at(document, *fault.path.split(".")) is None:
                faults.append(fault)
        if faults:
            raise RefusedError(faults)
        notes.update(note for index, note in self.unused if texts[index])
        if self.request_schema is None:
            return {
                key: _with_arrays(document[key]) for key in sorted(document, key=_place_in_record)
            }
        add_implied_values(document["Attributes"], self.request_schema, chosen, ("Attributes",))
        return document


def _fault(path: Path, error: UnclearCellError, text: str) -> Fault:
    return Fault(".".join(map(str, path)), str(error), text)


def _put(document: Any, path: Path, value: object) -> None:
    for key in path[:-1]:
        document = document.setdefault(key, {})
        if type(document) is not dict:
            raise UnclearCellError(f"Another column gives {key} the value {show(document)}.")
    earlier = document.setdefault(path[-1], value)
    if earlier is not value and earlier != value:
        raise UnclearCellError(f"Two columns disagree: {show(earlier)} and {show(value)}.")


def _with_arrays(value: Any) -> Any:
    if type(value) is not dict:
        return value
    if value and all(type(key) is int for key in value):
        return [_with_arrays(value[index]) for index in sorted(value)]
    return {str(key): _with_arrays(each) for key, each in value.items()}


def _place_in_record(key: str) -> int:
    return {"TemplateVersion": 0, "Header": 1, "Derived": 3, "Attributes": 4}.get(key, 2)


def _is_version(column: str) -> bool:
    return squashed(column) == "templateversion"


@lru_cache(maxsize=64)
def key_columns_of(table: Table) -> list[int]:
    """The columns that decide a row's template."""
    return [n for n, name in enumerate(table.columns) if header_key(name) or _is_version(name)]


@lru_cache(maxsize=1024)
def reader_for(table: Table, key_cells: tuple[str, ...]) -> RowReader:
    catalogue = open_package(table.reading.products)
    named = zip(key_columns_of(table), key_cells, strict=True)
    cells = [(table.columns[index], text) for index, text in named if text]
    stated_version = next((text for column, text in cells if _is_version(column)), None)
    header = whole_header(cells, catalogue, table.reading.product)
    product = catalogue.product(*header.values())
    if table.reading.holds_records or stated_version:
        return _record_reader(table, header, product, stated_version or "")
    if product is None or not product.has_request:
        return RowReader(header, {})  # its header alone gets it refused
    return _request_reader(table, product)


def _request_reader(table: Table, product: Product) -> RowReader:
    reader = RowReader(product.header, resolved_schema(product, None)["properties"]["Attributes"])
    targets = named_targets(product, None)
    renamed = (
        {squashed(key): product.rules.request_path(key, {}) for key in product.rules.request_paths}
        if product.has_derivation
        else {}
    )
    for index, column in enumerate(table.columns):
        target = targets.get(squashed(column))
        if header_key(column):
            continue
        if target and "oneOf" in target.schemas[0]:
            reader.choices.append((index, target))
        elif target:
            reader.values.append((index, target.path, converter(target, is_record=False)))
        elif path := renamed.get(squashed(column).removeprefix("attributes")):
            message = f"The column {show(column)} has the record's name for this; rename it."
            reader.misnamed.append((index, Fault(path, message)))
        elif squashed(column) in request_names(open_package(table.reading.products)):
            note = f"{product.label} has no attribute {show(column)}; its value was not used"
            reader.unused.append((index, f"{table.name}: {note}"))
    return reader


def _record_reader(
    table: Table, header: dict[str, str], product: Product | None, stated: str
) -> RowReader:
    reader = RowReader(header, None)
    schema: Document = {}
    targets: dict[str, Target] = {}
    if product and product.versions:
        wanted = stated.upper().removesuffix(".0")
        version = wanted if wanted in product.versions else product.versions[-1]
        schema, targets = resolved_schema(product, version), named_targets(product, version)
    catalogue = open_package(table.reading.products)
    for index, column in enumerate(table.columns):
        target = targets.get(squashed(column)) or path_target(column, schema, catalogue)
        if header_key(column):
            continue
        if target:
            reader.values.append((index, target.path, converter(target, is_record=True)))
        elif column:
            note = (
                f"{table.name}: the column {show(column)} is no part of a record, and was not used"
            )
            reader.unused.append((index, note))
    return reader

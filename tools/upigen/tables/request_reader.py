"""Reads a table's row as a request."""

import re
from collections.abc import Callable, Container, Sequence

from .._packages import open_package
from .._wording import show, squashed
from ..inputs import Notes
from ..runtime import Document, Fault, Product
from .cells import says_no
from .column_names import attribute_meant, header_key, unused_column_warning
from .filling import FilledObject, filler_for, where_chosen
from .request_columns import nodes_named
from .row_readers import Table, TemplateReader
from .template_tree import TemplateNode, attributes_of
from .vocabulary import KnownAttribute, vocabulary

_ColumnWarning = tuple[int, Callable[[str], bool], str]
"""A column's index, a test of whether its cell draws the warning, and the warning."""


class RequestReader(TemplateReader):
    """Reads the rows of one table that are requests for one product."""

    def __init__(self, table: Table, product: Product) -> None:
        self.header, self._product, self._table = product.header, product, table
        self._node_by_column: dict[int, TemplateNode] = {}
        self._misnamed: list[tuple[int, Fault]] = []
        """Columns that use the record's name for an attribute in place of the request's."""
        self._unused: list[_ColumnWarning] = []
        """Columns for attributes that only other products have."""
        self._misspelt: list[_ColumnWarning] = []
        root = attributes_of(product)
        columns: dict[TemplateNode, list[int]] = {}
        for index, column in enumerate(table.columns):
            if header_key(column):
                continue
            for node in nodes_named(column, root):
                columns.setdefault(node, []).append(index)
                self._node_by_column.setdefault(index, node)
            if index not in self._node_by_column:
                self._watch_unused_column(index, column)
        self._columns_by_node, self._fill = columns, filler_for(root, columns).fill
        self._yes_no_columns = [
            index
            for index, node in self._node_by_column.items()
            if not (node.is_value or node.alternatives or node.has_parts)
        ]
        self._is_flat = all(member.is_value for member in root.members) and not root.alternatives
        self.used_columns = set(self._node_by_column)
        self.relevant_columns = self.used_columns | {
            entry[0] for entry in self._misnamed + self._unused + self._misspelt
        }

    def _watch_unused_column(self, index: int, column: str) -> None:
        """Prepares a fault or a warning for a column that the request template does not have."""
        catalogue, name = open_package(self._table.reading.products), self._table.name
        attributes = vocabulary(catalogue).attributes
        bare = _without_part(column, attributes_of(self._product), attributes)
        if path := request_path(self._product, column):
            message = f"The column {show(column)} has the record's name for this; rename it."
            self._misnamed.append((index, Fault(path, message)))
        elif attribute := attributes.get(squashed(bare).removeprefix("attributes")):
            note = f"{self._product.label} has no attribute {show(column)}; its value was not used"
            is_related = self._is_of_asset_class(attribute)
            self._unused.append(
                (index, bool if is_related else attribute.accepts, f"{name}: {note}")
            )
        elif attribute := attribute_meant(bare, catalogue):
            should_warn = _always if self._is_of_asset_class(attribute) else attribute.accepts
            self._misspelt.append(
                (index, should_warn, f"{name}: {unused_column_warning(column, attribute.key)}")
            )

    def _is_of_asset_class(self, attribute: KnownAttribute) -> bool:
        """Whether any product of this product's asset class has the attribute.

        If none has, a column of that name is the user's own unless it has the attribute's values.
        """
        return self._product.kind[0] in attribute.asset_classes

    def draft(self, texts: Sequence[str]) -> tuple[Document, list[Fault]]:
        if self._yes_no_columns:
            texts = [
                "" if index in self._yes_no_columns and says_no(text) else text
                for index, text in enumerate(texts)
            ]
        filled = self._fill(texts)
        faults = filled.faults
        if not self._is_flat and not faults:
            faults += [
                self._leftover_fault(index, texts[index], filled)
                for index in self._node_by_column
                if texts[index] and index not in filled.used_columns
            ]
        for index, fault in self._misnamed:
            if texts[index] and not _has_key(filled.value, fault.path.rpartition(".")[2]):
                faults.append(fault)
        return {"Header": self.header.copy(), "Attributes": filled.value}, faults

    def _leftover_fault(self, index: int, text: str, filled: FilledObject) -> Fault:
        problem = f"{show(text)} in the column {show(self._table.columns[index])} has no place"
        for choice, alternative in filled.chosen:
            if any(
                index in self._columns_by_node.get(member, ()) for member in choice.descendants()
            ):
                message = f"{problem} {where_chosen(choice, alternative)}."
                return Fault(".".join(choice.path), message, text)
        return Fault("Attributes", f"{problem} beside the other cells.", text)

    def warn(self, texts: Sequence[str], notes: Notes, is_refused: bool) -> None:
        for index, should_warn, note in self._misspelt:
            if should_warn(texts[index]):
                notes[note] = 0
        for index, should_warn, note in () if is_refused else self._unused:
            if texts[index] and should_warn(texts[index]):
                notes[note] += 1

    def template_faults(self, document: Document) -> list[Fault]:
        return self._product.faults(document, None, suggests=False)


def _always(_: str) -> bool:
    return True


def _without_part(column: str, root: TemplateNode, names: Container[str]) -> str:
    """The column's name without an asset class in front.

    A misspelt name after an asset class could otherwise drop that whole class without a warning.
    """
    keys = [part.key for member in root.members if member.has_parts for part in member.members]
    if not keys or squashed(column).removeprefix("attributes") in names:
        return column  # a name may have an asset class within it
    pattern = "|".join(re.escape(key).replace("_", ".?") for key in keys)
    return re.split(pattern, column, maxsplit=1, flags=re.IGNORECASE)[-1]


def request_path(product: Product, column: str) -> str | None:
    """The request's path for the attribute that the record calls by this column's name."""
    name = squashed(column).removeprefix("attributes")
    for key in product.rules.request_paths if product.has_derivation else ():
        if squashed(key) == name:
            return product.rules.request_path(key, {})
    has_parts = any(member.has_parts for member in attributes_of(product).members)
    if has_parts and product.versions:
        for node in nodes_named(column, attributes_of(product, product.versions[-1])):
            if node.part and node.is_value and squashed(node.part) in name:
                return ".".join(node.path)
    return None


def _has_key(value: object, key: str) -> bool:
    return type(value) is dict and (
        key in value or any(_has_key(inner, key) for inner in value.values())
    )

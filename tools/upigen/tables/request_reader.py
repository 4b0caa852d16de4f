"""How the cells of a table's row make a request."""

import re
from collections.abc import Callable, Container, Sequence

from .._packages import open_package
from .._wording import show, squashed
from ..inputs import Notes
from ..runtime import Document, Fault, Product
from .cells import says_no
from .column_names import attribute_meant, header_key, slip
from .filling import Filled, filler, where_chosen
from .request_columns import nodes_named
from .row_readers import Table, TemplateReader
from .template_tree import TemplateNode, attributes_of
from .vocabulary import Attribute, vocabulary


class RequestReader(TemplateReader):
    def __init__(self, table: Table, product: Product) -> None:
        self.header, self._product, self._table = product.header, product, table
        self._places: dict[int, TemplateNode] = {}
        self._misnamed: list[tuple[int, Fault]] = []
        """Columns with the record's name for what the request calls otherwise."""
        self._unused: list[tuple[int, Callable[[str], bool], str]] = []
        self._slips: list[tuple[int, Callable[[str], bool], str]] = []
        root = attributes_of(product)
        columns: dict[TemplateNode, list[int]] = {}
        for index, column in enumerate(table.columns):
            if header_key(column):
                continue
            for place in nodes_named(column, root):
                columns.setdefault(place, []).append(index)
                self._places.setdefault(index, place)
            if index not in self._places:
                self._watch(index, column)
        self._columns, self._fill = columns, filler(root, columns).fill
        self._flags = [
            index
            for index, place in self._places.items()
            if not (place.is_value or place.alternatives or place.has_parts)
        ]
        self._is_flat = all(each.is_value for each in root.members) and not root.alternatives
        self.used = set(self._places)
        self.watched = self.used | {each[0] for each in self._misnamed + self._unused + self._slips}

    def _watch(self, index: int, column: str) -> None:
        catalogue, name = open_package(self._table.reading.products), self._table.name
        attributes = vocabulary(catalogue).attributes
        bare = _without_part(column, attributes_of(self._product), attributes)
        if path := _request_path(self._product, column):
            message = f"The column {show(column)} has the record's name for this; rename it."
            self._misnamed.append((index, Fault(path, message)))
        elif attribute := attributes.get(squashed(bare).removeprefix("attributes")):
            note = f"{self._product.label} has no attribute {show(column)}; its value was not used"
            is_kin = self._is_kin(attribute)
            self._unused.append((index, bool if is_kin else attribute.takes, f"{name}: {note}"))
        elif attribute := attribute_meant(bare, catalogue):
            test = _always if self._is_kin(attribute) else attribute.takes
            self._slips.append((index, test, f"{name}: {slip(column, attribute.key)}"))

    def _is_kin(self, attribute: Attribute) -> bool:
        """If not, a column of that name is the user's own unless it has the attribute's values."""
        return self._product.kind[0] in attribute.asset_classes

    def draft(self, texts: Sequence[str]) -> tuple[Document, list[Fault]]:
        if self._flags:
            texts = ["" if at in self._flags and says_no(t) else t for at, t in enumerate(texts)]
        filled = self._fill(texts)
        faults = filled.faults
        if not self._is_flat and not faults:
            faults += [
                self._left_over(index, texts[index], filled)
                for index in self._places
                if texts[index] and index not in filled.taken
            ]
        for index, fault in self._misnamed:
            if texts[index] and not _has_key(filled.value, fault.path.rpartition(".")[2]):
                faults.append(fault)
        return {"Header": self.header.copy(), "Attributes": filled.value}, faults

    def _left_over(self, index: int, text: str, filled: Filled) -> Fault:
        words = f"{show(text)} in the column {show(self._table.columns[index])} has no place"
        for choice, alternative in filled.chosen:
            if any(index in self._columns.get(each, ()) for each in choice.descendants()):
                message = f"{words} {where_chosen(choice, alternative)}."
                return Fault(".".join(choice.path), message, text)
        return Fault("Attributes", f"{words} beside the other cells.", text)

    def warn(self, texts: Sequence[str], notes: Notes, is_refused: bool) -> None:
        for index, test, note in self._slips:
            if test(texts[index]):
                notes[note] = 0
        for index, test, note in () if is_refused else self._unused:
            if texts[index] and test(texts[index]):
                notes[note] += 1

    def template_faults(self, document: Document) -> list[Fault]:
        return self._product.faults(document, None, suggests=False)


def _always(_: str) -> bool:
    return True


def _without_part(column: str, root: TemplateNode, names: Container[str]) -> str:
    """A slip after the name of an asset class might otherwise drop that whole class unremarked."""
    keys = [part.key for each in root.members if each.has_parts for part in each.members]
    if not keys or squashed(column).removeprefix("attributes") in names:
        return column  # a name may have an asset class within it
    pattern = "|".join(re.escape(key).replace("_", ".?") for key in keys)
    return re.split(pattern, column, maxsplit=1, flags=re.IGNORECASE)[-1]


def _request_path(product: Product, column: str) -> str | None:
    """Where the request has what the record calls by this column's name."""
    name = squashed(column).removeprefix("attributes")
    for key in product.rules.request_paths if product.has_derivation else ():
        if squashed(key) == name:
            return product.rules.request_path(key, {})
    has_parts = any(each.has_parts for each in attributes_of(product).members)
    if has_parts and product.versions:
        for place in nodes_named(column, attributes_of(product, product.versions[-1])):
            if place.part and place.is_value and squashed(place.part) in name:
                return ".".join(place.path)
    return None


def _has_key(value: object, key: str) -> bool:
    return type(value) is dict and (key in value or any(_has_key(v, key) for v in value.values()))

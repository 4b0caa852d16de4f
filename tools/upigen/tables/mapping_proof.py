"""Proves that a mapping's entries fit the products' templates, before any row is read."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product as combinations
from itertools import starmap
from math import prod

from .._suggestions import suggest_value
from .._toml_files import Keys
from .._wording import did_you_mean, listing, show, squashed
from ..runtime import JsonSchema
from .cells import UnclearCellError
from .column_guide import permitted_values
from .column_names import header_key
from .filling import alternatives_named, cell_converter, part_names
from .mapping_model import Entry, MappingFault, Reference, Text, references
from .product_columns import column_by_node, columns_of, lacking_nodes
from .request_columns import nodes_named
from .request_reader import request_path
from .template_tree import TemplateNode, attributes_of

_MOST_TEXTS = 100_000

_Outcome = tuple[str, list[Keys]]
"""A cell that a text can give, and the table entries that it comes from."""


def template_faults(entries: Sequence[Entry], unproved: Sequence[Text]) -> list[MappingFault]:
    """The faults of the entries, and of the values in the tables that they use.

    Entries for different products may share a table, so a value must fit only one of its uses.
    It is taken to fit each of the `unproved` texts.
    """
    faults: list[MappingFault] = []
    unfit: dict[Keys, tuple[Entry, str, str, list[TemplateNode]]] = {}
    fit = {place for text in unproved for place in _table_places(text)}
    for entry in entries:
        root = attributes_of(entry.product)
        nodes_by_name = {name: nodes_named(name, root) for name in entry.attributes}
        for name, nodes in nodes_by_name.items():
            keys, text = (*entry.keys, "attributes", name), entry.attributes[name]
            if not nodes or header_key(name):
                faults.append((keys, _unknown_attribute(entry, name)))
                continue
            if (outcomes := _outcomes(text)) is None:
                fit.update(_table_places(text))
            for cell, places in outcomes or ():
                if not cell or any(_permits(node, cell) for node in nodes):
                    fit.update(places)
                elif places:
                    for place in places:
                        unfit.setdefault(place, (entry, name, cell, nodes))
                else:
                    faults.append((keys, _not_permitted(entry, name, cell, nodes)))
        if all(nodes_by_name.values()):
            shape = _RequestShape(entry, nodes_by_name)
            faults += [*shape.misplaced_constants()] or shape.lacking_sources()
    return faults + [
        (place, _not_permitted(*use)) for place, use in unfit.items() if place not in fit
    ]


def _table_places(text: Text) -> list[Keys]:
    return [place for piece in text for _, places in _options(piece) for place in places]


def _unknown_attribute(entry: Entry, name: str) -> str:
    problem = f"{entry.product.label} has no attribute {show(name)}."
    if header_key(name):
        return f"{problem} The header comes from `product`."
    if path := request_path(entry.product, name):
        return f"{problem} That is the record's name; a request calls it {path.rpartition('.')[2]}."
    columns = list(columns_of(entry.product))
    return problem + (
        did_you_mean(name, columns) or f" It has {listing(columns or ['none'], 'and')}."
    )


def _options(piece: str | Reference) -> list[_Outcome]:
    """What one piece of a text can be. The list is empty if it can be anything."""
    if isinstance(piece, str):
        return [(piece, [])]
    if (table := piece.table) is None:
        return []
    return [
        (value, [("tables", table.name, table.words[word])]) for word, value in table.values.items()
    ]


def _outcomes(text: Text) -> list[_Outcome] | None:
    """Every cell that a text can give, or None if they cannot be listed."""
    options = list(map(_options, text))
    if not 0 < prod(map(len, options)) <= _MOST_TEXTS:
        return None
    return [
        (
            "".join(cell for cell, _ in pieces).strip() if all(cell for cell, _ in pieces) else "",
            [place for _, places in pieces for place in places],
        )
        for pieces in combinations(*options)
    ]


def _permits(node: TemplateNode, cell: str) -> bool:
    if node.alternatives:
        return bool(alternatives_named(node).get(squashed(cell)))
    if node.has_parts:
        return part_names(cell).keys() <= {squashed(part.key) for part in node.members}
    try:
        return not node.is_value or _value_test(node)(cell_converter(node)(cell))
    except UnclearCellError:
        return False


@cache
def _value_test(node: TemplateNode) -> Callable[[object], bool]:
    if node.type == "array":
        return lambda value: True
    if node.values:
        return frozenset(node.values).__contains__
    return JsonSchema(node.json_schema).is_valid


def _not_permitted(entry: Entry, name: str, cell: str, nodes: Sequence[TemplateNode]) -> str:
    problem = f"{show(cell)} is not permitted as {name} in {entry.product.label}."
    return problem + likely_values(cell, nodes)


def likely_values(cell: str, nodes: Sequence[TemplateNode]) -> str:
    """A sentence with the values that a word may stand for, or else with all permitted ones."""
    listed = (str(value) for node in nodes for value in node.values)
    return suggest_value(cell, dict.fromkeys(listed)) or f" Expected {permitted_values(nodes)}."


class _RequestShape:
    """The alternatives of a nested request that an entry's sources and constants leave open."""

    def __init__(self, entry: Entry, nodes_by_name: dict[str, list[TemplateNode]]) -> None:
        self._entry, self._nodes_by_name = entry, nodes_by_name
        self._constants = {
            name: "".join(map(str, text)).strip()
            for name, text in entry.attributes.items()
            if not any(references(text))
        }
        self._sources = {
            node: name
            for name, nodes in nodes_by_name.items()
            for node in nodes
            if self._constants.get(name) != ""
        }
        # A constant that fits nowhere has been reported, and must not rule anything out.
        self._fixed = {
            node: self._constants[name]
            for node, name in self._sources.items()
            if name in self._constants and self._places_of(name)
        }

    def _places_of(self, name: str) -> list[TemplateNode]:
        return [node for node in self._nodes_by_name[name] if _permits(node, self._constants[name])]

    def _may_choose(self, choice: TemplateNode, alternative: TemplateNode) -> bool:
        fixed = self._fixed
        named = alternatives_named(choice).get(squashed(fixed.get(choice, "")))
        if named and choice.alternatives.index(alternative) not in named:
            return False
        return all(_permits(node, fixed[node]) for node in alternative.members if node in fixed)

    def misplaced_constants(self) -> Iterator[MappingFault]:
        """Reports the constants that are permitted only in alternatives which others rule out."""
        for name, cell in self._constants.items():
            places = self._places_of(name) if cell else []
            if places and not any(
                all(starmap(self._may_choose, node.choices_made.items())) for node in places
            ):
                message = f"{show(cell)} does not go with the entry's other fixed values."
                yield (*self._entry.keys, "attributes", name), message

    def lacking_sources(self) -> Iterator[MappingFault]:
        """Reports the attributes without which no row could become a request."""
        product = self._entry.product
        for node in lacking_nodes(attributes_of(product), self._sources, self._may_choose):
            if node.has_parts:
                parts = listing(part.key for part in node.members)
                yield self._entry.keys, f"{product.label} requires the columns of {parts}."
                continue
            name = column_by_node(product)[node]
            values = permitted_values([node] if node.is_sole_member else columns_of(product)[name])
            message = f"{product.label} requires {name}, which has no source."
            yield self._entry.keys, f"{message} Add attributes.{name}, to give {values}."

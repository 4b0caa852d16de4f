"""Finds the path in a record that a table's column names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from .._wording import squashed
from ..inputs import MAX_NESTING
from ..runtime import Catalogue, Product
from .column_names import SECTIONS
from .template_tree import TemplateNode, members_by_key, template_root

RecordPath = tuple[str | int, ...]

_LONGEST_ARRAY = 1000
_MOST_WORDS_IN_A_KEY = 10


@dataclass(frozen=True)
class RecordColumn:
    """Where a column's cells go in a record, and what the template says about them."""

    path: RecordPath
    nodes: Sequence[TemplateNode]
    """One for each alternative that has the path, and none if the template lacks it."""


def _columns(objects: Sequence[TemplateNode]) -> Iterator[RecordColumn]:
    """A column for all that one cell can give: a value, an empty object, or an alternative."""
    for nodes in members_by_key(objects).values():
        if not members_by_key(nodes) or nodes[0].alternatives:
            yield RecordColumn(nodes[0].path, nodes)
        yield from _columns(nodes)


@cache
def record_columns_by_name(product: Product, version: str) -> dict[str, RecordColumn]:
    """A template's columns by squashed path, key and title. The first value gets a shared name."""
    root = template_root(product, version)
    columns = [column for column in _columns([root]) if column.path != ("Attributes",)]
    columns.sort(key=lambda column: bool(column.nodes[0].alternatives))
    by_name: dict[str, RecordColumn] = {}
    for start in (0, -1, 1):  # the whole path, the key, the path within its section
        for column in columns:
            by_name.setdefault(squashed("".join(map(str, column.path[start:]))), column)
    for column in columns:
        for node in column.nodes:
            by_name.setdefault(squashed(node.title), column)
    by_name.pop("", None)
    return by_name


def column_at_path(
    name: str, root: TemplateNode | None, catalogue: Catalogue
) -> RecordColumn | None:
    """Reads a name as a flattened path, which may go into arrays and beyond the template."""
    tokens = [token for token in re.split(r"[_./\[\]]", name) if token]
    tokens = tokens if len(tokens) > 1 else name.split()
    top_keys = {squashed(key): key for key in (*SECTIONS, "TemplateVersion")}
    if not tokens or squashed(tokens[0]) not in top_keys:
        return None
    if len(tokens) == 1 and top_keys[squashed(tokens[0])] in SECTIONS:
        return None
    if len(tokens) > MAX_NESTING:
        return None
    path: RecordPath = ()
    nodes = [root] if root else []
    # An asset class may be a key too, and Foreign_Exchange has the separator in it.
    asset_classes = {squashed(product.kind[0]): product.kind[0] for product in catalogue.products}
    while tokens:
        if tokens[0].isdecimal() and int(tokens[0]) < _LONGEST_ARRAY:
            path += (int(tokens.pop(0)),)
            nodes = [node.item for node in nodes if node.item]
            continue
        members = members_by_key(nodes)
        keys = asset_classes | top_keys | {squashed(key): key for key in members}
        lengths = range(min(len(tokens), _MOST_WORDS_IN_A_KEY), 0, -1)
        length = next((size for size in lengths if squashed("".join(tokens[:size])) in keys), 1)
        key = keys.get(squashed("".join(tokens[:length])), tokens[0])
        path, nodes, tokens = (*path, key), members.get(key, []), tokens[length:]
    return RecordColumn(path, nodes)

"""Writes a request as the cells of a row, under its product's usual columns."""

import json
from collections.abc import Iterator
from typing import Any

from ..runtime import Document, Product
from .product_columns import choice_cell, column_by_node, is_flag
from .template_tree import TemplateNode, attributes_of


def request_cells(product: Product, section: Document) -> dict[str, str]:
    """The filled cells for a request's `Attributes`, by column."""
    columns = column_by_node(product)
    return {columns[node]: cell for node, cell in _cells(attributes_of(product), section) if cell}


def _cells(node: TemplateNode, value: Any) -> Iterator[tuple[TemplateNode, str]]:
    if node.is_value:
        yield node, value if isinstance(value, str) else json.dumps(value)
        return
    branch = next((branch for branch in node.alternatives if _fits(branch, value)), node)
    if branch is not node and value:
        yield node, choice_cell(branch)
    elif is_flag(node):
        yield node, "yes"
    for member in branch.members:
        if member.key in value:
            yield from _cells(member, value[member.key])


def _fits(alternative: TemplateNode, value: Document) -> bool:
    """Whether the alternative has a place for each key. Those that do share their columns."""
    is_value = {member.key: member.is_value for member in alternative.members}
    return all(is_value.get(key) == (not isinstance(inner, dict)) for key, inner in value.items())

"""Describes a product's columns for someone who prepares a table or a mapping."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._wording import first_few, listing, readable, show, squashed
from ..runtime import Product
from .product_columns import choice_cell, columns_of
from .template_tree import TemplateNode, attributes_of

_EXAMPLES_OF_A_CODE_SET = 3
_MOST_MEANINGS = 5
_EMPTY = "an empty cell"
_TYPES = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "yes or no",
    "object": "yes or no",
    "array": "one value, or a JSON array",
}


class ColumnHelp(NamedTuple):
    """What to tell the user about one column."""

    name: str
    need: str
    meaning: str
    permits: str


def describe_columns(product: Product) -> Iterator[ColumnHelp]:
    for name, nodes in columns_of(product).items():
        yield ColumnHelp(
            name, _need(product, nodes), _meaning(nodes), f"{permitted_values(nodes)}."
        )


def _need(product: Product, nodes: Sequence[TemplateNode]) -> str:
    root, part = attributes_of(product), nodes[0].part
    if len({show(node.values) for node in nodes}) == 1 == len(nodes[0].values):
        return "can be left out"
    if _always_has(root, nodes):
        return "required"
    if any(_always_has(node, nodes) for node in root.descendants() if node.key == part):
        return f"required with {part}"
    is_needed = any(node.is_required or node.is_sole_member for node in nodes)
    return "depends on the other cells" if is_needed else "optional"


def _always_has(parent: TemplateNode, nodes: Sequence[TemplateNode]) -> bool:
    """Whether every value of `parent` has a cell for one of the nodes."""
    if parent in nodes:
        return all(map(choice_cell, parent.alternatives))
    if parent.alternatives:
        return all(_always_has(alternative, nodes) for alternative in parent.alternatives)
    return any(_always_has(member, nodes) for member in parent.members if member.is_required)


def _meaning(nodes: Sequence[TemplateNode]) -> str:
    """The descriptions of a column, which may differ between the alternatives that have it."""
    texts = list(dict.fromkeys(node.description for node in nodes if node.description))
    if len(texts) > 1:
        return " Or: ".join(texts[:_MOST_MEANINGS])
    return texts[0] if texts else nodes[0].column_title


def permitted_values(nodes: Sequence[TemplateNode]) -> str:
    words = dict.fromkeys(text for node in nodes for text in _permitted(node))
    return listing(sorted(words, key=lambda text: text.startswith(_EMPTY)))


def _permitted(node: TemplateNode) -> Iterator[str]:
    if node.code_set:
        examples = first_few(map(str, node.values), _EXAMPLES_OF_A_CODE_SET)
        yield f"a value of the code set {node.code_set} ({examples})"
    elif node.values:
        names = node.plain_names()
        yield from (_with_name(str(value), names.get(value, "")) for value in node.values)
    elif node.alternatives:
        for alternative in node.alternatives:
            cell = choice_cell(alternative)
            name = readable(alternative.title.removesuffix(f"[{cell}]"))
            yield _with_name(cell, name) if cell else f"{_EMPTY} for {name or 'the others'}"
    elif node.minimum is not None and node.maximum is not None:
        excluded = node.json_schema.get("not", {}).get("enum", ())
        but = f" except {listing(map(str, excluded), 'and')}" if excluded else ""
        yield f"{_TYPES.get(node.type, 'a number')} from {node.minimum} to {node.maximum}{but}"
    elif node.has_pattern:
        yield f"text that matches {node.json_schema['pattern']}"
    else:
        yield _TYPES.get(node.type, "a JSON value")


def _with_name(code: str, name: str) -> str:
    return f"{code} ({name})" if name and squashed(name) != squashed(code) else code

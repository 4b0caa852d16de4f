"""Builds the schema of a derived product from the record templates that a request can reach."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..nodes import Node
from .slots import Path


def result_schema(records: Sequence[Node], omissible: Iterable[Path]) -> Node:
    """Returns a schema that permits any of the records, without the identifier.

    `records` are newest first. The `omissible` paths become optional; each starts with its section,
    such as `Derived`.
    """
    newest = records[0]
    sections = {
        key: _union([record.properties[key] for record in records])
        if key in ("TemplateVersion", "Derived", "Attributes")
        else node
        for key, node in newest.properties.items()
        if key != "Identifier"
    }
    for section, *path in omissible:
        sections[section] = _make_optional(sections[section], path)
    return replace(
        newest,
        description="A record without its identifier: all that follows from a request.",
        properties=sections,
        schema=None,  # it may insist on the identifier
    )


def _union(nodes: Sequence[Node]) -> Node:
    """Returns a node that permits all that any of the nodes permits."""
    first = nodes[0]
    if len(nodes) == 1 or all(node.meaning == first.meaning for node in nodes[1:]):
        return first
    if all(node.is_object for node in nodes):
        return _merge_branches(first, [branch for node in nodes for branch in node.alternatives])
    if all(node.items for node in nodes):
        return replace(first, items=_union([node.items for node in nodes if node.items]), limits={})
    types = tuple(dict.fromkeys(kind for node in nodes for kind in node.types))
    widened = Node(first.place, types, first.title, first.description)
    if {"object", "array"} & set(types) or any(node.is_opaque for node in nodes):
        return replace(widened, types=(), schema={})
    widened = replace(widened, nullable=any(node.nullable for node in nodes))
    if len(types) > 1 or any(node.enum is None for node in nodes):
        return widened
    values = tuple(dict.fromkeys(value for node in nodes for value in node.enum or ()))
    return first if values == first.enum else replace(widened, enum=values)


def _merge_branches(node: Node, branches: Sequence[Node]) -> Node:
    """Returns one object with the keys of all the branches."""
    keys = dict.fromkeys(key for branch in branches for key in branch.properties)
    return Node(
        node.place,
        node.types,
        node.title,
        node.description,
        properties={
            key: _union([branch.properties[key] for branch in branches if key in branch.properties])
            for key in keys
        },
        required=tuple(key for key in keys if all(key in branch.required for branch in branches)),
        closed=all(branch.closed for branch in branches),
    )


def _make_optional(node: Node, path: Sequence[str]) -> Node:
    """Makes the path optional, and with it each object on it that then requires nothing."""
    key, *rest = path
    if not any(key in branch.properties for branch in node.alternatives):
        return node
    node = _merge_branches(node, node.one_of) if node.one_of else node
    properties = dict(node.properties)
    if rest:
        properties[key] = _make_optional(properties[key], rest)
        if properties[key].required:
            return replace(node, properties=properties)
    return replace(
        node,
        properties=properties,
        schema=None,
        required=tuple(name for name in node.required if name != key),
        dependencies={
            name: tuple(needed for needed in needs if needed != key)
            for name, needs in node.dependencies.items()
        },
        limits={name: limit for name, limit in node.limits.items() if name != "minProperties"},
    )

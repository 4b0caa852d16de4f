"""The schema of a derived product: any record that a request reaches, less what is unknown."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..nodes import Node
from .slots import Path


def result_schema(records: Sequence[Node], unknowable: Iterable[Path]) -> Node:
    """`records` are newest first, and each path starts with its section."""
    newest = records[0]
    sections = {
        key: _merged([each.properties[key] for each in records])
        if key in ("TemplateVersion", "Derived", "Attributes")
        else node
        for key, node in newest.properties.items()
        if key != "Identifier"
    }
    for section, *path in unknowable:
        sections[section] = _optional(sections[section], path)
    return replace(
        newest,
        description="A record without its identifier: all that follows from a request.",
        properties=sections,
        schema=None,  # it may insist on the identifier
    )


def _merged(nodes: Sequence[Node]) -> Node:
    """Permits all that any of the nodes does."""
    first = nodes[0]
    if len(nodes) == 1 or all(each.meaning == first.meaning for each in nodes[1:]):
        return first
    if all(each.is_object for each in nodes):
        return _flattened(first, [branch for each in nodes for branch in each.alternatives])
    if all(each.items for each in nodes):
        return replace(
            first, items=_merged([each.items for each in nodes if each.items]), limits={}
        )
    types = tuple(dict.fromkeys(kind for each in nodes for kind in each.types))
    loose = Node(first.place, types, first.title, first.description)
    if {"object", "array"} & set(types) or any(each.is_opaque for each in nodes):
        return replace(loose, types=(), schema={})
    loose = replace(loose, nullable=any(each.nullable for each in nodes))
    if len(types) > 1 or any(each.enum is None for each in nodes):
        return loose
    values = tuple(dict.fromkeys(value for each in nodes for value in each.enum or ()))
    return first if values == first.enum else replace(loose, enum=values)


def _flattened(node: Node, branches: Sequence[Node]) -> Node:
    """One object with the keys of all the branches."""
    keys = dict.fromkeys(key for branch in branches for key in branch.properties)
    return Node(
        node.place,
        node.types,
        node.title,
        node.description,
        properties={
            key: _merged([each.properties[key] for each in branches if key in each.properties])
            for key in keys
        },
        required=tuple(key for key in keys if all(key in each.required for each in branches)),
        closed=all(each.closed for each in branches),
    )


def _optional(node: Node, path: Sequence[str]) -> Node:
    """An object whose only attribute is left out is left out with it."""
    key, *rest = path
    if not any(key in branch.properties for branch in node.alternatives):
        return node
    node = _flattened(node, node.one_of) if node.one_of else node
    properties = dict(node.properties)
    if rest:
        properties[key] = _optional(properties[key], rest)
        if properties[key].required:
            return replace(node, properties=properties)
    return replace(
        node,
        properties=properties,
        schema=None,
        required=tuple(each for each in node.required if each != key),
        dependencies={
            name: tuple(each for each in needs if each != key)
            for name, needs in node.dependencies.items()
        },
        limits={name: limit for name, limit in node.limits.items() if name != "minProperties"},
    )

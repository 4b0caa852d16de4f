"""Writes a node as draft-04 JSON Schema that refers only to code sets and recursive parts."""

from collections.abc import Iterable, Mapping
from typing import Any

from .nodes import Node
from .parts import WORDING

DRAFT_04 = "http://json-schema.org/draft-04/schema#"


def code_set_names(node: Node) -> list[str]:
    return sorted({child.code_set for child in node.walk() if child.code_set})


def self_contained(node: Node, code_sets: Mapping[str, Node]) -> dict[str, Any]:
    """The node's schema, with the code sets that it uses in `definitions`."""
    schema = {"$schema": DRAFT_04, **schema_of(node)}
    if names := code_set_names(node):
        listed = {name: code_set_schema(code_sets[name]) for name in names}
        schema["definitions"] = schema.get("definitions", {}) | listed
    return schema


def code_set_schema(node: Node) -> dict[str, Any]:
    return {**_wording(node), **_scalar(node)}


def schema_of(node: Node) -> dict[str, Any]:
    """The node's schema, with `definitions` for its recursive parts but not for its code sets."""
    definitions: dict[str, Any] = {}
    schema = _schema(node, definitions)
    return schema | ({"definitions": definitions} if definitions else {})


def _schema(node: Node, definitions: dict[str, Any]) -> dict[str, Any]:
    schema = _non_null_schema(node, definitions)
    if node.nullable:
        schema = {"anyOf": [schema, {"type": "null"}]}
    return _wording(node) | schema


def _non_null_schema(node: Node, definitions: dict[str, Any]) -> dict[str, Any]:
    if node.code_set:
        return {"$ref": f"#/definitions/{node.code_set}"}
    if node.choices:
        return {"oneOf": [_schema(choice, definitions) for choice in node.choices]}
    schema = {} if node.is_opaque else _scalar(node)
    if node.schema:
        definitions |= node.schema.get("definitions", {})
        rest = {
            key: value for key, value in node.schema.items() if key not in ("definitions", *WORDING)
        }
        schema["allOf"] = [rest]
    if node.items:
        schema["items"] = _schema(node.items, definitions)
    if node.one_of:
        schema["oneOf"] = [_schema(branch, definitions) for branch in node.one_of]
    if node.properties:
        schema["properties"] = {
            key: _schema(child, definitions) for key, child in node.properties.items()
        }
    if node.required:
        schema["required"] = list(node.required)
    if dependencies := {key: list(keys) for key, keys in node.dependencies.items() if keys}:
        schema["dependencies"] = dependencies
    if node.closed:
        schema["additionalProperties"] = False
    return schema


def _wording(node: Node) -> dict[str, Any]:
    return dict(_non_empty([("title", node.title), ("description", node.description)]))


def _scalar(node: Node) -> dict[str, Any]:
    schema: dict[str, Any] = {"type": node.types[0] if len(node.types) == 1 else list(node.types)}
    for keyword, limit in node.limits.items():
        if keyword.startswith("exclusive"):
            schema |= {keyword.removeprefix("exclusive").lower(): limit, keyword: True}
        else:
            schema[keyword] = limit
    if node.excluded:
        schema["not"] = {"enum": list(node.excluded)}
    if node.default is not None:
        schema["default"] = node.default
    titles = [node.labels.get(value, str(value)) for value in node.enum or () if node.labels]
    notes = [
        ("enum", list(node.enum or ())),
        ("format", node.format),
        ("elaboration", {str(value): text for value, text in node.meanings.items()}),
        ("options", titles and {"enum_titles": titles}),
    ]
    return schema | dict(_non_empty(notes))


def _non_empty(pairs: Iterable[tuple[str, Any]]) -> Iterable[tuple[str, Any]]:
    return ((key, value) for key, value in pairs if value)

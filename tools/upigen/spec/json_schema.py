"""A node as JSON Schema draft-04 again. It refers only to code sets and recursive parts."""

from collections.abc import Iterable, Mapping
from typing import Any

from .nodes import Node
from .parts import WORDING

DRAFT_04 = "http://json-schema.org/draft-04/schema#"


def code_set_names(node: Node) -> list[str]:
    return sorted({each.code_set for each in node.walk() if each.code_set})


def self_contained(node: Node, code_sets: Mapping[str, Node]) -> dict[str, Any]:
    schema = {"$schema": DRAFT_04, **schema_of(node)}
    if names := code_set_names(node):
        listed = {name: code_set_schema(code_sets[name]) for name in names}
        schema["definitions"] = schema.get("definitions", {}) | listed
    return schema


def code_set_schema(node: Node) -> dict[str, Any]:
    return {**_wording(node), **_scalar(node)}


def schema_of(node: Node) -> dict[str, Any]:
    """With the `definitions` of its recursive parts, but not those of its code sets."""
    definitions: dict[str, Any] = {}
    schema = _schema(node, definitions)
    return schema | ({"definitions": definitions} if definitions else {})


def _schema(node: Node, definitions: dict[str, Any]) -> dict[str, Any]:
    schema = _unless_null(node, definitions)
    if node.nullable:
        schema = {"anyOf": [schema, {"type": "null"}]}
    return _wording(node) | schema


def _unless_null(node: Node, definitions: dict[str, Any]) -> dict[str, Any]:
    if node.code_set:
        return {"$ref": f"#/definitions/{node.code_set}"}
    if node.choices:
        return {"oneOf": [_schema(each, definitions) for each in node.choices]}
    schema = {} if node.is_opaque else _scalar(node)
    if node.schema:
        definitions |= node.schema.get("definitions", {})
        rest = {k: each for k, each in node.schema.items() if k not in ("definitions", *WORDING)}
        schema["allOf"] = [rest]
    if node.items:
        schema["items"] = _schema(node.items, definitions)
    if node.one_of:
        schema["oneOf"] = [_schema(branch, definitions) for branch in node.one_of]
    if node.properties:
        schema["properties"] = {
            k: _schema(each, definitions) for k, each in node.properties.items()
        }
    if node.required:
        schema["required"] = list(node.required)
    if dependencies := {key: list(keys) for key, keys in node.dependencies.items() if keys}:
        schema["dependencies"] = dependencies
    if node.closed:
        schema["additionalProperties"] = False
    return schema


def _wording(node: Node) -> dict[str, Any]:
    return dict(_stated([("title", node.title), ("description", node.description)]))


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
    return schema | dict(_stated(notes))


def _stated(pairs: Iterable[tuple[str, Any]]) -> Iterable[tuple[str, Any]]:
    return ((key, value) for key, value in pairs if value)

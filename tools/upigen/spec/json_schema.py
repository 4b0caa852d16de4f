"""A node as JSON Schema draft-04 again, with code sets as its only references."""

from collections.abc import Iterable, Mapping
from typing import Any

from .nodes import Node

DRAFT_04 = "http://json-schema.org/draft-04/schema#"


def code_set_names(node: Node) -> list[str]:
    return sorted({each.code_set for each in node.walk() if each.code_set})


def self_contained(node: Node, code_sets: Mapping[str, Node]) -> dict[str, Any]:
    schema = {"$schema": DRAFT_04, **schema_of(node)}
    if names := code_set_names(node):
        schema["definitions"] = {name: code_set_schema(code_sets[name]) for name in names}
    return schema


def code_set_schema(node: Node) -> dict[str, Any]:
    return {**_wording(node), **_scalar(node)}


def schema_of(node: Node) -> dict[str, Any]:
    schema = _wording(node)
    if node.code_set:
        return {**schema, "$ref": f"#/definitions/{node.code_set}"}
    schema |= _scalar(node)
    if node.items:
        schema["items"] = schema_of(node.items)
    if node.one_of:
        schema["oneOf"] = [schema_of(branch) for branch in node.one_of]
    if node.properties:
        schema["properties"] = {key: schema_of(each) for key, each in node.properties.items()}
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

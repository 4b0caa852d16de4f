"""One object, prepared for datamodel-code-generator, with the keywords that it would drop."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .._codegen import OWN_TYPE, FieldKey
from ..spec import Node
from .annotations import is_named, markers, needs_annotation, schema_check, type_and_markers

TypeOf = Callable[[Node, str], str]
"""Gives the Python name of an object or a long enum that stands under a key."""


class FieldSpec(NamedTuple):
    given: FieldKey
    markers: tuple[str, ...]
    """What follows pydantic's `Field` in the annotation."""
    description: str


class ClassSpec(NamedTuple):
    name: str
    base: str
    description: str
    fields: tuple[FieldSpec, ...]
    key_rules: str

    def is_like(self, other: object) -> bool:
        """Whether the other class accepts the same documents."""
        return isinstance(other, ClassSpec) and self._meaning() == other._meaning()

    def _meaning(self) -> object:
        return self.base, self.key_rules, {(each.given, each.markers) for each in self.fields}


def class_spec(
    name: str, node: Node, key: str, type_of: TypeOf, base: str | None = None
) -> ClassSpec:
    fields = tuple(
        _field(child, at, at in node.required, type_of) for at, child in node.properties.items()
    )
    return ClassSpec(
        name,
        base or ("Model" if node.closed else "OpenModel"),
        node.description or f"{node.title or key}.",
        fields,
        ", ".join(_key_rules(node)),
    )


def _field(node: Node, key: str, is_required: bool, type_of: TypeOf) -> FieldSpec:
    may_be_null = node.nullable or node.is_opaque
    if needs_annotation(node):
        own, notes = type_and_markers(node, lambda each: type_of(each, key))
        schema = {OWN_TYPE: own if is_required or may_be_null else f"{own} | None"}
    else:
        schema, notes = _prepared(node, key, type_of), list(markers(node))
    if may_be_null:
        notes.append("KEEP_NULL")
    elif not is_required:
        notes.append("NOT_NULL, OMIT_NONE")
    return FieldSpec(FieldKey(key, json.dumps(schema), is_required), tuple(notes), node.description)


def _prepared(node: Node, key: str, type_of: TypeOf) -> dict[str, Any]:
    if len(node.one_of) > 1:
        return {"anyOf": [_prepared(branch, key, type_of) for branch in node.one_of]}
    if is_named(node):
        return {"type": "object", "customTypePath": f"named.{type_of(node.alternatives[0], key)}"}
    if node.enum is not None:
        return {"type": node.types[0], "enum": list(node.enum)}
    if "number" in node.types:  # an integer must stay one
        return {"type": list(dict.fromkeys(("integer", *node.types)))}
    schema = {"type": node.types[0] if len(node.types) == 1 else list(node.types), **node.limits}
    schema.pop("uniqueItems", None)  # it would become a set, which drops repeats silently
    schema.pop("multipleOf", None)
    return schema | ({"items": _prepared(node.items, key, type_of)} if node.items else {})


def _key_rules(node: Node) -> Iterator[str]:
    if node.dependencies:
        yield f"dependencies={ {key: list(keys) for key, keys in node.dependencies.items()}!r}"
    for keyword, argument in (("minProperties", "at_least"), ("maxProperties", "at_most")):
        if keyword in node.limits:
            yield f"{argument}={node.limits[keyword]!r}"
    if check := schema_check(node):
        yield f"also={check}"

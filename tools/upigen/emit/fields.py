"""Describes an object's fields for datamodel-code-generator, and adds the keywords it drops."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .._codegen import OWN_TYPE, FieldKey
from ..spec import Node
from .annotations import is_named, markers, needs_annotation, schema_check, type_and_markers

TypeOf = Callable[[Node, str], str]
"""Returns the Python name of the object or long enum under a key."""


class FieldSpec(NamedTuple):
    """One field of a model class. `given` is what datamodel-code-generator is given for it."""

    given: FieldKey
    markers: tuple[str, ...]
    """What follows pydantic's `Field` in the annotation."""
    description: str


class ClassSpec(NamedTuple):
    """One model class, before datamodel-code-generator has declared its fields."""

    name: str
    base: str
    description: str
    fields: tuple[FieldSpec, ...]
    key_rules: str

    def is_like(self, other: object) -> bool:
        """Whether the other class accepts the same documents."""
        return isinstance(other, ClassSpec) and self._constraints() == other._constraints()

    def _constraints(self) -> object:
        return self.base, self.key_rules, {(field.given, field.markers) for field in self.fields}


def class_spec(
    name: str, node: Node, key: str, type_of: TypeOf, base: str | None = None
) -> ClassSpec:
    fields = tuple(
        _field(child, child_key, child_key in node.required, type_of)
        for child_key, child in node.properties.items()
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
        type_code, field_markers = type_and_markers(node, lambda named: type_of(named, key))
        schema = {OWN_TYPE: type_code if is_required or may_be_null else f"{type_code} | None"}
    else:
        schema, field_markers = _generator_schema(node, key, type_of), list(markers(node))
    if may_be_null:
        field_markers.append("KEEP_NULL")
    elif not is_required:
        field_markers.append("NOT_NULL, OMIT_NONE")
    return FieldSpec(
        FieldKey(key, json.dumps(schema), is_required), tuple(field_markers), node.description
    )


def _generator_schema(node: Node, key: str, type_of: TypeOf) -> dict[str, Any]:
    """The node as the schema that datamodel-code-generator is given."""
    if len(node.one_of) > 1:
        return {"anyOf": [_generator_schema(branch, key, type_of) for branch in node.one_of]}
    if is_named(node):
        return {"type": "object", "customTypePath": f"named.{type_of(node.alternatives[0], key)}"}
    if node.enum is not None:
        return {"type": node.types[0], "enum": list(node.enum)}
    if "number" in node.types:  # an integer must stay one
        return {"type": list(dict.fromkeys(("integer", *node.types)))}
    schema = {"type": node.types[0] if len(node.types) == 1 else list(node.types), **node.limits}
    schema.pop("uniqueItems", None)  # it would become a set, which drops repeats silently
    schema.pop("multipleOf", None)
    return schema | ({"items": _generator_schema(node.items, key, type_of)} if node.items else {})


def _key_rules(node: Node) -> Iterator[str]:
    """The arguments of the runtime's `key_rules`, which checks an object's keys together."""
    if node.dependencies:
        yield f"dependencies={ {key: list(keys) for key, keys in node.dependencies.items()}!r}"
    for keyword, argument in (("minProperties", "at_least"), ("maxProperties", "at_most")):
        if keyword in node.limits:
            yield f"{argument}={node.limits[keyword]!r}"
    if check := schema_check(node):
        yield f"also={check}"

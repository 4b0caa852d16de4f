"""One object, prepared for datamodel-code-generator, with the keywords that it would drop."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..spec import Node

_LONGEST_INLINE_ENUM = 24
_PYDANTIC_BOUNDS = {
    "minimum": "ge",
    "maximum": "le",
    "exclusiveMinimum": "gt",
    "exclusiveMaximum": "lt",
}

TypeOf = Callable[[Node, str], str]
"""Gives the Python name of an object or a long enum that stands under a key."""


class FieldKey(NamedTuple):
    """All that datamodel-code-generator is told of a field."""

    key: str
    schema: str
    """JSON in which objects and code sets are only named."""
    is_required: bool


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
        FieldSpec(
            FieldKey(at, json.dumps(_prepared(child, at, type_of)), at in node.required),
            tuple(_markers(child, at in node.required)),
            child.description,
        )
        for at, child in node.properties.items()
    )
    return ClassSpec(
        name,
        base or ("Model" if node.closed else "OpenModel"),
        node.description or f"{node.title or key}.",
        fields,
        ", ".join(_key_rules(node)),
    )


def _prepared(node: Node, key: str, type_of: TypeOf) -> dict[str, Any]:
    if len(node.one_of) > 1:
        return {"anyOf": [_prepared(branch, key, type_of) for branch in node.one_of]}
    is_long = node.types == ("string",) and len(node.enum or ()) > _LONGEST_INLINE_ENUM
    if node.is_object or node.code_set or is_long:
        return {"type": "object", "customTypePath": f"named.{type_of(node.alternatives[0], key)}"}
    if node.enum is not None:
        return {"type": node.types[0], "enum": list(node.enum)}
    if "number" in node.types:  # an integer must stay one
        return {"type": list(dict.fromkeys(("integer", *node.types)))}
    schema = {"type": node.types[0] if len(node.types) == 1 else list(node.types), **node.limits}
    schema.pop("uniqueItems", None)  # it would become a set, which drops repeats silently
    return schema | ({"items": _prepared(node.items, key, type_of)} if node.items else {})


def _markers(node: Node, is_required: bool) -> Iterator[str]:
    if "number" in node.types and node.limits:  # exact, where the generator would round to a float
        bounds = (f"{_PYDANTIC_BOUNDS[name]}={limit!r}" for name, limit in node.limits.items())
        yield f"Field({', '.join(bounds)})"
    if node.limits.get("uniqueItems"):
        yield "UNIQUE"
    if node.excluded:
        yield f"Excluding({', '.join(map(repr, node.excluded))})"
    is_other_literal = node.enum is not None and node.types != ("string",)
    if is_other_literal or "number" in node.types or len(node.types) > 1:
        yield f"JsonType({', '.join(map(repr, node.types))})"
    if node.one_of:
        yield "ONE_OF"
    if not is_required:
        yield "NOT_NULL, OMIT_NONE"


def _key_rules(node: Node) -> Iterator[str]:
    if node.dependencies:
        yield f"dependencies={ {key: list(keys) for key, keys in node.dependencies.items()}!r}"
    for keyword, argument in (("minProperties", "at_least"), ("maxProperties", "at_most")):
        if keyword in node.limits:
            yield f"{argument}={node.limits[keyword]!r}"

"""One object, prepared for datamodel-code-generator, with the keywords that it would drop."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..spec.nodes import Node
from .rendering import docstring

_LONGEST_INLINE_ENUM = 24
_PYDANTIC_BOUNDS = {
    "minimum": "ge",
    "maximum": "le",
    "exclusiveMinimum": "gt",
    "exclusiveMaximum": "lt",
}

TypeOf = Callable[[Node, str], str]
"""Gives the Python name of an object or a long enum that stands under a key."""


@dataclass(frozen=True, slots=True)
class ClassSpec:
    """Plain text throughout, so that equal classes compare equal and can go to another process."""

    name: str
    base: str
    schema: str
    """JSON in which objects and code sets are only named."""
    markers: tuple[str, ...]
    """For each field, what follows pydantic's `Field` in its annotation."""
    key_rules: str
    doc: str
    field_docs: tuple[str, ...]

    def is_like(self, other: object) -> bool:
        """Whether the other class accepts the same documents."""
        return isinstance(other, ClassSpec) and self._meaning == other._meaning

    @property
    def _meaning(self) -> tuple[object, ...]:
        return self.base, self.schema, self.markers, self.key_rules


def class_spec(
    name: str, node: Node, key: str, type_of: TypeOf, base: str | None = None
) -> ClassSpec:
    fields = node.properties.items()
    schema = {
        "type": "object",
        "properties": {at: _prepared(child, at, type_of) for at, child in fields},
        "required": [at for at in node.properties if at in node.required],
    }
    return ClassSpec(
        name,
        base or ("Model" if node.closed else "OpenModel"),
        json.dumps(schema),
        tuple(", ".join(_markers(child, at in node.required)) for at, child in fields),
        ", ".join(_key_rules(node)),
        docstring(node.description or f"{node.title or key}.", 4),
        tuple(docstring(child.description, 4) if child.description else "" for _, child in fields),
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

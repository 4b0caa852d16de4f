"""Guesses values for a schema that has no typed model. The caller validates them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from .._subschemas import Schema
from ..runtime import JsonSchema
from . import scalars
from .nodes import Node

_PLAIN: tuple[Any, ...] = ("text", 1, True, 0.5, {}, [], None, "", 0, -1, ["text"], {"Key": 1})
_MAX_DEPTH = 6
_MAX_ITEMS = 1000
_MAX_SCALARS = 12


class Guesses:
    """Iterates over values that a node's `schema` may accept, the likeliest first."""

    def __init__(self, node: Node, scalar_samples: Callable[[Node], Iterable[Any]]) -> None:
        self._node = node
        self._scalar_samples = scalar_samples
        self._definitions = (node.schema or {}).get("definitions", {})

    def __iter__(self) -> Iterator[Any]:
        return self._guesses(self._node.schema or {}, 0)

    def _guesses(self, schema: Schema, depth: int) -> Iterator[Any]:
        for expansion in islice(self._expansions(schema), 50) if depth < _MAX_DEPTH else ():
            yield from expansion.get("enum", ())
            types = scalars.types_of(expansion)
            if "object" in types and expansion.keys() & {"properties", "required", "minProperties"}:
                yield from self._objects(expansion, depth + 1)
            if "array" in types and expansion.keys() & {"items", "minItems"}:
                yield from self._arrays(expansion, depth + 1)
            positive = {key: value for key, value in expansion.items() if key != "not"}
            for kind in (
                kind for kind in ("string", "integer", "boolean") if _has_type(types, kind)
            ):
                is_small = positive.get("minLength", 0) <= _MAX_ITEMS
                if is_small and (node := scalars.read(positive, Node(self._node.place, (kind,)))):
                    yield from islice(self._scalar_samples(node), _MAX_SCALARS)
        yield from _PLAIN

    def _expansions(self, schema: Schema) -> Iterator[Schema]:
        """Yields the schema merged with its `allOf` and with each of its alternatives in turn."""
        if "$ref" in schema:
            schema = self._definitions[schema["$ref"].rpartition("/")[2]]
        keyword = next((name for name in ("allOf", "oneOf", "anyOf") if name in schema), None)
        if keyword is None:
            yield schema
            return
        rest = {key: value for key, value in schema.items() if key != keyword}
        if keyword == "allOf":
            first, *others = schema[keyword]
            rest |= {keyword: others} if others else {}
        for branch in [first] if keyword == "allOf" else schema[keyword]:
            for expansion in self._expansions(branch):
                yield from self._expansions(_overlaid(rest, expansion))

    def _valid_guesses(self, schema: Schema, depth: int, count: int = 1) -> list[Any]:
        check = JsonSchema({"allOf": [schema], "definitions": self._definitions})
        valid = (guess for guess in self._guesses(schema, depth) if check.is_valid(guess))
        return list(islice(valid, count)) or [None]

    def _objects(self, schema: Schema, depth: int) -> Iterator[Any]:
        properties, additional = schema.get("properties", {}), schema.get("additionalProperties")
        unlisted = additional if isinstance(additional, dict) else {}
        surplus = (
            f"Key{number}" for number in range(min(schema.get("minProperties", 0), _MAX_ITEMS))
        )
        value: dict[str, Any] = {}
        for keys in (schema.get("required", ()), *([key] for key in properties), surplus):
            value = value | {
                key: self._valid_guesses(properties.get(key, unlisted), depth)[0] for key in keys
            }
            yield value

    def _arrays(self, schema: Schema, depth: int) -> Iterator[Any]:
        items, size = schema.get("items", {}), min(schema.get("minItems", 0), _MAX_ITEMS)
        if isinstance(items, list):
            yield [self._valid_guesses(item, depth)[0] for item in items]
        else:
            yield (self._valid_guesses(items, depth, size) * size)[:size] if size else []
            yield self._valid_guesses(items, depth)


def _has_type(types: tuple[str, ...], kind: str) -> bool:
    return kind in types or (kind == "integer" and "number" in types)


def _overlaid(base: Schema, overlay: Schema) -> Schema:
    combined = base | overlay
    if "properties" in base:
        combined["properties"] = base["properties"] | combined["properties"]
    if "required" in base:
        combined["required"] = [*base["required"], *overlay.get("required", ())]
    return combined

"""Values that a schema with no typed model may accept. The caller has jsonschema decide."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from .._subschemas import Schema
from ..runtime import JsonSchema
from . import scalars
from .nodes import Node

_PLAIN: tuple[Any, ...] = ("text", 1, True, 0.5, {}, [], None, "", 0, -1, ["text"], {"Key": 1})
_DEEPEST = 6
_MOST_ITEMS = 1000
_MOST_SCALARS = 12


class Guesses:
    def __init__(self, node: Node, scalar_samples: Callable[[Node], Iterable[Any]]) -> None:
        self._node = node
        self._scalar_samples = scalar_samples
        self._definitions = (node.schema or {}).get("definitions", {})

    def __iter__(self) -> Iterator[Any]:
        return self._guesses(self._node.schema or {}, 0)

    def _guesses(self, schema: Schema, depth: int) -> Iterator[Any]:
        for reading in islice(self._readings(schema), 50) if depth < _DEEPEST else ():
            yield from reading.get("enum", ())
            types = scalars.types_of(reading)
            if "object" in types and reading.keys() & {"properties", "required", "minProperties"}:
                yield from self._objects(reading, depth + 1)
            if "array" in types and reading.keys() & {"items", "minItems"}:
                yield from self._arrays(reading, depth + 1)
            stated = {key: each for key, each in reading.items() if key != "not"}
            for kind in (each for each in ("string", "integer", "boolean") if _has(types, each)):
                is_small = stated.get("minLength", 0) <= _MOST_ITEMS
                if is_small and (node := scalars.read(stated, Node(self._node.place, (kind,)))):
                    yield from islice(self._scalar_samples(node), _MOST_SCALARS)
        yield from _PLAIN

    def _readings(self, schema: Schema) -> Iterator[Schema]:
        """The schema with its `allOf` and one of its alternatives laid over it."""
        if "$ref" in schema:
            schema = self._definitions[schema["$ref"].rpartition("/")[2]]
        keyword = next((each for each in ("allOf", "oneOf", "anyOf") if each in schema), None)
        if keyword is None:
            yield schema
            return
        rest = {key: each for key, each in schema.items() if key != keyword}
        if keyword == "allOf":
            first, *others = schema[keyword]
            rest |= {keyword: others} if others else {}
        for branch in [first] if keyword == "allOf" else schema[keyword]:
            for reading in self._readings(branch):
                yield from self._readings(_overlaid(rest, reading))

    def _fitting(self, schema: Schema, depth: int, count: int = 1) -> list[Any]:
        check = JsonSchema({"allOf": [schema], "definitions": self._definitions})
        distinct = (each for each in self._guesses(schema, depth) if check.is_valid(each))
        return list(islice(distinct, count)) or [None]

    def _objects(self, schema: Schema, depth: int) -> Iterator[Any]:
        properties, additional = schema.get("properties", {}), schema.get("additionalProperties")
        other = additional if isinstance(additional, dict) else {}
        surplus = (f"Key{n}" for n in range(min(schema.get("minProperties", 0), _MOST_ITEMS)))
        value: dict[str, Any] = {}
        for keys in (schema.get("required", ()), *([key] for key in properties), surplus):
            value = value | {k: self._fitting(properties.get(k, other), depth)[0] for k in keys}
            yield value

    def _arrays(self, schema: Schema, depth: int) -> Iterator[Any]:
        items, size = schema.get("items", {}), min(schema.get("minItems", 0), _MOST_ITEMS)
        if isinstance(items, list):
            yield [self._fitting(each, depth)[0] for each in items]
        else:
            yield (self._fitting(items, depth, size) * size)[:size] if size else []
            yield self._fitting(items, depth)


def _has(types: tuple[str, ...], kind: str) -> bool:
    return kind in types or (kind == "integer" and "number" in types)


def _overlaid(one: Schema, other: Schema) -> Schema:
    both = one | other
    if "properties" in one:
        both["properties"] = one["properties"] | both["properties"]
    if "required" in one:
        both["required"] = [*one["required"], *other.get("required", ())]
    return both

"""The typed form of a schema, with its references resolved."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from .._subschemas import Schema, with_children
from ..runtime import comparable, translated
from .parts import without_wording
from .problems import Place

Scalar: TypeAlias = str | int | float | bool


@dataclass(eq=False)
class Node:
    """The schema of a scalar, an array, an object, a `oneOf`, or an opaque (untyped) value.

    Never change a node. The class is not frozen only because that makes creating one much slower.
    """

    place: Place
    types: tuple[str, ...]
    title: str = ""
    description: str = ""
    default: Scalar | None = None
    format: str = ""

    enum: tuple[Scalar, ...] | None = None
    """If this is set, `limits` and `excluded` are empty: they have already been applied to it."""
    meanings: Mapping[Scalar, str] = field(default_factory=dict)
    labels: Mapping[Scalar, str] = field(default_factory=dict)
    code_set: str | None = None
    excluded: tuple[Scalar, ...] = ()
    limits: Mapping[str, Any] = field(default_factory=dict)
    """Bounds, sizes, `multipleOf`, `pattern` and `uniqueItems`, spelled as in draft 2020-12."""

    properties: Mapping[str, "Node"] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    closed: bool = False
    dependencies: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    items: "Node | None" = None
    one_of: tuple["Node", ...] = ()
    """The branches of a `oneOf` of objects."""
    choices: tuple["Node", ...] = ()
    """The branches of a `oneOf` of scalars."""

    nullable: bool = False
    """Whether null is permitted too. `types` does not name it."""
    schema: Schema | None = None
    """A self-contained draft-04 schema for what the other fields cannot express: the whole of an
    opaque value, or further conditions on an object."""

    @property
    def is_opaque(self) -> bool:
        """Whether this is any JSON value that `schema` accepts, with no typed model."""
        return not self.types

    @property
    def is_object(self) -> bool:
        return self.types == ("object",)

    @property
    def alternatives(self) -> tuple["Node", ...]:
        return self.one_of or (self,)

    @cached_property
    def meaning(self) -> Hashable:
        """A value that is equal for nodes that differ only in wording or order."""
        return frozenset(
            {
                "types": frozenset(self.types),
                "nullable": self.nullable,
                "enum": self.enum and frozenset(self.enum),
                "excluded": frozenset(self.excluded),
                "limits": frozenset(({**self.limits, "pattern": self.pattern_meaning}).items()),
                "properties": frozenset(
                    (key, child.meaning) for key, child in self.properties.items()
                ),
                "required": frozenset(self.required),
                "closed": self.closed,
                "dependencies": frozenset(self.dependency_pairs),
                "items": self.items and self.items.meaning,
                "one_of": _multiset(branch.meaning for branch in (*self.one_of, *self.choices)),
                "schema": self.schema_meaning,
            }.items()
        )

    @property
    def pattern_meaning(self) -> str:
        r"""The pattern in a normal form, which is the same for `[0-9]` and `\d`."""
        return translated(self.limits.get("pattern", "")).pattern

    @property
    def schema_meaning(self) -> Hashable:
        return None if self.schema is None else _unordered(without_wording(self.schema))

    @property
    def dependency_pairs(self) -> list[tuple[str, str]]:
        return [(key, needed) for key, needs in self.dependencies.items() for needed in needs]

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first."""
        yield self
        for child in (*self.properties.values(), *self.one_of, *self.choices, self.items):
            if child is not None:
                yield from child.walk()


def _multiset(values: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(values).items())


def _unordered(schema: Schema) -> Hashable:
    """A hashable form of the schema that ignores the order of every list but `items`."""
    keywords = with_children(schema, _unordered)
    for keyword, value in keywords.items():
        if isinstance(value, list) and keyword != "items":
            keywords[keyword] = _multiset(map(comparable, value))
    return comparable(keywords)

"""One schema, with its references resolved."""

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


@dataclass(frozen=True, eq=False)
class Node:
    """A scalar, an array, an object with fixed keys, exactly one of several, or an opaque value."""

    place: Place
    types: tuple[str, ...]
    title: str = ""
    description: str = ""
    default: Scalar | None = None
    format: str = ""

    enum: tuple[Scalar, ...] | None = None
    """With an enum, there are no limits and no excluded values: they have been applied to it."""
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
    """Objects, of which exactly one must fit."""
    choices: tuple["Node", ...] = ()
    """Scalars, of which exactly one must fit."""

    nullable: bool = False
    """Whether null is permitted too. `types` does not name it."""
    schema: Schema | None = None
    """Self-contained draft-04 for what the other fields cannot state: all of an opaque value, or
    further conditions on an object."""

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
        """Equal for nodes that differ only in wording or order."""
        return frozenset(
            {
                "types": frozenset(self.types),
                "nullable": self.nullable,
                "enum": self.enum and frozenset(self.enum),
                "excluded": frozenset(self.excluded),
                "limits": frozenset(({**self.limits, "pattern": self.pattern_meaning}).items()),
                "properties": frozenset((k, each.meaning) for k, each in self.properties.items()),
                "required": frozenset(self.required),
                "closed": self.closed,
                "dependencies": frozenset(self.dependency_pairs),
                "items": self.items and self.items.meaning,
                "one_of": _counted(each.meaning for each in (*self.one_of, *self.choices)),
                "schema": self.schema_meaning,
            }.items()
        )

    @property
    def pattern_meaning(self) -> str:
        r"""The same for `[0-9]` and `\d`."""
        return translated(self.limits.get("pattern", "")).pattern

    @property
    def schema_meaning(self) -> Hashable:
        return None if self.schema is None else _unordered(without_wording(self.schema))

    @property
    def dependency_pairs(self) -> list[tuple[str, str]]:
        return [(key, each) for key, needs in self.dependencies.items() for each in needs]

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first."""
        yield self
        for child in (*self.properties.values(), *self.one_of, *self.choices, self.items):
            if child is not None:
                yield from child.walk()


def _counted(values: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(values).items())


def _unordered(schema: Schema) -> Hashable:
    """Only a list of `items` has an order that counts."""
    stated = with_children(schema, _unordered)
    for keyword, value in stated.items():
        if isinstance(value, list) and keyword != "items":
            stated[keyword] = _counted(map(comparable, value))
    return comparable(stated)

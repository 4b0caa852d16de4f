"""One schema, with its references resolved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .problems import Place

Scalar: TypeAlias = str | int | float | bool


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A scalar, an array, an object with fixed keys, or exactly one of several objects."""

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
    """Bounds, sizes, `pattern` and `uniqueItems`, spelled as in JSON Schema 2020-12."""

    properties: Mapping[str, "Node"] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    closed: bool = False
    dependencies: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    items: "Node | None" = None
    one_of: tuple["Node", ...] = ()

    nullable: bool = False
    """Whether null is permitted too. `types` does not name it."""
    schema: Mapping[str, Any] | None = None
    """Self-contained draft-04 for what the other fields cannot state."""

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

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first."""
        yield self
        for child in (*self.properties.values(), *self.one_of, self.items):
            if child is not None:
                yield from child.walk()

"""Turns each part of a template into a typed node, or leaves it to jsonschema if it cannot."""

import os
import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._wording import listing, printable
from . import scalars
from .keywords import CONSTRAINTS, LIMITS_BY_TYPE
from .merging import all_of, conjuncts, flattened, is_null
from .nodes import Node
from .part_reader import CODE_SETS, PartReader
from .parts import SchemaPart
from .problems import Place, Problems
from .snapshot import Snapshot

_MAX_LIMITS = {
    # A typed node must have a sample, and pydantic states a bound as a float.
    **dict.fromkeys(("minLength", "minItems", "minProperties"), 100_000.0),
    **dict.fromkeys(("minimum", "maximum", "multipleOf"), sys.float_info.max),
}
_OPAQUE = "This has no typed model. It is a JSON value that jsonschema checks."
_PARTLY_TYPED = "Some of this object's keywords have no typed model. jsonschema checks them."
_UNTYPED_IN_OBJECTS: tuple[str, ...] = ("allOf", "oneOf", "not", "enum")


class SchemaReader:
    """Reads templates and code sets into nodes. For a broken file it reports and returns None."""

    def __init__(
        self, folder: Path, snapshot: Snapshot, problems: Problems, merges_repeats: bool
    ) -> None:
        self._code_sets = os.path.normpath(folder / CODE_SETS)
        self._problems = problems
        self._parts = PartReader(folder, snapshot, problems, merges_repeats)
        self._nodes: dict[SchemaPart, Node] = {}
        self._has_untyped = False
        self.referenced = self._parts.referenced
        """Maps each file to the files that its references lead to."""

    def read(self, path: Path) -> Node | None:
        part = self._parts.read(path)
        if part is None:
            return None
        if self._code_set_name(part):
            node = self._node(part)
            return node if node.code_set else None
        return self._section(part, is_root=True)

    def untyped_parts(self, roots: Iterable[Node]) -> dict[Place, str]:
        """Each part that jsonschema checks, with a note that says so."""
        nodes = (node for root in roots for node in root.walk()) if self._has_untyped else ()
        return {
            node.place: printable(f"{node.place}: {_OPAQUE if node.is_opaque else _PARTLY_TYPED}")
            for node in nodes
            if node.schema is not None
        }

    def _section(self, part: SchemaPart, is_root: bool = False, has_one_class: bool = True) -> Node:
        """Reads a document, its header or its attributes as an object, even if other types fit."""
        schema = flattened(part)
        base = Node(part.place, ("object",), **_wording(schema))
        if "object" not in scalars.types_of(schema):
            return self._opaque(part, base)
        schema = schema | {"type": "object"}
        typed = self._one_of(schema, base) if "oneOf" in schema and not has_one_class else None
        return typed or self._object(schema, base, is_root)

    def _node(self, part: SchemaPart) -> Node:
        if part not in self._nodes:
            self._nodes[part] = self._as_code_set(self._new_node(part), part)
        return self._nodes[part]

    def _new_node(self, part: SchemaPart) -> Node:
        is_composed = "$ref" in part.keywords or "allOf" in part.keywords
        included = list(conjuncts(part)) if is_composed else []
        is_recursive = any(conjunct.is_recursive for conjunct in included)
        if "$ref" in part.keywords and not is_recursive:
            return replace(self._node(part.keywords["$ref"]), **_wording(part.keywords))
        schema = flattened(part)
        types = scalars.types_of(schema)
        non_null = tuple(kind for kind in types if kind != "null")
        base = Node(part.place, non_null, nullable=non_null != types, **_wording(schema))
        node = None if is_recursive else self._typed(schema, base)
        if node is None:
            return self._opaque(part, base)
        for code_set in (
            self._node(conjunct) for conjunct in included[1:] if self._code_set_name(conjunct)
        ):
            if node.enum == code_set.enum:
                return replace(node, code_set=code_set.code_set)
        return node

    def _typed(self, schema: dict[str, Any], base: Node) -> Node | None:
        if "oneOf" in schema and (node := self._one_of(schema, base)):
            return node
        is_complex = "allOf" in schema or "oneOf" in schema
        if any(
            abs(schema[name]) > _MAX_LIMITS[name] for name in _MAX_LIMITS.keys() & schema.keys()
        ):
            return None
        if "object" not in base.types and "array" not in base.types:
            return None if is_complex else scalars.read(schema, base)
        is_complex = is_complex or "enum" in schema or "not" in schema
        if base.is_object and (not is_complex or (schema.get("properties") and not base.nullable)):
            return self._object(schema, base)
        items = schema.get("items") or SchemaPart(base.place / "items")
        if (
            base.types == ("array",)
            and not is_complex
            and not isinstance(schema.get("items"), list)
        ):
            return replace(base, items=self._node(items), limits=_limits(schema, "array"))
        return None

    def _opaque(self, part: SchemaPart, base: Node) -> Node:
        self._has_untyped = True
        return replace(base, types=(), nullable=False, schema=part.standalone())

    def _object(self, schema: dict[str, Any], base: Node, is_root: bool = False) -> Node:
        place, closed = base.place, schema.get("additionalProperties") is False
        required = tuple(dict.fromkeys(schema.get("required", ())))
        declared = dict(schema.get("properties", {}))
        for index, key in enumerate(required):
            if key not in declared:  # it may hold anything or, in a closed object, nothing
                declared[key] = SchemaPart(
                    place / "required" / index, {"not": SchemaPart(place)} if closed else {}
                )
        limits = _limits(schema, "object")
        if limits.get("minProperties", 0) <= len(required):
            limits.pop("minProperties", None)
        untyped = {key: schema[key] for key in _UNTYPED_IN_OBJECTS if key in schema}
        if untyped.keys() == {"allOf"} and len(untyped["allOf"]) == 1:
            untyped = untyped["allOf"][0].keywords
        self._has_untyped |= bool(untyped)
        return replace(
            base,
            properties={
                key: self._section(child, has_one_class=key == "Header")
                if is_root and key in ("Header", "Attributes")
                else self._node(child)
                for key, child in declared.items()
            },
            required=required,
            closed=closed,
            dependencies={key: tuple(keys) for key, keys in schema.get("dependencies", {}).items()},
            limits=limits,
            schema=SchemaPart(place, untyped).standalone() if untyped else None,
        )

    def _one_of(self, schema: dict[str, Any], base: Node) -> Node | None:
        """Reads a `oneOf`. Its sibling keywords move into each branch, which changes no verdict."""
        siblings = {key: value for key, value in schema.items() if key in CONSTRAINTS - {"oneOf"}}
        nulls = [branch for branch in schema["oneOf"] if is_null(branch)]
        if nulls and siblings.keys() & {"allOf", "not"}:
            return None
        branches = [
            self._node(_with_siblings(branch, SchemaPart(base.place, siblings)))
            for branch in schema["oneOf"]
            if branch not in nulls
        ]
        if not branches or any(branch.is_opaque for branch in branches):
            return None
        nullable = len(nulls) * base.nullable + sum(branch.nullable for branch in branches) == 1
        base = replace(base, nullable=nullable)
        branches = [
            replace(branch, nullable=False) if branch.nullable else branch for branch in branches
        ]
        if len(branches) == 1 and (nulls or not branches[0].is_object):
            return replace(branches[0], nullable=nullable, **_wording(schema))
        if all(branch.is_object and not branch.one_of for branch in branches):
            if "properties" in siblings:
                branches = [
                    _titled(branch, base, siblings.get("required", ())) for branch in branches
                ]
            return replace(base, types=("object",), one_of=tuple(branches))
        if any(branch.is_object or branch.items for branch in branches):
            return None
        return scalars.one_of(base, branches)

    def _code_set_name(self, part: SchemaPart) -> str | None:
        """The code set's name if the part is a whole file in the code set folder, or else None."""
        if part.place.pointer:
            return None
        folder, name = os.path.split(part.place.file)
        return name.rpartition(".")[0] if folder == self._code_sets else None

    def _as_code_set(self, node: Node, part: SchemaPart) -> Node:
        if (name := self._code_set_name(part)) is None:
            return node
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
            self._problems.add(part.place, "A code set's name must be letters, digits, _ and -.")
        elif node.enum is None or node.types != ("string",) or node.nullable:
            self._problems.add(part.place, "A code set must be an enum of strings.")
        else:
            return replace(node, code_set=name)
        return node


def _wording(schema: dict[str, Any]) -> dict[str, Any]:
    wording: dict[str, Any] = {
        key: " ".join(schema[key].split()) for key in ("title", "description") if key in schema
    }
    if isinstance(schema.get("default"), str | int | float):
        wording["default"] = schema["default"]
    return wording


def _limits(schema: dict[str, Any], kind: str) -> dict[str, Any]:
    return scalars.stated_limits(schema, LIMITS_BY_TYPE[kind])


def _with_siblings(branch: SchemaPart, siblings: SchemaPart) -> SchemaPart:
    adds_nothing = all(
        branch.keywords.get(key) == value for key, value in siblings.keywords.items()
    )
    is_plain = siblings.keywords.keys() <= {"type"}
    return branch if is_plain and adds_nothing else all_of(branch.place, branch, siblings)


def _titled(branch: Node, base: Node, always_required: list[str]) -> Node:
    """Titles a branch by the keys it requires, to tell apart branches with the same properties."""
    own_keys = [key for key in branch.required if key not in always_required]
    if branch.title or not own_keys:
        return branch
    return replace(branch, title=f"{base.title} with {listing(own_keys, 'and')}".strip())

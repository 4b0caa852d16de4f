"""Schemas as they are written, with their keywords checked and their references followed."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._subschemas import Schema, with_children
from .keywords import CONSTRAINTS
from .problems import Place

WORDING = ("title", "description", "default")


@dataclass(eq=False)
class SchemaPart:
    """One schema or subschema in a file."""

    place: Place
    keywords: dict[str, Any] = field(default_factory=dict)
    """Each subschema, and the target of `$ref`, is itself a part. Only wording is beside `$ref`."""
    children: list["SchemaPart"] = field(default_factory=list)

    def in_place_parts(self) -> Iterator["SchemaPart"]:
        """The parts that apply to the same value as this one."""
        keywords = self.keywords
        yield from (keywords[keyword] for keyword in ("$ref", "not") if keyword in keywords)
        for keyword in ("allOf", "anyOf", "oneOf"):
            yield from keywords.get(keyword, ())
        needs = keywords.get("dependencies", {}).values()
        yield from (needed for needed in needs if isinstance(needed, SchemaPart))

    @cached_property
    def is_recursive(self) -> bool:
        """Whether this is a reference to a schema that contains it."""
        return "$ref" in self.keywords and self in reachable(self.children)

    def standalone(self) -> Schema:
        """This part as a draft-04 schema, with its references inlined.

        Recursive references point into its own `definitions`. Their names contain a digest, so two
        parts use the same name only for the same schema.
        """
        draft = json.dumps(without_wording(self._standalone("")), sort_keys=True)
        return self._standalone(f"Part-{hashlib.sha256(draft.encode()).hexdigest()[:8]}-")

    def _standalone(self, prefix: str) -> Schema:
        names: dict[SchemaPart, str] = {}
        definitions: dict[str, Schema] = {}

        def to_schema(part: SchemaPart) -> Schema:
            keywords = {
                key: value
                for key, value in part.keywords.items()
                if key in CONSTRAINTS or key in ("title", "description")
            }
            target = part.keywords.get("$ref")
            if target is None:
                return with_children(keywords, to_schema)
            if not part.is_recursive:
                return to_schema(target) | keywords
            if target not in names:
                name = names[target] = f"{prefix}{len(names) + 1}"
                definitions[name] = to_schema(target)
            return {"allOf": [{"$ref": f"#/definitions/{names[target]}"}], **keywords}

        schema = to_schema(self)
        return schema | ({"definitions": definitions} if definitions else {})


def without_wording(schema: Schema) -> Schema:
    keywords = {key: value for key, value in schema.items() if key not in WORDING}
    return with_children(keywords, without_wording)


def reachable(
    starts: Iterable[SchemaPart],
    step: Callable[[SchemaPart], Iterable[SchemaPart]] = lambda part: part.children,
) -> set[SchemaPart]:
    reached, pending = set(), list(starts)
    while pending:
        part = pending.pop()
        if part not in reached:
            reached.add(part)
            pending += step(part)
    return reached

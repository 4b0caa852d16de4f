"""A schema as it is written, with its keywords checked and its references followed."""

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
class Part:
    place: Place
    keywords: dict[str, Any] = field(default_factory=dict)
    """With a part in place of each schema. Beside a `$ref`, which is one too, is only wording."""
    children: list["Part"] = field(default_factory=list)

    def beside(self) -> Iterator["Part"]:
        """The parts that apply to the same value as this one."""
        keywords = self.keywords
        yield from (keywords[each] for each in ("$ref", "not") if each in keywords)
        for each in ("allOf", "anyOf", "oneOf"):
            yield from keywords.get(each, ())
        needs = keywords.get("dependencies", {}).values()
        yield from (each for each in needs if isinstance(each, Part))

    @cached_property
    def is_recursive(self) -> bool:
        """Whether this is a reference to something that holds it."""
        return "$ref" in self.keywords and self in reachable(self.children)

    def standalone(self) -> Schema:
        """As draft-04 with references put in place. Recursive ones go to its own `definitions`,
        under names that any other part has only for the same thing."""
        draft = json.dumps(without_wording(self._standalone("")), sort_keys=True)
        return self._standalone(f"Part-{hashlib.sha256(draft.encode()).hexdigest()[:8]}-")

    def _standalone(self, prefix: str) -> Schema:
        names: dict[Part, str] = {}
        definitions: dict[str, Schema] = {}

        def written(part: Part) -> Schema:
            own = {
                key: value
                for key, value in part.keywords.items()
                if key in CONSTRAINTS or key in ("title", "description")
            }
            target = part.keywords.get("$ref")
            if target is None:
                return with_children(own, written)
            if not part.is_recursive:
                return written(target) | own
            if target not in names:
                name = names[target] = f"{prefix}{len(names) + 1}"
                definitions[name] = written(target)
            return {"allOf": [{"$ref": f"#/definitions/{names[target]}"}], **own}

        schema = written(self)
        return schema | ({"definitions": definitions} if definitions else {})


def without_wording(schema: Schema) -> Schema:
    stated = {key: value for key, value in schema.items() if key not in WORDING}
    return with_children(stated, without_wording)


def reachable(
    starts: Iterable[Part], step: Callable[[Part], Iterable[Part]] = lambda part: part.children
) -> set[Part]:
    found, waiting = set(), list(starts)
    while waiting:
        part = waiting.pop()
        if part not in found:
            found.add(part)
            waiting += step(part)
    return found

"""Reads draft-04 files into nodes, following references within the folder."""

import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from .._wording import show
from . import scalars, storage
from .keywords import LIMITS_BY_TYPE, keyword_faults
from .nodes import Node
from .problems import Place, Problems

CODE_SETS = "codesets"
_DEEPEST = 60


def read_json(path: Path, problems: Problems) -> Any:
    """The file's content, or None after reporting why there is none."""
    try:
        data = storage.read_bytes(path)
        content = json.loads(data)
        if isinstance(content, dict):
            # Half a surrogate pair is valid in JSON but cannot be written to any output.
            if b"\\ud" in data or b"\\uD" in data:
                json.dumps(content, ensure_ascii=False).encode()
            return content
        problem = f"The file must hold a JSON object; found {show(content)}."
    except json.JSONDecodeError as error:
        problem = f"Not JSON at line {error.lineno}, column {error.colno}: {error.msg}."
    except (UnicodeError, ValueError, RecursionError) as error:
        problem = f"Not readable as JSON in UTF-8: {error}."
    except OSError as error:
        problem = f"Cannot be read: {error.strerror}."
    problems.add(Place(str(path)), problem)
    return None


class SchemaReader:
    """Where a schema is broken it reports that, and gives None."""

    def __init__(self, folder: Path, problems: Problems) -> None:
        self._folder = Path(os.path.normpath(folder))
        self._problems = problems
        self._files: dict[str, Any] = {}
        self._targets: dict[Place, Node | None] = {}
        self._following: list[Place] = []
        self._depth = 0

    def read(self, path: Path) -> Node | None:
        place = Place(os.path.normpath(path))
        node = self._target(place, None)
        definitions = (self._files[place.file] or {}).get("definitions")
        for name in definitions if isinstance(definitions, dict) else ():
            self._target(place / "definitions" / name, None)  # unused ones must be sound too
        return node

    def _target(self, place: Place, referrer: Place | None) -> Node | None:
        if place in self._following:
            self._problems.add(referrer or place, "This reference leads back to itself.")
            return None
        if place not in self._targets:
            if place.file not in self._files:
                self._files[place.file] = read_json(Path(place.file), self._problems)
            if self._files[place.file] is None:
                return None
            schema = _follow(self._files[place.file], place.pointer)
            if schema is None:
                self._problems.add(referrer or place, f"The reference to {place} leads nowhere.")
                return None
            self._following.append(place)
            self._targets[place] = self._as_code_set(self._node(schema, place), place)
            self._following.pop()
        return self._targets[place]

    def _as_code_set(self, node: Node | None, place: Place) -> Node | None:
        path = Path(place.file)
        if node is None or place.pointer or path.parent != self._folder / CODE_SETS:
            return node
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", path.stem):
            self._problems.add(place, "A code set's name must be letters, digits, _ and -.")
            return None
        if node.enum is None or node.types != ("string",):
            self._problems.add(place, "A code set must be an enum of strings.")
            return None
        return replace(node, code_set=path.stem)

    def _reference(self, schema: dict[str, Any], place: Place) -> Node | None:
        reference, here = schema["$ref"], place / "$ref"
        address, _, pointer = reference.partition("#")
        if address.startswith("//") or urlsplit(address.replace("[", "")).scheme:
            self._problems.add(here, f"{show(reference)} is remote; upigen reads local files only.")
            return None
        file = place.file
        if address:
            file = os.path.normpath(Path(place.file).parent / unquote(address))
            if file not in self._files and (problem := self._unreachable(file)):
                self._problems.add(here, f"{show(reference)} {problem}.")
                return None
        target = self._target(Place(file, unquote(pointer)), here)
        # Draft-04 ignores the keys beside $ref. DSB puts an attribute's wording there.
        return target and replace(target, **_wording(schema))

    def _unreachable(self, file: str) -> str | None:
        if Path(os.path.relpath(file, self._folder)).parts[:1] == (os.pardir,):
            return f"leaves the folder; give upigen the folder that holds {CODE_SETS}/"
        return None if storage.is_file(Path(file)) else "names a file that does not exist"

    def _node(self, schema: Any, place: Place) -> Node | None:
        if not isinstance(schema, dict):
            self._problems.add(place, f"A schema must be an object; found {show(schema)}.")
            return None
        if self._depth >= _DEEPEST:
            self._problems.add(place, f"Schemas may nest at most {_DEEPEST} deep.")
            return None
        faults = dict(keyword_faults(schema, is_root=not place.pointer))
        for keyword, message in faults.items():
            self._problems.add(place / keyword, message)
        # Read on without them, to find the faults further down.
        schema = {key: value for key, value in schema.items() if key not in faults}
        if "type" in faults or "$ref" in faults:
            return None
        self._depth += 1
        node = self._reference(schema, place) if "$ref" in schema else self._typed(schema, place)
        self._depth -= 1
        return None if faults else node

    def _typed(self, schema: dict[str, Any], place: Place) -> Node | None:
        types = scalars.types_of(schema)
        base = Node(place, types, **_wording(schema))
        if types == ("object",):
            return self._one_of(schema, base) if "oneOf" in schema else self._object(schema, base)
        if types == ("array",):
            return self._array(schema, base)
        if not types or {"object", "array"} & set(types):
            self._problems.add(place, "A schema needs a type: object, array, or scalar types.")
            return None
        try:
            return scalars.read(schema, base)
        except scalars.NotModelledError as error:
            self._problems.add(place / error.keyword, error.message)
            return None

    def _without(self, keywords: tuple[str, ...], schema: dict[str, Any], base: Node) -> bool:
        present = [keyword for keyword in keywords if keyword in schema]
        for keyword in present:
            self._problems.add(base.place / keyword, f"upigen cannot model {keyword} here.")
        return not present

    def _object(self, schema: dict[str, Any], base: Node) -> Node | None:
        before = self._problems.count
        self._without(("enum", "not"), schema, base)
        declared = schema.get("properties", {})
        read = {
            key: self._node(each, base.place / "properties" / key) for key, each in declared.items()
        }
        required = tuple(dict.fromkeys(schema.get("required", ())))
        for key in required:
            if key not in declared:
                message = f"{show(key)} is required but is not among the properties."
                self._problems.add(base.place / "required", message)
        properties = {key: node for key, node in read.items() if node}
        if self._problems.count > before or len(properties) < len(read):
            return None
        limits = _limits(schema, "object")
        if limits.get("minProperties", 0) <= len(required):
            limits.pop("minProperties", None)
        return replace(
            base,
            properties=properties,
            required=required,
            closed=schema.get("additionalProperties") is False,
            dependencies={key: tuple(keys) for key, keys in schema.get("dependencies", {}).items()},
            limits=limits,
        )

    def _one_of(self, schema: dict[str, Any], base: Node) -> Node | None:
        siblings = ("enum", "not", "properties", "additionalProperties", "required", "dependencies")
        if not self._without(siblings, schema, base):
            return None
        branches: list[Node] = []
        for index, each in enumerate(schema["oneOf"]):
            place = base.place / "oneOf" / index
            if isinstance(each, dict) and "type" in schema:
                each = {"type": "object", **each}
            branch = self._node(each, place)
            if branch and (not branch.is_object or branch.one_of):
                self._problems.add(place, "An alternative must be an object without a oneOf.")
            elif branch and schema["oneOf"].index(schema["oneOf"][index]) < index:
                self._problems.add(place, "This alternative stands twice, so nothing can fit it.")
            elif branch:
                branches.append(_within(branch, _limits(schema, "object")))
        if len(branches) < len(schema["oneOf"]):
            return None
        return replace(base, one_of=tuple(branches))

    def _array(self, schema: dict[str, Any], base: Node) -> Node | None:
        sound = self._without(("enum", "not", "oneOf"), schema, base)
        items = self._node(schema.get("items", {}), base.place / "items")
        if items and not scalars.can_be_item(items):
            message = "upigen models arrays of strings, plain integers and objects without a oneOf."
            self._problems.add(base.place / "items", message)
            return None
        return (
            replace(base, items=items, limits=_limits(schema, "array")) if sound and items else None
        )


def _wording(schema: dict[str, Any]) -> dict[str, Any]:
    words: dict[str, Any] = {
        key: " ".join(schema[key].split()) for key in ("title", "description") if key in schema
    }
    if isinstance(schema.get("default"), str | int | float):
        words["default"] = schema["default"]
    return words


def _limits(schema: dict[str, Any], kind: str) -> dict[str, Any]:
    return scalars.stated_limits(schema, LIMITS_BY_TYPE[kind])


def _within(branch: Node, outer: dict[str, Any]) -> Node:
    """Moves a size limit beside `oneOf` into an alternative, which accepts the same documents."""
    limits = dict(branch.limits)
    if outer.get("minProperties", 0) > max(len(branch.required), limits.get("minProperties", 0)):
        limits["minProperties"] = outer["minProperties"]
    if "maxProperties" in outer:
        limits["maxProperties"] = min({**outer, **limits}["maxProperties"], outer["maxProperties"])
    return replace(branch, limits=limits)


def _follow(content: Any, pointer: str) -> Any:
    if pointer and not pointer.startswith("/"):
        return None
    for token in pointer.split("/")[1:]:
        key = token.replace("~1", "/").replace("~0", "~")
        if isinstance(content, list):
            content = {str(index): each for index, each in enumerate(content)}
        content = content.get(key) if isinstance(content, dict) else None
    return content

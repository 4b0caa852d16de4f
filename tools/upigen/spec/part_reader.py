"""Reads draft-04 files into schema parts, following references within the folder."""

import json
import marshal
import os
from pathlib import Path
from typing import Any

from .._subschemas import with_placed_children
from .._wording import show
from .addresses import Addresses
from .keywords import keyword_faults
from .parts import WORDING, SchemaPart, reachable
from .problems import Place, Problems
from .snapshot import Snapshot

CODE_SETS = "codesets"
_MAX_DEPTH = 60


def read_json(path: Path, snapshot: Snapshot, problems: Problems) -> Any:
    """Parses a file that holds a JSON object. If it cannot, it reports why and returns None."""
    try:
        data = snapshot.read_bytes(path)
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


class PartReader:
    """Checks the keywords of each schema in a file, and follows its references."""

    def __init__(
        self, folder: Path, snapshot: Snapshot, problems: Problems, merges_repeats: bool
    ) -> None:
        self._folder = folder
        self._snapshot = snapshot
        self._problems = problems
        self._files: dict[str, Any] = {}
        self._addresses: dict[str, Addresses] = {}
        self._parts: dict[Place, SchemaPart] = {}
        self._merges_repeats = merges_repeats
        self._parts_by_content: dict[tuple[int, bytes], SchemaPart] = {}
        self._broken: set[SchemaPart] = set()
        self._references: list[SchemaPart] = []
        self._depth = 0
        self.referenced: dict[str, set[str]] = {}

    def read(self, path: Path) -> SchemaPart | None:
        """Returns the file's root, or reports why and returns None if any part of it is broken."""
        place = Place(os.path.normpath(path))
        if (content := self._content(place.file)) is None:
            return None
        root = self._part(content, place)
        while self._references:
            part = self._references.pop()
            if part in reachable(part.in_place_parts(), SchemaPart.in_place_parts):
                self._refuse(part, "$ref", "This reference leads back to itself.")
        return None if self._broken and self._broken & reachable([root]) else root

    def _content(self, file: str) -> Any:
        if file not in self._files:
            self._files[file] = read_json(Path(file), self._snapshot, self._problems)
        return self._files[file]

    def _refuse(self, part: SchemaPart, keyword: str | None, message: str) -> None:
        self._problems.add(part.place if keyword is None else part.place / keyword, message)
        self._broken.add(part)

    def _part(self, schema: Any, place: Place) -> SchemaPart:
        if place in self._parts:
            return self._parts[place]
        part = self._parts[place] = SchemaPart(place)
        if not isinstance(schema, dict):
            self._refuse(part, None, f"A schema must be an object; found {show(schema)}.")
        elif self._depth >= _MAX_DEPTH:
            self._refuse(part, None, f"Schemas may nest at most {_MAX_DEPTH} deep.")
        else:
            self._depth += 1
            self._fill(part, schema)
            self._depth -= 1
        return part

    def _child(self, schema: Any, place: Place) -> SchemaPart:
        """Reads a subschema, or reuses an equal one that was read at another place."""
        content = _as_bytes(schema) if self._merges_repeats else b""
        if not content or b"$ref" in content:  # a reference may lead elsewhere from here
            return self._part(schema, place)
        key = self._depth, content
        if key not in self._parts_by_content:
            self._parts_by_content[key] = self._part(schema, place)
        return self._parts_by_content[key]

    def _fill(self, part: SchemaPart, schema: dict[str, Any]) -> None:
        def child(subschema: Any, *keys: str | int) -> SchemaPart:
            place = part.place
            for key in keys:
                place /= key
            child_part = self._child(subschema, place)
            if keys[0] != "definitions":
                part.children.append(child_part)
            return child_part

        if faults := dict(keyword_faults(schema, is_root=not part.place.pointer)):
            for keyword, message in faults.items():
                self._refuse(part, keyword, message)
            # Drop the faulty keywords and go on, to find the faults further down.
            schema = {key: value for key, value in schema.items() if key not in faults}
        if "$ref" not in schema:
            part.keywords = with_placed_children(schema, child)
            return
        # Draft-04 ignores the keys beside $ref. DSB puts an attribute's wording there.
        part.keywords = {key: schema[key] for key in WORDING if key in schema}
        if target := self._target(schema["$ref"], part):
            part.keywords["$ref"], part.children = target, [target]
            self._references.append(part)
        else:
            self._broken.add(part)

    def _target(self, reference: str, part: SchemaPart) -> SchemaPart | None:
        def refuse(problem: str) -> None:
            self._refuse(part, "$ref", f"{show(reference)} {problem}.")

        resolved = self._addresses_in(part.place.file).resolve(reference, part.place.pointer)
        if resolved is None:
            refuse("is remote; upigen reads local files only")
            return None
        start, fragment = resolved
        if start.file not in self._files and (problem := self._why_unreachable(start.file)):
            refuse(problem)
            return None
        self.referenced.setdefault(part.place.file, set()).add(start.file)
        if (content := self._content(start.file)) is None:
            return None
        place = Place(start.file, start.pointer + fragment)
        if fragment and not fragment.startswith("/"):  # the `id` of a schema in another file
            named, rest = self._addresses_in(start.file).resolve(f"#{fragment}", "") or resolved
            place = Place(start.file, fragment) if rest else named
        if (schema := _follow_pointer(content, place)) is None:
            self._refuse(part, "$ref", f"The reference to {place} leads nowhere.")
            return None
        return self._part(schema, place)

    def _addresses_in(self, file: str) -> Addresses:
        if file not in self._addresses:
            data = self._snapshot.read_bytes(Path(file))
            self._addresses[file] = Addresses(file, self._files[file], data)
        return self._addresses[file]

    def _why_unreachable(self, file: str) -> str | None:
        if Path(os.path.relpath(file, self._folder)).parts[:1] == (os.pardir,):
            return f"leaves the folder; give upigen the folder that holds {CODE_SETS}/"
        return None if self._snapshot.is_file(Path(file)) else "names a file that does not exist"


def _as_bytes(schema: Any) -> bytes:
    """Equal for equal JSON, and far quicker to make than JSON text. Empty if it nests too deep."""
    try:
        return marshal.dumps(schema, 2)  # later formats depend on reference counts
    except ValueError:
        return b""


def _follow_pointer(content: Any, place: Place) -> Any:
    if place.pointer and not place.pointer.startswith("/"):
        return None
    for key in place.keys:
        if isinstance(content, list):
            content = {str(index): item for index, item in enumerate(content)}
        content = content.get(key) if isinstance(content, dict) else None
    return content

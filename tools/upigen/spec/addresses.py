"""Where a `$ref` leads, by the `id`s of its file."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote, urljoin

from .problems import Place

_MAPS = ("properties", "patternProperties", "definitions", "dependencies")
_DATA = ("enum", "default", "examples", "elaboration", "options")
_ABSOLUTE = re.compile(r"//|[^/#?]*:")


class _Base(NamedTuple):
    uri: str
    """What references are relative to."""
    file: str | None
    """The same as a path, unless it is remote. The root's `id` does not move this: a file's
    neighbours stand beside it wherever it was published."""

    def moved(self, reference: str) -> "_Base":
        address, mark, fragment = reference.partition("#")
        if not address:
            return _Base(self.uri.partition("#")[0] + mark + fragment, self.file)
        try:
            uri = urljoin(self.uri, reference)
        except ValueError:
            uri = reference
        if self.file is None or _ABSOLUTE.match(address):
            return _Base(uri, None)
        return _Base(uri, os.path.join(os.path.dirname(self.file), unquote(address)))  # noqa: PTH118, PTH120


class Addresses:
    def __init__(self, file: str, content: dict[str, Any]) -> None:
        # A stand-in for the file's place, deep enough that `..` does not run out.
        base = _Base(f"file://{'/folder' * 30}/{os.path.split(file)[1]}", file)
        self._named = {base.uri: Place(file)}
        if (declared := _id_of(content)) is not None:
            base = _Base(base.moved(declared).uri, file)
            self._named[base.uri] = self._named[base.uri.partition("#")[0]] = Place(file)
        self._bases = {"": base}
        if _may_have_ids(content):
            self._note_ids(content, Place(file), base)

    def _note_ids(self, schema: Any, place: Place, base: _Base) -> None:
        for member, at in _members(schema, place):
            inner = base
            if (declared := _id_of(member)) is not None:
                inner = self._bases[at.pointer] = base.moved(declared)
                self._named.setdefault(inner.uri.removesuffix("#"), at)
            self._note_ids(member, at, inner)

    def resolve(self, reference: str, pointer: str) -> tuple[Place, str] | None:
        """The schema that the reference at this pointer names, and the fragment to follow from
        there. None if it is remote."""
        while pointer not in self._bases:
            pointer = pointer.rpartition("/")[0]
        uri, file = self._bases[pointer].moved(reference)
        address, _, fragment = uri.partition("#")
        if fragment and uri in self._named:
            return self._named[uri], ""
        if address in self._named:
            return self._named[address], unquote(fragment)
        return None if file is None else (Place(os.path.normpath(file)), unquote(fragment))


def _may_have_ids(content: dict[str, Any]) -> bool:
    """Far quicker than looking for them."""
    return '"id":' in json.dumps(content)


def _id_of(schema: Any) -> str | None:
    declared = schema.get("id") if isinstance(schema, dict) and "$ref" not in schema else None
    return declared if isinstance(declared, str) else None


def _members(value: Any, place: Place) -> Iterator[tuple[Any, Place]]:
    """All in it that may be a schema."""
    if isinstance(value, list):
        yield from (
            (each, place / index) for index, each in enumerate(value) if isinstance(each, dict)
        )
    elif isinstance(value, dict):
        for keyword, member in value.items():
            if keyword in _MAPS and isinstance(member, dict):
                within = place / keyword
                yield from ((each, within / key) for key, each in member.items())
            elif keyword not in _DATA and isinstance(member, dict | list):
                yield member, place / keyword

"""Resolves a `$ref`, taking account of the `id` keywords in its file."""

import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote, urljoin

from .problems import Place

_SCHEMA_MAPS = ("properties", "patternProperties", "definitions", "dependencies")
_DATA_KEYWORDS = ("enum", "default", "examples", "elaboration", "options")
_ABSOLUTE = re.compile(r"//|[^/#?]*:")


class _Base(NamedTuple):
    """The base that references are relative to."""

    uri: str
    file: str | None
    """The base as a path, or None if it is remote. The root's `id` does not change it, because a
    file's neighbours are in its folder wherever it was published."""

    def joined(self, reference: str) -> "_Base":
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
    """Resolves the references in one file."""

    def __init__(self, file: str, content: dict[str, Any], data: bytes) -> None:
        """`content` is what the file's bytes, `data`, parse as."""
        # A made-up URI for the file, deep enough that `..` never reaches the root.
        base = _Base(f"file://{'/folder' * 30}/{os.path.split(file)[1]}", file)
        self._places = {base.uri: Place(file)}
        if (declared := _id_of(content)) is not None:
            base = _Base(base.joined(declared).uri, file)
            self._places[base.uri] = self._places[base.uri.partition("#")[0]] = Place(file)
        self._bases = {"": base}
        if _may_have_ids(data):
            self._register_ids(content, Place(file), base)

    def _register_ids(self, schema: Any, place: Place, base: _Base) -> None:
        for member, member_place in _possible_schemas(schema, place):
            inner = base
            if (declared := _id_of(member)) is not None:
                inner = self._bases[member_place.pointer] = base.joined(declared)
                self._places.setdefault(inner.uri.removesuffix("#"), member_place)
            self._register_ids(member, member_place, inner)

    def resolve(self, reference: str, pointer: str) -> tuple[Place, str] | None:
        """Returns the schema that the reference names, and the fragment to follow from there.

        `pointer` is where the reference is in this file. The result is None for a remote reference.
        """
        while pointer not in self._bases:
            pointer = pointer.rpartition("/")[0]
        uri, file = self._bases[pointer].joined(reference)
        address, _, fragment = uri.partition("#")
        if fragment and uri in self._places:
            return self._places[uri], ""
        if address in self._places:
            return self._places[address], unquote(fragment)
        return None if file is None else (Place(os.path.normpath(file)), unquote(fragment))


def _may_have_ids(data: bytes) -> bool:
    """Searching the bytes is far quicker than a walk. An escape or UTF-16 could hide the key."""
    return any(mark in data for mark in (b'"id"', b"\\u006", b"\0"))


def _id_of(schema: Any) -> str | None:
    declared = schema.get("id") if isinstance(schema, dict) and "$ref" not in schema else None
    return declared if isinstance(declared, str) else None


def _possible_schemas(value: Any, place: Place) -> Iterator[tuple[Any, Place]]:
    """Yields each value directly inside this one that may be a schema, with its place."""
    if isinstance(value, list):
        yield from (
            (item, place / index) for index, item in enumerate(value) if isinstance(item, dict)
        )
    elif isinstance(value, dict):
        for keyword, member in value.items():
            if keyword in _SCHEMA_MAPS and isinstance(member, dict):
                within = place / keyword
                yield from ((schema, within / key) for key, schema in member.items())
            elif keyword not in _DATA_KEYWORDS and isinstance(member, dict | list):
                yield member, place / keyword

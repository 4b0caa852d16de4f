"""Which place in a document a table's column stands for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from .._subschemas import with_children
from .._wording import squashed
from ..inputs import DEEPEST_NESTING
from ..runtime import HEADER_KEYS, Catalogue, Document, Product

SECTIONS = ("Header", "Identifier", "ISIN", "Derived", "Attributes")
Path = tuple[str | int, ...]

_HEADER_NAMES = {
    **{squashed(prefix + key): key for key in HEADER_KEYS for prefix in ("", "Header")},
    "product": "UseCase",
}
_LONGEST_ARRAY = 1000
_MOST_WORDS_IN_A_KEY = 10


@dataclass(frozen=True)
class Target:
    path: Path
    schemas: tuple[Document, ...] = ()
    """One for each alternative that has it; none where the template does not have it."""


def header_key(column: str) -> str | None:
    return _HEADER_NAMES.get(squashed(column))


@cache
def resolved_schema(product: Product, version: str | None) -> Document:
    """The template as cells and a form's fields see it: with its code sets in place and without
    null. A value that has no one shape has the type `json`, and its schema under `check`."""
    schema = product.schema(version)
    definitions = schema.pop("definitions", {})

    def resolve(node: Document) -> Document:
        wording = {key: node[key] for key in ("title", "description") if key in node}
        if "anyOf" in node:  # the value, or null
            return resolve(wording | node["anyOf"][0])
        if "$ref" in node:
            return {**definitions[node["$ref"].rpartition("/")[2]], **node}
        if "type" not in node:
            return wording | {"type": "json", "check": node | {"definitions": definitions}}
        return with_children({key: node[key] for key in node if key != "allOf"}, resolve)

    return resolve(schema)


def members(schemas: tuple[Document, ...]) -> dict[str, tuple[Document, ...]]:
    """The properties of an object, over all its alternatives."""
    found: dict[str, tuple[Document, ...]] = {}
    for schema in schemas:
        for branch in schema.get("oneOf", [schema]):
            for key, each in branch.get("properties", {}).items():
                found[key] = (*found.get(key, ()), each)
    return found


def _targets(schemas: tuple[Document, ...], path: Path = ()) -> Iterator[Target]:
    """All that one cell can give: a value, an empty object, or the choice of an alternative."""
    for key, each in members(schemas).items():
        if not members(each) or "oneOf" in each[0]:
            yield Target((*path, key), each)
        yield from _targets(each, (*path, key))


@cache
def named_targets(product: Product, version: str | None) -> dict[str, Target]:
    """By flattened path, key and title. Where two share a name, the first with a value has it."""
    targets = sorted(
        (
            each
            for each in _targets((resolved_schema(product, version),))
            if each.path != ("Attributes",)
        ),
        key=lambda each: "oneOf" in each.schemas[0],
    )
    names: dict[str, Target] = {}
    for start in (0, -1, 1):  # the whole path, the key, the path within its section
        for target in targets:
            names.setdefault(squashed("".join(map(str, target.path[start:]))), target)
    for target in targets:
        for schema in target.schemas:
            names.setdefault(squashed(schema.get("title", "")), target)
    names.pop("", None)
    return names


def path_target(column: str, schema: Document, catalogue: Catalogue) -> Target | None:
    """Follows a flattened path into arrays, and on past what the template knows."""
    tokens = [each for each in re.split(r"[_./\[\]]", column) if each]
    tokens = tokens if len(tokens) > 1 else column.split()
    known = {squashed(key): key for key in (*SECTIONS, "TemplateVersion")}
    if not tokens or squashed(tokens[0]) not in known:
        return None
    if len(tokens) == 1 and known[squashed(tokens[0])] in SECTIONS:
        return None
    if len(tokens) > DEEPEST_NESTING:
        return None
    path: Path = ()
    schemas: tuple[Document, ...] = (schema,)
    # An asset class may be a key too, and Foreign_Exchange has the separator in it.
    whole = {squashed(each.kind[0]): each.kind[0] for each in catalogue.products}
    while tokens:
        if tokens[0].isdecimal() and int(tokens[0]) < _LONGEST_ARRAY:
            path += (int(tokens.pop(0)),)
            schemas = tuple(each["items"] for each in schemas if "items" in each)
            continue
        properties = members(schemas)
        keys = whole | known | {squashed(key): key for key in properties}
        lengths = range(min(len(tokens), _MOST_WORDS_IN_A_KEY), 0, -1)
        length = next((n for n in lengths if squashed("".join(tokens[:n])) in keys), 1)
        key = keys.get(squashed("".join(tokens[:length])), tokens[0])
        path, schemas, tokens = (*path, key), properties.get(key, ()), tokens[length:]
    return Target(path, schemas)

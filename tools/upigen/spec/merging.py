"""Merges several schemas that all apply to one value into a single schema."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..runtime import comparable
from .keywords import CONSTRAINTS
from .parts import SchemaPart
from .problems import Place

_BOUNDS = {"minimum": "exclusiveMinimum", "maximum": "exclusiveMaximum"}
_NEED_MERGING = {"$ref", "allOf", "anyOf", "patternProperties", "dependencies"}


def conjuncts(part: SchemaPart) -> Iterator[SchemaPart]:
    """Yields the part, and every part that it includes through `$ref` and `allOf`."""
    yield part
    if "$ref" in part.keywords:
        yield from conjuncts(part.keywords["$ref"])
    for member in part.keywords.get("allOf", ()):
        yield from conjuncts(member)


def flattened(part: SchemaPart) -> dict[str, Any]:
    """Merges the part and its conjuncts into one set of keywords that accepts the same values.

    Keywords that cannot be merged, or have no typed model, stay in `allOf`. Where two parts give
    the same annotation, such as a title, the first one wins.
    """
    keywords = part.keywords
    if _NEED_MERGING.isdisjoint(keywords) and not _has_open_keys(keywords):
        return keywords
    merger = _Merger()
    for conjunct in dict.fromkeys(conjuncts(part)):
        merger.add(conjunct.keywords, conjunct.place)
    return merger.result()


def all_of(place: Place, *parts: SchemaPart) -> SchemaPart:
    return SchemaPart(place, {"allOf": list(parts)})


def stated_types(keywords: dict[str, Any]) -> list[str]:
    declared = keywords["type"]
    return list(dict.fromkeys(declared)) if isinstance(declared, list) else [declared]


def common_types(left: Iterable[str], right: Iterable[str]) -> list[str]:
    common = (
        first if first == second else "integer"
        for first in left
        for second in right
        if first == second or {first, second} == {"integer", "number"}
    )
    return list(dict.fromkeys(common))


def is_null(part: SchemaPart) -> bool:
    constraints = {key: value for key, value in flattened(part).items() if key in CONSTRAINTS}
    return bool(constraints) and all(
        item in (("type", "null"), ("type", ["null"]), ("enum", [None]))
        for item in constraints.items()
    )


def _has_open_keys(keywords: dict[str, Any]) -> bool:
    """Whether the schema has subschemas for keys that it does not list."""
    additional = keywords.get("additionalProperties")
    return bool(keywords.get("patternProperties")) or isinstance(additional, SchemaPart)


class _Merger:
    """Collects the keywords of several schemas, and keeps the stricter where two overlap."""

    def __init__(self) -> None:
        self._keywords: dict[str, Any] = {}
        self._unmerged: list[SchemaPart] = []
        self._permitted_keys: list[Iterable[str]] = []

    def result(self) -> dict[str, Any]:
        keywords = self._keywords
        if self._permitted_keys:
            keywords["additionalProperties"] = False
            keywords["properties"] = {
                key: child
                for key, child in keywords.get("properties", {}).items()
                if all(key in keys for keys in self._permitted_keys)
            }
        return keywords | ({"allOf": self._unmerged} if self._unmerged else {})

    def add(self, schema: dict[str, Any], place: Place) -> None:
        keywords = {key: value for key, value in schema.items() if key not in ("$ref", "allOf")}
        self._add_unlisted_keys(keywords, place)
        self._add_bounds(keywords)
        if "items" in keywords and isinstance(keywords["items"], list):
            self._set_aside(place, _pop_keywords(keywords, "items", "additionalItems"))
        if "enum" in keywords:
            self._add_enum(_pop_keywords(keywords, "enum", "options"))
        for keyword, value in keywords.items():
            if keyword == "dependencies":
                self._add_dependencies(value, place)
            elif keyword == "anyOf":
                # `anyOf: [null, X]` means the same as `oneOf: [null, X]`, unless X also accepts
                # null.
                is_nullable = len(value) == 2 and sum(map(_is_never_null, value)) == 1
                if is_nullable and any(map(is_null, value)):
                    self._add("oneOf", value, place)
                else:
                    self._set_aside(place, {keyword: value})
            else:
                self._add(keyword, value, place)

    def _set_aside(self, place: Place, keywords: dict[str, Any]) -> None:
        self._unmerged.append(SchemaPart(place, keywords))

    def _add(self, keyword: str, value: Any, place: Place) -> None:
        merged = self._keywords
        if keyword not in merged:
            merged[keyword] = value
        elif keyword not in CONSTRAINTS or merged[keyword] == value:
            return
        elif keyword == "type":
            merged[keyword] = common_types(stated_types(merged), stated_types({"type": value}))
        elif keyword == "properties":
            earlier = merged[keyword]
            merged[keyword] = earlier | {
                key: _both(earlier[key], child) if key in earlier else child
                for key, child in value.items()
            }
        elif keyword == "items":
            merged[keyword] = _both(merged[keyword], value)
        elif keyword == "required":
            merged[keyword] = [*merged[keyword], *value]
        elif keyword.startswith(("min", "max", "unique")):
            merged[keyword] = (min if keyword.startswith("max") else max)(merged[keyword], value)
        elif keyword != "additionalItems":  # which means nothing without a list of items
            self._set_aside(place, {keyword: value})

    def _add_unlisted_keys(self, keywords: dict[str, Any], place: Place) -> None:
        listed = keywords.get("properties", {})
        unlisted = _pop_keywords(keywords, "patternProperties", "additionalProperties")
        if _has_open_keys(unlisted):
            self._set_aside(
                place, {"properties": dict.fromkeys(listed, SchemaPart(place)), **unlisted}
            )
        elif unlisted.get("additionalProperties") is False:
            self._permitted_keys.append(listed)

    def _add_bounds(self, keywords: dict[str, Any]) -> None:
        merged = self._keywords
        for (bound, flag), sign in zip(_BOUNDS.items(), (1, -1), strict=True):
            new = _pop_keywords(keywords, bound, flag)
            if bound in new:
                candidates = [limit for limit in (_pop_keywords(merged, bound, flag), new) if limit]
                merged |= max(
                    candidates, key=lambda limit: (sign * limit[bound], limit.get(flag, False))
                )

    def _add_enum(self, listed: dict[str, Any]) -> None:
        if "enum" in self._keywords:
            earlier = set(map(comparable, self._keywords["enum"]))
            values = [value for value in listed["enum"] if comparable(value) in earlier]
            if len(values) >= len(earlier):
                return
            listed = {"enum": values, "options": None}  # the titles no longer match by position
        self._keywords |= listed

    def _add_dependencies(self, dependencies: dict[str, Any], place: Place) -> None:
        merged = self._keywords.setdefault("dependencies", {})
        for key, needs in dependencies.items():
            if isinstance(needs, SchemaPart):
                self._set_aside(place, {"dependencies": {key: needs}})
            else:
                merged[key] = list(dict.fromkeys([*merged.get(key, ()), *needs]))


def _is_never_null(part: SchemaPart) -> bool:
    keywords = flattened(part)
    is_other_type = "type" in keywords and "null" not in stated_types(keywords)
    return is_other_type or None not in keywords.get("enum", [None])


def _both(first: SchemaPart, second: SchemaPart) -> SchemaPart:
    return first if first is second else all_of(first.place, first, second)


def _pop_keywords(keywords: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: keywords.pop(name) for name in names if name in keywords}

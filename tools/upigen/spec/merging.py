"""Several schemas that all apply to one value, stated as one."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..runtime import comparable
from .keywords import CONSTRAINTS
from .parts import Part
from .problems import Place

_BOUNDS = {"minimum": "exclusiveMinimum", "maximum": "exclusiveMaximum"}
_NEED_MERGING = {"$ref", "allOf", "anyOf", "patternProperties", "dependencies"}


def conjuncts(part: Part) -> Iterator[Part]:
    """The part, and all that it brings in through `$ref` and `allOf`."""
    yield part
    if "$ref" in part.keywords:
        yield from conjuncts(part.keywords["$ref"])
    for each in part.keywords.get("allOf", ()):
        yield from conjuncts(each)


def flattened(part: Part) -> dict[str, Any]:
    """Keywords that accept what the part does. Those that cannot be merged or have no typed model
    are left in `allOf`. Of two titles or other notes, the first counts."""
    keywords = part.keywords
    if _NEED_MERGING.isdisjoint(keywords) and not _has_open_keys(keywords):
        return keywords
    merged = _Merged()
    for each in dict.fromkeys(conjuncts(part)):
        merged.add(each.keywords, each.place)
    return merged.result()


def all_of(place: Place, *parts: Part) -> Part:
    return Part(place, {"allOf": list(parts)})


def stated_types(keywords: dict[str, Any]) -> list[str]:
    stated = keywords["type"]
    return list(dict.fromkeys(stated)) if isinstance(stated, list) else [stated]


def common_types(one: Iterable[str], other: Iterable[str]) -> list[str]:
    common = (
        first if first == second else "integer"
        for first in one
        for second in other
        if first == second or {first, second} == {"integer", "number"}
    )
    return list(dict.fromkeys(common))


def is_null(part: Part) -> bool:
    stated = {key: each for key, each in flattened(part).items() if key in CONSTRAINTS}
    return bool(stated) and all(
        each in (("type", "null"), ("type", ["null"]), ("enum", [None])) for each in stated.items()
    )


def _has_open_keys(keywords: dict[str, Any]) -> bool:
    """Whether it has schemas for keys that it does not list."""
    additional = keywords.get("additionalProperties")
    return bool(keywords.get("patternProperties")) or isinstance(additional, Part)


class _Merged:
    def __init__(self) -> None:
        self._keywords: dict[str, Any] = {}
        self._rest: list[Part] = []
        self._permitted_keys: list[Iterable[str]] = []

    def result(self) -> dict[str, Any]:
        keywords = self._keywords
        if self._permitted_keys:
            keywords["additionalProperties"] = False
            keywords["properties"] = {
                key: each
                for key, each in keywords.get("properties", {}).items()
                if all(key in keys for keys in self._permitted_keys)
            }
        return keywords | ({"allOf": self._rest} if self._rest else {})

    def add(self, stated: dict[str, Any], place: Place) -> None:
        keywords = {key: each for key, each in stated.items() if key not in ("$ref", "allOf")}
        self._add_unlisted_keys(keywords, place)
        self._add_bounds(keywords)
        if "items" in keywords and isinstance(keywords["items"], list):
            self._leave(place, _taken(keywords, "items", "additionalItems"))
        if "enum" in keywords:
            self._add_enum(_taken(keywords, "enum", "options"))
        for keyword, value in keywords.items():
            if keyword == "dependencies":
                self._add_dependencies(value, place)
            elif keyword == "anyOf":
                # Beside null alone, `anyOf` is a `oneOf` unless the other takes null too.
                is_nullable = len(value) == 2 and sum(map(_is_never_null, value)) == 1
                if is_nullable and any(map(is_null, value)):
                    self._add("oneOf", value, place)
                else:
                    self._leave(place, {keyword: value})
            else:
                self._add(keyword, value, place)

    def _leave(self, place: Place, keywords: dict[str, Any]) -> None:
        self._rest.append(Part(place, keywords))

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
                key: _both(earlier[key], each) if key in earlier else each
                for key, each in value.items()
            }
        elif keyword == "items":
            merged[keyword] = _both(merged[keyword], value)
        elif keyword == "required":
            merged[keyword] = [*merged[keyword], *value]
        elif keyword.startswith(("min", "max", "unique")):
            merged[keyword] = (min if keyword.startswith("max") else max)(merged[keyword], value)
        elif keyword != "additionalItems":  # which means nothing without a list of items
            self._leave(place, {keyword: value})

    def _add_unlisted_keys(self, keywords: dict[str, Any], place: Place) -> None:
        listed = keywords.get("properties", {})
        unlisted = _taken(keywords, "patternProperties", "additionalProperties")
        if _has_open_keys(unlisted):
            self._leave(place, {"properties": dict.fromkeys(listed, Part(place)), **unlisted})
        elif unlisted.get("additionalProperties") is False:
            self._permitted_keys.append(listed)

    def _add_bounds(self, keywords: dict[str, Any]) -> None:
        merged = self._keywords
        for (bound, flag), sign in zip(_BOUNDS.items(), (1, -1), strict=True):
            new = _taken(keywords, bound, flag)
            if bound in new:
                stated = [each for each in (_taken(merged, bound, flag), new) if each]
                merged |= max(stated, key=lambda each: (sign * each[bound], each.get(flag, False)))

    def _add_enum(self, listed: dict[str, Any]) -> None:
        if "enum" in self._keywords:
            earlier = set(map(comparable, self._keywords["enum"]))
            values = [each for each in listed["enum"] if comparable(each) in earlier]
            if len(values) >= len(earlier):
                return
            listed = {"enum": values, "options": None}  # its titles go by position
        self._keywords |= listed

    def _add_dependencies(self, dependencies: dict[str, Any], place: Place) -> None:
        merged = self._keywords.setdefault("dependencies", {})
        for key, needs in dependencies.items():
            if isinstance(needs, Part):
                self._leave(place, {"dependencies": {key: needs}})
            else:
                merged[key] = list(dict.fromkeys([*merged.get(key, ()), *needs]))


def _is_never_null(part: Part) -> bool:
    keywords = flattened(part)
    is_other_type = "type" in keywords and "null" not in stated_types(keywords)
    return is_other_type or None not in keywords.get("enum", [None])


def _both(one: Part, other: Part) -> Part:
    return one if one is other else all_of(one.place, one, other)


def _taken(keywords: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: keywords.pop(name) for name in names if name in keywords}

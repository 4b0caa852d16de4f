"""The places that a request has for a table's cells, and the columns that stand for each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import pairwise

from .._wording import squashed
from ..runtime import Document, Product
from .columns import members, resolved_schema


@dataclass(eq=False)
class Place:
    """A value, an object, a choice (`oneOf`) or one of a choice's alternatives."""

    path: tuple[str, ...]
    schema: Document
    title: str = ""
    is_required: bool = True
    is_lone: bool = False
    """Whether it is all that its alternative holds, so that its key is the alternative's name."""
    part: str | None = None
    """The key of the part that it is in, such as one asset class of several."""
    route: Mapping["Place", "Place"] = field(default_factory=dict)
    """The alternative that leads here, for each choice on the way."""
    members: list["Place"] = field(default_factory=list)
    alternatives: list["Place"] = field(default_factory=list)

    @property
    def key(self) -> str:
        return self.path[-1]

    @cached_property
    def is_value(self) -> bool:
        return not is_object(self.schema)

    @cached_property
    def has_parts(self) -> bool:
        return _has_parts(self.schema)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Squashed, the better first. A key such as `Index` is no name without its path."""
        key, title = squashed(self.key), squashed(self.title)
        is_mere_key = (self.is_lone or self.key == self.part) and not self.is_value
        if is_mere_key and (self.members or self.alternatives):
            return (title,) if self.alternatives and title else ()
        return (key, title) if title else (key,)

    def excludes(self, other: "Place") -> bool:
        return any(other.route.get(choice, way) is not way for choice, way in self.route.items())

    def inside(self) -> Iterator["Place"]:
        for member in self.members:
            yield member
            yield from member.inside()
        for alternative in self.alternatives:
            yield from alternative.inside()


def is_object(schema: Document) -> bool:
    if "oneOf" in schema and "type" not in schema:
        return all(map(is_object, schema["oneOf"]))
    return schema.get("type") == "object" or "properties" in schema


def _has_parts(schema: Document) -> bool:
    parts = schema.get("properties", {}).values()
    is_free = len(parts) > 1 and "oneOf" not in schema and not schema.get("required")
    return is_free and all(map(is_object, parts))


@cache
def attributes_of(product: Product, version: str | None = None) -> Place:
    root = Place(("Attributes",), resolved_schema(product, version)["properties"]["Attributes"])
    _grow(root)
    if version is None and product.versions:
        _name_by_record(root, product)
    return root


def _grow(place: Place, is_alternative: bool = False) -> None:
    schema = place.schema
    if place.is_value:
        return
    properties, required = schema.get("properties", {}), schema.get("required", [])
    for branch in schema.get("oneOf", ()):
        whole = branch | {
            "type": "object",
            "properties": properties | branch.get("properties", {}),
            "required": [*required, *branch.get("required", ())],
        }
        alternative = Place(place.path, whole, branch.get("title", ""), part=place.part)
        alternative.route = {**place.route, place: alternative}
        place.alternatives.append(alternative)
        _grow(alternative, is_alternative=True)
    for key, each in () if place.alternatives else properties.items():
        is_lone = is_alternative and len(properties) == 1
        title = each.get("title", "")
        repeats_title = is_lone and is_object(each) and squashed(title) == squashed(place.title)
        member = Place(
            (*place.path, key),
            each,
            "" if repeats_title else title,
            is_required=key in required or is_lone,
            is_lone=is_lone,
            part=key if place.has_parts else place.part,
            route=place.route,
        )
        place.members.append(member)
        _grow(member)


def _name_by_record(root: Place, product: Product) -> None:
    """A nameless choice within a choice is what the record has next: a category's group."""
    places = list(root.inside())
    nameless = [each for each in places if each.alternatives and not each.names]
    if not nameless:
        return
    record = resolved_schema(product, product.versions[-1])["properties"]["Attributes"]
    following = dict(pairwise(members((record,))))
    for place in nameless:
        name = following.get(place.path[-2])
        if name and all(each.key != name for each in places):
            place.title, place.names = name, (squashed(name),)


@lru_cache(maxsize=4096)
def places_named(column: str, root: Place) -> list[Place]:
    """By key or title, after any keys of the path. Of places that a request may have together,
    such as two legs, the first has the name; but each part of it has one."""
    name = squashed(column)
    ranks = {each: rank for each in _places(root) if (rank := _rank(name, each)) is not None}
    if exact := [e for e in ranks if e.is_value and name == squashed("".join(e.path))]:
        return exact  # as in a flattened request, where a choice at that path would go on
    found: list[Place] = []
    for place in sorted(ranks, key=ranks.__getitem__):
        if all(place.excludes(each) or _are_apart(place, each) for each in found):
            found.append(place)
    return found


def _are_apart(place: Place, other: Place) -> bool:
    return None not in (place.part, other.part) and place.part != other.part


@cache
def _places(root: Place) -> list[Place]:
    return list(root.inside())


def _rank(name: str, place: Place) -> tuple[int, bool] | None:
    for rank, own in enumerate((squashed(place.key), *place.names)):
        is_named = name.endswith(own) and (name != own or own in place.names)
        if own and is_named and _is_made_of(name.removesuffix(own), place.path[:-1]):
            return rank, not place.is_value
    return None


def _is_made_of(prefix: str, keys: Sequence[str]) -> bool:
    return not prefix or any(
        prefix.startswith(squashed(key))
        and _is_made_of(prefix.removeprefix(squashed(key)), keys[at + 1 :])
        for at, key in enumerate(keys)
    )

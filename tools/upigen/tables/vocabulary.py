"""The names that a package's requests have for their attributes."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property

from .._wording import squashed
from ..runtime import UPI_LEVEL, Catalogue, Document

_SEVERAL_WORDS = re.compile(r"[a-z].*[A-Z]")


@dataclass
class Attribute:
    key: str
    asset_classes: set[str] = field(default_factory=set)
    lists: dict[int, list[object]] = field(default_factory=dict)
    """Its lists of values, by their identity: products share those of code sets."""

    def takes(self, text: str) -> bool:
        """Whether some product lists the text as its value; where none lists any, a number."""
        return squashed(text) in self._values if self._values else text.lstrip("-").isdecimal()

    @cached_property
    def _values(self) -> set[str]:
        return {squashed(str(value)) for values in self.lists.values() for value in values}


@dataclass
class Vocabulary:
    """Names are squashed. One of a single word, such as `Category`, is left to the user."""

    attributes: dict[str, Attribute] = field(default_factory=dict)
    """By key and title: values, and choices whose alternatives are values in all but form."""
    objects: set[str] = field(default_factory=set)

    def has_path(self, name: str) -> bool:
        """Whether it is an attribute's name, after the keys of any objects."""
        return name in self.attributes or any(
            name[:end] in self.objects and self.has_path(name[end:])
            for end in range(1, min(len(name), self._longest_object + 1))
        )

    @cached_property
    def _longest_object(self) -> int:
        return max(map(len, self.objects), default=0)


@cache
def vocabulary(catalogue: Catalogue, level: str = UPI_LEVEL) -> Vocabulary:
    found = Vocabulary(objects={"attributes"})
    for product in catalogue.products:
        if product.level == level and product.has_request:
            schema = product.schema(None)
            code_sets = schema.get("definitions", {})
            _gather(schema["properties"].get("Attributes", {}), code_sets, product.kind[0], found)
    return found


def _gather(schema: Document, code_sets: Document, asset_class: str, found: Vocabulary) -> None:
    for branch in schema.get("oneOf", ()):
        _gather(branch, code_sets, asset_class, found)
    for key, each in schema.get("properties", {}).items():
        title = each.get("title", "")
        if each.get("type") == "object":
            found.objects.update((squashed(key), squashed(title) or squashed(key)))
            _gather(each, code_sets, asset_class, found)
            keys = [[*branch.get("properties", ())] for branch in each.get("oneOf", ())]
            if not keys or any(len(one) != 1 for one in keys):
                continue
            values: list[object] = [one[0] for one in keys]
            key = title.replace(" ", "") if key.isupper() else key
        else:
            listing = code_sets.get(each.get("$ref", "").rpartition("/")[2], each)
            values = listing.get("enum", [])
        if _SEVERAL_WORDS.search(key):
            for name in {squashed(key), squashed(title)} - {""}:
                attribute = found.attributes.get(name) or Attribute(key)
                found.attributes[name] = attribute
                attribute.asset_classes.add(asset_class)
                attribute.lists[id(values)] = values

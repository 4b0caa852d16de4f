"""The names that a package's requests have for their attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from .._wording import squashed
from .._words import listed_name
from ..runtime import UPI_LEVEL, Catalogue
from .template_tree import TemplateNode, template_root

_SEVERAL_WORDS = re.compile(r"[a-z].*[A-Z]")


@dataclass
class KnownAttribute:
    """An attribute of any product's request, with its asset classes and its values."""

    key: str
    asset_classes: set[str] = field(default_factory=set)
    value_lists: dict[int, Sequence[object]] = field(default_factory=dict)
    """Its lists of values by `id`, so that a code set that products share is kept once."""

    def accepts(self, text: str) -> bool:
        """Whether some product lists the text as a value. If none has a list, a number passes."""
        return squashed(text) in self._values if self._values else text.lstrip("-").isdecimal()

    @cached_property
    def _values(self) -> set[str]:
        values = [value for values in self.value_lists.values() for value in values]
        return {
            squashed(str(text)) for value in values for text in (value, listed_name(value) or value)
        }


@dataclass
class Vocabulary:
    """The squashed names of all attributes, and of the objects that hold them.

    An attribute's name of one word, such as `Category`, is left free for the user's own columns.
    """

    attributes: dict[str, KnownAttribute] = field(default_factory=dict)
    """The values, and the choices that a table writes as values, by key and by title."""
    objects: set[str] = field(default_factory=set)

    def has_path(self, name: str) -> bool:
        """Whether this is an attribute's name, which may follow the keys of objects."""
        return name in self.attributes or any(
            name[:end] in self.objects and self.has_path(name[end:])
            for end in range(1, min(len(name), self._longest_object + 1))
        )

    @cached_property
    def _longest_object(self) -> int:
        return max(map(len, self.objects), default=0)


@cache
def vocabulary(catalogue: Catalogue, level: str = UPI_LEVEL) -> Vocabulary:
    names = Vocabulary(objects={"attributes"})
    for product in catalogue.products:
        if product.level == level and product.has_request:
            for node in template_root(product, None).descendants():
                if node.path[0] == "Attributes" and len(node.path) > 1:
                    _add_names(names, node, product.kind[0])
    return names


def _add_names(names: Vocabulary, node: TemplateNode, asset_class: str) -> None:
    key, values = node.key, node.values
    if not node.is_value:
        names.objects.update((squashed(key), squashed(node.title) or squashed(key)))
        alternatives = node.alternatives
        if not alternatives or any(len(branch.members) != 1 for branch in alternatives):
            return
        # Each alternative is a single key, which a table writes as if it were a value.
        values = [branch.members[0].key for branch in alternatives]
        key = node.title.replace(" ", "") if key.isupper() else key
    if _SEVERAL_WORDS.search(key):
        for name in {squashed(key), squashed(node.title)} - {""}:
            attribute = names.attributes.setdefault(name, KnownAttribute(key))
            attribute.asset_classes.add(asset_class)
            attribute.value_lists[id(values)] = values

"""The names that a package's requests have for their attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from .._wording import squashed
from ..runtime import UPI_LEVEL, Catalogue
from .template_tree import TemplateNode, template_tree

_SEVERAL_WORDS = re.compile(r"[a-z].*[A-Z]")


@dataclass
class Attribute:
    key: str
    asset_classes: set[str] = field(default_factory=set)
    lists: dict[int, Sequence[object]] = field(default_factory=dict)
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
    names = Vocabulary(objects={"attributes"})
    for product in catalogue.products:
        if product.level == level and product.has_request:
            for node in template_tree(product, None).descendants():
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
            attribute = names.attributes.setdefault(name, Attribute(key))
            attribute.asset_classes.add(asset_class)
            attribute.lists[id(values)] = values

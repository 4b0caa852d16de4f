"""Decides which classes leave their products' modules for one that many products share.

Such a module is named for the key that its classes stand under: `cfi`, `base_product`. A product
whose template differs from the others' there keeps its own classes, under the same public names.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .._wording import squashed
from . import names
from .classes import Definition, ProductModule, Values

_FEWEST_USERS = 4
_FEWEST_COPIES_SAVED = 25
_VALUES_AS_LONG_AS_A_CLASS = 15


class Member(NamedTuple):
    identity: str
    name: str
    size: int
    """In classes."""


class Part(NamedTuple):
    """All the definitions that the value of one key needs, in order of use."""

    subject: str
    members: tuple[Member, ...]


Homes = dict[str, str]
"""The subject of each shared definition, by its identity, in order of use."""


def parts_of(module: ProductModule) -> list[Part]:
    nested = (each.parts for each in module.nested)
    distinct = dict.fromkeys(
        (key, tuple(definitions))
        for parts in (*module.parts, *nested)
        for key, definitions in parts.items()
    )
    parts = (_part(key, definitions) for key, definitions in distinct)
    return [part for part in dict.fromkeys(parts) if part.subject and part.members]


@lru_cache(maxsize=4096)
def _part(key: str, definitions: tuple[Definition, ...]) -> Part:
    closure = dict.fromkeys(each for definition in definitions for each in definition.closure)
    members = (Member(each.identity, each.name, _size(each)) for each in closure)
    # A title parts the same words better than a key: "Place of Settlement", PlaceofSettlement.
    titled = definitions[0].name
    return Part(
        names.subject_module(titled if squashed(titled) == squashed(key) else key), tuple(members)
    )


def _size(definition: Definition) -> int:
    if isinstance(definition.content, Values):
        return len(definition.content.values) // _VALUES_AS_LONG_AS_A_CLASS
    return 1


def shared_homes(products: Iterable[Iterable[Part]]) -> Homes:
    """Takes the parts that save the most copies first, so that a tree is not split up."""
    users = Counter(part for parts in products for part in parts)
    homes: Homes = {}
    taken: dict[str, set[str]] = {}

    def copies_saved(part: Part) -> int:
        size = sum(each.size for each in part.members if each.identity not in homes)
        return size * (users[part] - 1) if users[part] >= _FEWEST_USERS else 0

    for part in sorted(users, key=lambda part: (-copies_saved(part), part)):
        if copies_saved(part) >= _FEWEST_COPIES_SAVED and _can_join(part, homes, taken):
            for member in part.members:
                if member.identity not in homes:
                    homes[member.identity] = part.subject
                    taken.setdefault(part.subject, set()).add(member.name)
    return homes


def _can_join(part: Part, homes: Homes, taken: dict[str, set[str]]) -> bool:
    """Each class must get its plain name, and no two modules may import each other."""
    new = [each.name for each in part.members if each.identity not in homes]
    order = [*taken, part.subject]
    later = set(order[order.index(part.subject) :]) - {part.subject}
    return len(set(new) - taken.get(part.subject, set())) == len(new) and not later & {
        homes.get(each.identity) for each in part.members
    }

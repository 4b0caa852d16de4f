"""Decides which classes move from product modules into a module that many products share.

A shared module is named for its subject, which is the key that its classes appear under, such as
`cfi` or `base_product`. If a product's template differs from the others under that key, the product
keeps its own classes, with the same public names.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .._wording import squashed
from . import names
from .classes import Definition, ProductModule, Values

_MIN_USERS = 4
_MIN_COPIES_SAVED = 25
_VALUES_PER_CLASS = 15


class GroupMember(NamedTuple):
    """A class or a list of values in a group."""

    identity: str
    name: str
    size: int
    """Roughly how much code it is, with one class as the unit."""


class ClassGroup(NamedTuple):
    """All the definitions that the value of one key needs, each before its first use."""

    subject: str
    members: tuple[GroupMember, ...]


SharedModules = dict[str, str]
"""Maps each shared definition's identity to its module's subject. A definition comes before those
that refer to it."""


def class_groups(module: ProductModule) -> list[ClassGroup]:
    nested = (definition.children for definition in module.nested)
    distinct = dict.fromkeys(
        (key, tuple(definitions))
        for children in (*module.children, *nested)
        for key, definitions in children.items()
    )
    groups = (_class_group(key, definitions) for key, definitions in distinct)
    return [group for group in dict.fromkeys(groups) if group.subject and group.members]


@lru_cache(maxsize=4096)
def _class_group(key: str, definitions: tuple[Definition, ...]) -> ClassGroup:
    closure = dict.fromkeys(needed for definition in definitions for needed in definition.closure)
    members = (GroupMember(needed.identity, needed.name, _size(needed)) for needed in closure)
    # A title separates its words better than a key: "Place of Settlement", PlaceofSettlement.
    title = definitions[0].name
    return ClassGroup(
        names.subject_module(title if squashed(title) == squashed(key) else key), tuple(members)
    )


def _size(definition: Definition) -> int:
    if isinstance(definition.content, Values):
        return len(definition.content.values) // _VALUES_PER_CLASS
    return 1


def assign_shared_modules(products: Iterable[Iterable[ClassGroup]]) -> SharedModules:
    """Chooses the definitions to share, and the subject of each.

    The groups that save the most copies go first, so that a tree of classes is not split up.
    """
    users = Counter(group for groups in products for group in groups)
    shared: SharedModules = {}
    names_by_subject: dict[str, set[str]] = {}

    def copies_saved(group: ClassGroup) -> int:
        size = sum(member.size for member in group.members if member.identity not in shared)
        return size * (users[group] - 1) if users[group] >= _MIN_USERS else 0

    for group in sorted(users, key=lambda group: (-copies_saved(group), group)):
        if copies_saved(group) >= _MIN_COPIES_SAVED and _can_share(group, shared, names_by_subject):
            for member in group.members:
                if member.identity not in shared:
                    shared[member.identity] = group.subject
                    names_by_subject.setdefault(group.subject, set()).add(member.name)
    return shared


def _can_share(
    group: ClassGroup, shared: SharedModules, names_by_subject: dict[str, set[str]]
) -> bool:
    """Whether each class would keep its name, and no two modules would import each other."""
    new = [member.name for member in group.members if member.identity not in shared]
    order = [*names_by_subject, group.subject]
    later = set(order[order.index(group.subject) :]) - {group.subject}
    return len(set(new) - names_by_subject.get(group.subject, set())) == len(new) and not later & {
        shared.get(member.identity) for member in group.members
    }

"""Flattens a template's attributes into slots, under the names that rules use.

A name is an attribute's key, preceded by as many of the enclosing keys as make it unambiguous. A
*choice* is an object that has one of several keys. In a name, `*` stands for the chosen key, and a
name that ends in `*` has that key as its value.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

from ..nodes import Node, Scalar

CHOICE = "*"

Path = tuple[str, ...]
Kind = Literal["value", "key", "object"]


class Leaf(NamedTuple):
    """One occurrence of an attribute, in one `oneOf` alternative of the template."""

    path: Path
    general_path: tuple[str | None, ...]
    """The path with None for each key that is a choice."""
    kind: Kind
    node: Node
    parent: Node


@dataclass(frozen=True, slots=True, eq=False)
class Slot:
    """One attribute with all its occurrences, of which a document fills at most one."""

    name: str
    leaves: tuple[Leaf, ...]
    is_required: bool
    """Whether every document has the attribute."""

    @property
    def kind(self) -> Kind:
        return self.leaves[0].kind

    @property
    def path(self) -> Path:
        return self.leaves[0].path

    @property
    def general_path(self) -> tuple[str | None, ...]:
        """The path, with None where the leaves differ and, for a chosen key, at the end."""
        columns = zip(*(leaf.path for leaf in self.leaves), strict=True)
        path = tuple(keys[0] if len(set(keys)) == 1 else None for keys in columns)
        return (*path[:-1], None) if self.kind == "key" else path

    @property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(dict.fromkeys(leaf.node for leaf in self.leaves))

    @property
    def values(self) -> tuple[Scalar, ...] | None:
        """The permitted values, or None if they cannot be listed."""
        if any(node.enum is None for node in self.nodes):
            return None
        return tuple(dict.fromkeys(value for node in self.nodes for value in node.enum or ()))


class Slots:
    """Finds a template's slots by name. Iterating yields those of values and of empty objects."""

    def __init__(self, *sections: Node, choices: bool = True) -> None:
        """Several sections are versions of one section. Without `choices`, no key is a choice."""
        self.sections = sections
        self._by_key: dict[str, list[Leaf]] = defaultdict(list)
        self._matches: dict[str, list[Slot]] = {}
        self._matching_leaves = cache(self._find_leaves)
        self._made: dict[tuple[int, ...], Slot] = {}
        terminals: dict[object, list[Leaf]] = defaultdict(list)
        for leaf in (leaf for section in sections for leaf in _leaves(section, (), (), choices)):
            self._by_key[CHOICE if leaf.kind == "key" else leaf.path[-1]].append(leaf)
            if leaf.kind == "value" or (leaf.kind == "object" and _is_empty(leaf.node)):
                terminals[leaf.kind, leaf.general_path[:-1], leaf.path[-1]].append(leaf)
        self._terminals = list(terminals.values())
        self._slots: list[Slot] | None = None

    def __iter__(self) -> Iterator[Slot]:
        if self._slots is None:
            self._slots = [self._slot(leaves) for leaves in self._terminals]
        return iter(self._slots)

    def __getitem__(self, name: str) -> Slot:
        return self.matches(name)[0]

    def get(self, name: str) -> Slot | None:
        matches = self.matches(name)
        return matches[0] if len(matches) == 1 else None

    def matches(self, name: str) -> list[Slot]:
        """Returns the slots that the name may mean, which are several if it is ambiguous."""
        if name not in self._matches:
            self._matches[name] = [self._slot(leaves) for leaves in self._matching_leaves(name)]
        return self._matches[name]

    def is_also_an_object(self, slot: Slot) -> bool:
        """Whether another alternative has an object where this slot has a value."""
        paths = {leaf.path for leaf in slot.leaves if leaf.kind == "value"}
        same_key = self._by_key[slot.path[-1]]
        return any(leaf.kind == "object" and leaf.path in paths for leaf in same_key)

    def _find_leaves(self, name: str) -> list[list[Leaf]]:
        """Returns the leaves that the name matches, with one group for each slot."""
        *above, key = [name] if name in self._by_key else name.split(".")
        leaves = [
            leaf
            for leaf in self._by_key.get(key, ())
            if not above or _is_below(above, leaf, len(leaf.path) - 1, key == CHOICE)
        ]
        groups: dict[object, list[Leaf]] = defaultdict(list)
        for leaf in [leaf for leaf in leaves if leaf.kind != "object"] or leaves:
            groups[leaf.general_path[:-1]].append(leaf)
        full_matches = [group for group in groups.values() if len(group[0].path) == len(above) + 1]
        return full_matches if len(full_matches) == 1 else list(groups.values())

    def _slot(self, leaves: list[Leaf]) -> Slot:
        key = tuple(map(id, leaves))
        if key not in self._made:
            self._made[key] = self._make_slot(leaves)
        return self._made[key]

    def _make_slot(self, leaves: list[Leaf]) -> Slot:
        """Makes a slot, and names it by the shortest unambiguous suffix of its path."""
        path = Slot("", tuple(leaves), False).general_path
        suffixes = (dotted_name(path[start:]) for start in reversed(range(len(path))))
        name = next(
            (suffix for suffix in suffixes if self._matching_leaves(suffix) == [leaves]),
            dotted_name(path),
        )
        paths = {leaf.path for leaf in leaves}
        always = all(_is_required(section, paths, leaves[0].kind) for section in self.sections)
        return Slot(name, tuple(leaves), always)


def dotted_name(path: Iterable[str | None]) -> str:
    return ".".join(CHOICE if key is None else key for key in path)


def _is_choice(node: Node) -> bool:
    """Whether every alternative of the object has a single key, whose value is an object."""
    return all(
        len(branch.properties) == 1 and all(child.is_object for child in branch.properties.values())
        for branch in node.alternatives
    )


def _key_node(key: str, child: Node) -> Node:
    return Node(child.place, ("string",), enum=(key,))


def _is_empty(node: Node) -> bool:
    return not any(branch.properties for branch in node.alternatives)


def _leaves(
    node: Node, path: Path, general_path: tuple[str | None, ...], choices: bool
) -> Iterator[Leaf]:
    has_choice = choices and _is_choice(node)
    for branch in node.alternatives:
        for key, child in branch.properties.items():
            here, general_here = (*path, key), (*general_path, None if has_choice else key)
            if has_choice:
                yield Leaf(here, general_here, "key", _key_node(key, child), branch)
            yield Leaf(here, general_here, "object" if child.is_object else "value", child, branch)
            if child.is_object:
                yield from _leaves(child, here, general_here, choices)


def _is_below(names: Sequence[str], leaf: Leaf, end: int, must_adjoin: bool) -> bool:
    """Whether the names occur in order among the first `end` keys of the leaf's path.

    Keys may be skipped between names, but not directly before a `*`.
    """
    if not names:
        return True
    *above, name = names
    return any(
        (leaf.general_path[index] is None if name == CHOICE else leaf.path[index] == name)
        and _is_below(above, leaf, index, name == CHOICE)
        for index in range(max(end - 1, 0) if must_adjoin else 0, end)
    )


def _is_required(node: Node, paths: Iterable[Path], kind: Kind) -> bool:
    """Whether every alternative of the node requires one of the paths."""
    below: dict[str, list[Path]] = defaultdict(list)
    for path in paths:
        below[path[0]].append(path[1:])

    def has(child: Node, rest: list[Path]) -> bool:
        if rest == [()]:
            return child.is_object == (kind != "value") and not child.nullable
        return child.is_object and not child.nullable and _is_required(child, rest, kind)

    return all(
        any(
            has(branch.properties[key], below[key])
            for key in branch.required
            if key in below and key in branch.properties
        )
        for branch in node.alternatives
    )

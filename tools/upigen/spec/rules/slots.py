"""A template's attributes without their nesting, under the names that rules use."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..nodes import Node, Scalar

_Leaves = dict[tuple[str, ...], tuple[tuple[Node, ...], bool]]


@dataclass(frozen=True, slots=True)
class Slot:
    name: str
    """Its key, or its dotted path where the key alone is ambiguous."""
    path: tuple[str, ...]
    nodes: tuple[Node, ...]
    """One for each alternative that has it."""
    always: bool

    @property
    def values(self) -> tuple[Scalar, ...] | None:
        """None if they cannot be listed."""
        if any(node.enum is None for node in self.nodes):
            return None
        return tuple(dict.fromkeys(value for node in self.nodes for value in node.enum or ()))


class Slots:
    def __init__(self, section: Node) -> None:
        leaves = _leaves(section)
        uses = Counter(path[-1] for path in leaves)
        self._slots = [
            Slot(path[-1] if uses[path[-1]] == 1 else ".".join(path), path, nodes, always)
            for path, (nodes, always) in leaves.items()
        ]
        self._by_name = {
            name: slot for slot in self._slots for name in (slot.name, ".".join(slot.path))
        }

    def __iter__(self) -> Iterator[Slot]:
        return iter(self._slots)

    def __getitem__(self, name: str) -> Slot:
        return self._by_name[name]

    def get(self, name: str) -> Slot | None:
        return self._by_name.get(name)


def _leaves(node: Node) -> _Leaves:
    each_branch = [_object_leaves(branch) for branch in node.alternatives]
    return {
        path: (
            tuple(each for leaves in each_branch if path in leaves for each in leaves[path][0]),
            all(path in leaves and leaves[path][1] for leaves in each_branch),
        )
        for path in dict.fromkeys(path for leaves in each_branch for path in leaves)
    }


def _object_leaves(node: Node) -> _Leaves:
    leaves: _Leaves = {}
    for key, child in node.properties.items():
        below = _leaves(child) or {(): ((child,), True)}
        for path, (nodes, always) in below.items():
            leaves[(key, *path)] = nodes, always and key in node.required
    return leaves

"""Lists the combinations in which a document can have some attributes.

A `oneOf` alternative can tie attributes together, such as an underlier's source and the form of its
identifier. The domains of the single attributes do not show that.
"""

from collections.abc import Iterable, Iterator
from itertools import product

from ..nodes import Node
from .domains import Domain, Scope
from .slots import Leaf, Path, Slot, Slots

_Shape = tuple[tuple[str, Node], ...]
"""One combination: the name and the schema of each attribute that is present."""
_NamedLeaves = list[tuple[str, Leaf]]


def possible_scopes(slots: Slots, wanted: Iterable[Slot]) -> Iterator[Scope]:
    """Yields a scope for each combination of the wanted slots that the template permits."""
    by_name = {slot.name: slot for slot in wanted}
    if len(by_name) < 2:
        yield {name: Domain.of(slot) for name, slot in by_name.items()}
        return
    leaves = [(name, leaf) for name, slot in by_name.items() for leaf in slot.leaves]
    absent = dict.fromkeys(by_name, Domain(may_be_absent=True))
    for section in slots.sections:
        for shape in dict.fromkeys(_shapes(section, (), leaves)):
            yield absent | {name: Domain.of_nodes((node,), node.nullable) for name, node in shape}


def _shapes(node: Node, path: Path, wanted: _NamedLeaves) -> Iterator[_Shape]:
    depth = len(path)
    for branch in node.alternatives:
        options: dict[str, list[_Shape | None]] = {}
        for key, child in branch.properties.items():
            if within := [(name, leaf) for name, leaf in wanted if leaf.path[depth] == key]:
                here = tuple(
                    (name, leaf.node)
                    for name, leaf in within
                    if len(leaf.path) == depth + 1 and leaf.parent is branch
                )
                deeper = [(name, leaf) for name, leaf in within if len(leaf.path) > depth + 1]
                below = _shapes(child, (*path, key), deeper) if deeper and child.is_object else [()]
                options[key] = [here + shape for shape in dict.fromkeys(below)]
                if key not in branch.required or child.nullable:
                    options[key].append(None)  # the key is absent
        for chosen in product(*options.values()):
            present = {key for key, shape in zip(options, chosen, strict=True) if shape is not None}
            needed = {
                dependency for key in present for dependency in branch.dependencies.get(key, ())
            }
            if needed & options.keys() <= present:
                yield tuple(pair for shape in chosen for pair in shape or ())

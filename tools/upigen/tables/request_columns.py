"""Finds the nodes of a request template that a table's column names."""

from collections.abc import Sequence
from functools import cache, lru_cache

from .._wording import squashed
from .template_tree import TemplateNode


@lru_cache(maxsize=4096)
def nodes_named(column: str, root: TemplateNode) -> list[TemplateNode]:
    """The nodes that a column names by key or title, which may follow any keys of the path.

    If a request can have several of them together, such as two legs, only the first counts.
    Each part of a request has its own first.
    """
    name = squashed(column)
    ranks = {node: rank for node in _nodes(root) if (rank := _rank(name, node)) is not None}
    # A flattened request gives a value's whole path. For a choice at that path, it would go on.
    if exact := [node for node in ranks if node.is_value and name == squashed("".join(node.path))]:
        return exact
    named: list[TemplateNode] = []
    for node in sorted(ranks, key=ranks.__getitem__):
        if all(_are_exclusive(node, better) or _parts_differ(node, better) for better in named):
            named.append(node)
    return named


def _are_exclusive(first: TemplateNode, second: TemplateNode) -> bool:
    """Whether the nodes are in different alternatives of one choice."""
    return any(
        second.choices_made.get(choice, alternative) is not alternative
        for choice, alternative in first.choices_made.items()
    )


def _parts_differ(first: TemplateNode, second: TemplateNode) -> bool:
    return None not in (first.part, second.part) and first.part != second.part


@cache
def _nodes(root: TemplateNode) -> list[TemplateNode]:
    return list(root.descendants())


@cache
def _bare_names(node: TemplateNode) -> tuple[str, ...]:
    """The squashed names that need no path, best first. A key such as `Index` needs its path."""
    key, title = squashed(node.key), squashed(node.column_title)
    key_needs_path = node.is_sole_member or node.key == node.part
    if key_needs_path and (node.members or node.alternatives):
        return (title,) if node.alternatives and title else ()
    return (key, title) if title else (key,)


def _rank(name: str, node: TemplateNode) -> tuple[int, bool] | None:
    """How well a squashed column name fits a node. Lower is better, and None is no fit."""
    bare_names = _bare_names(node)
    for rank, ending in enumerate((squashed(node.key), *bare_names)):
        is_named = name.endswith(ending) and (name != ending or ending in bare_names)
        if ending and is_named and _is_made_of(name.removesuffix(ending), node.path[:-1]):
            return rank, not node.is_value
    return None


def _is_made_of(prefix: str, keys: Sequence[str]) -> bool:
    """Whether the prefix consists of some of the keys, in their order."""
    return not prefix or any(
        prefix.startswith(squashed(key))
        and _is_made_of(prefix.removeprefix(squashed(key)), keys[index + 1 :])
        for index, key in enumerate(keys)
    )

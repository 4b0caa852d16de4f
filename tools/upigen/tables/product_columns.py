"""The usual columns of a product's requests in a table, and which of them a request needs."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache

from .._wording import squashed
from ..runtime import Product
from .request_columns import nodes_named
from .template_tree import TemplateNode, attributes_of

Sources = Mapping[TemplateNode, str]
"""The name of the column that fills each node."""


@cache
def columns_of(product: Product) -> dict[str, list[TemplateNode]]:
    """The nodes that each column fills, in the template's order."""
    columns: dict[str, list[TemplateNode]] = {}
    for node, name in column_by_node(product).items():
        columns.setdefault(name, []).append(node)
    return columns


@cache
def column_by_node(product: Product) -> Sources:
    """The shortest clear column name of each value, and of each choice that a cell must make."""
    root = attributes_of(product)
    return {
        node: next(
            (name for name in _possible_names(node) if node in nodes_named(name, root)),
            "_".join(node.path),
        )
        for node in (root, *root.descendants())
        if node.is_value or any(map(choice_cell, node.alternatives)) or is_flag(node)
    }


def _possible_names(node: TemplateNode) -> Iterator[str]:
    prefix = f"{node.part}_" if node.part and node.part != node.key else ""
    key, title = node.key, node.column_title.replace(" ", "")
    is_key_a_value = node.is_sole_member and not node.is_value  # as NRGY is
    yield from (
        prefix + name for name in ((title, key) if is_key_a_value else (key, title)) if name
    )
    for start in reversed(range(len(node.path) - 1)):
        yield "_".join(node.path[start:])


def is_flag(node: TemplateNode) -> bool:
    """Whether it is an optional object without members, which a cell switches on."""
    return not (node.members or node.alternatives or node.is_required or node.is_sole_member)


def choice_cell(alternative: TemplateNode) -> str:
    """The cell that picks an alternative, or "" if the cells of its members show it."""
    if len(alternative.members) != 1:
        return ""
    (member,) = alternative.members
    if member.is_value:
        return alternative.title or member.key
    return "" if squashed(member.key) == squashed(member.column_title) else member.key


def lacking_nodes(
    node: TemplateNode,
    sources: Sources,
    may_choose: Callable[[TemplateNode, TemplateNode], bool],
) -> list[TemplateNode]:
    """The fewest further nodes that need a column before a row can fill this node.

    `may_choose` says whether the cells that never vary allow an alternative of a choice.
    """
    if node.is_value:
        return [] if node in sources or len(node.values) == 1 else [node]
    needs_a_part = node.has_parts and node.json_schema.get("minProperties")
    if needs_a_part and not _columns_within(node, sources):
        return [node]
    if not node.alternatives:
        needed = (
            member
            for member in node.members
            if member.is_required or member.is_sole_member or _has_own_source(member, sources)
        )
        return [found for member in needed for found in lacking_nodes(member, sources, may_choose)]
    possible = [
        branch
        for branch in node.alternatives
        if node in sources or _columns_within(branch, sources)
    ]
    possible = [branch for branch in possible if may_choose(node, branch)] or possible
    if not possible and node not in sources and any(map(choice_cell, node.alternatives)):
        return [node]
    rivals = [] if node in sources else possible
    gaps = (
        lacking_nodes(branch, sources, may_choose) or _deciding_nodes(branch, rivals, sources)
        for branch in possible or node.alternatives
    )
    return min(gaps, key=len)


def _columns_within(node: TemplateNode, sources: Sources) -> set[str]:
    return {sources[member] for member in (node, *node.descendants()) if member in sources}


def _has_own_source(member: TemplateNode, sources: Sources) -> bool:
    """Whether an optional member has a column that fills nothing outside it."""
    inside = {member, *member.descendants()}
    others = {name for node, name in sources.items() if node not in inside}
    return bool(_columns_within(member, sources) - others)


def _deciding_nodes(
    alternative: TemplateNode, rivals: Collection[TemplateNode], sources: Sources
) -> list[TemplateNode]:
    """The members that alone tell an alternative from a rival, such as an identifier's source."""
    columns = _columns_within(alternative, sources)
    if any(
        member.values or not member.is_value for member in alternative.members if member in sources
    ):
        return []
    return [
        member
        for member in alternative.members
        if member.values and member not in sources
        if any(
            other.key == member.key and other.values != member.values
            for rival in rivals
            if _columns_within(rival, sources) == columns
            for other in rival.members
        )
    ]

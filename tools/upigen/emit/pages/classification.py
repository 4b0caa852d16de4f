"""Shows a classification, such as a commodity's, as one tree.

A classification is a set of nested choices that only name things.
"""

import json
from collections.abc import Iterator

from ..._wording import readable
from ...spec import Node
from ..rendering import code, markdown
from .limits import value_name
from .markup import paragraphs, sentence_case


def is_classification(node: Node) -> bool:
    return _is_level(node) and any(_choice(branch)[1].one_of for branch in node.one_of)


def _is_level(node: Node) -> bool:
    return bool(node.one_of) and _is_plain(node) and all(map(_is_class, node.one_of))


def _is_class(branch: Node) -> bool:
    if len(branch.properties) != 1 or not _is_plain(branch):
        return False
    below = _choice(branch)[1]
    if below.one_of:
        return _is_level(below)
    leaves = below.properties.values()
    return (
        _is_plain(below)
        and len(leaves) < 2
        and all(leaf.enum and not leaf.nullable for leaf in leaves)
    )


def _is_plain(node: Node) -> bool:
    """Whether the tree can show everything that the template says about this object."""
    is_fixed = bool(node.one_of) or (node.closed and len(node.required) == len(node.properties))
    return node.is_object and is_fixed and not (node.limits or node.schema or node.nullable)


def _choice(branch: Node) -> tuple[str, Node]:
    return next(iter(branch.properties.items()))


def tree(node: Node) -> str:
    example = code(json.dumps(_first_choices(node), ensure_ascii=False))
    return paragraphs(
        f"Choose one at each level, down to the last, and nest the choices: {example}. "
        "A choice with nothing below it holds `{}`.",
        '<div class="tree" markdown>',
        "\n".join(_items(node, "")),
        "</div>",
    )


def _first_choices(node: Node) -> object:
    if node.enum:
        return node.enum[0]
    return {key: _first_choices(child) for key, child in node.alternatives[0].properties.items()}


def _items(node: Node, indent: str) -> Iterator[str]:
    for branch in node.one_of:
        key, below = _choice(branch)
        yield _item(indent, key, branch.title)
        yield from _items(below, indent + "    ")
        for leaf in below.properties.values():
            for value in leaf.enum or ():
                name = value_name(leaf, value) or leaf.meanings.get(value, "")
                yield _item(indent + "    ", value, name)


def _item(indent: str, value: object, title: str) -> str:
    name = title.removesuffix(f"[{value}]").strip()
    name = sentence_case(readable(name)) if " " not in name else name
    return f"{indent}- {code(value)} {markdown(name) if name != value else ''}".rstrip()

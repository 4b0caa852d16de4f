"""Choices within choices that only name things, such as a commodity's class, as one tree."""

import json
from collections.abc import Iterator

from ...spec import Node
from ..rendering import code, markdown
from .markup import paragraphs, readable, sentence_case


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
    last = below.properties.values()
    return _is_plain(below) and len(last) < 2 and all(n.enum and not n.nullable for n in last)


def _is_plain(node: Node) -> bool:
    """Whether the tree leaves nothing unsaid of this object."""
    is_fixed = bool(node.one_of) or (node.closed and len(node.required) == len(node.properties))
    return node.is_object and is_fixed and not (node.limits or node.schema or node.nullable)


def _choice(branch: Node) -> tuple[str, Node]:
    return next(iter(branch.properties.items()))


def tree(node: Node) -> str:
    example = code(json.dumps(_first(node), ensure_ascii=False))
    return paragraphs(
        f"Choose one at each level, down to the last, and nest the choices: {example}. "
        "A choice with nothing below it holds `{}`.",
        '<div class="tree" markdown>',
        "\n".join(_items(node, "")),
        "</div>",
    )


def _first(node: Node) -> object:
    if node.enum:
        return node.enum[0]
    return {key: _first(each) for key, each in node.alternatives[0].properties.items()}


def _items(node: Node, indent: str) -> Iterator[str]:
    for branch in node.one_of:
        key, below = _choice(branch)
        yield _item(indent, key, branch.title)
        yield from _items(below, indent + "    ")
        for last in below.properties.values():
            for value in last.enum or ():
                name = last.labels.get(value) or last.meanings.get(value, "")
                yield _item(indent + "    ", value, name)


def _item(indent: str, value: object, title: str) -> str:
    name = title.removesuffix(f"[{value}]").strip()
    name = sentence_case(readable(name)) if " " not in name else name
    return f"{indent}- {code(value)} {markdown(name) if name != value else ''}".rstrip()

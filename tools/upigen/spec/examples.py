"""Reads worked examples: requests, with the products that DSB's rules give for them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .model import Example, ProductSpec
from .nodes import Node
from .part_reader import read_json
from .problems import Place, Problems
from .scalars import permits
from .snapshot import Snapshot

_SHAPE = 'Each entry of "examples" needs a "title", a "request" object and a "product" object.'


def read_examples(
    folder: Path, product: ProductSpec, snapshot: Snapshot, problems: Problems
) -> Iterator[Example]:
    """Yields the examples that fit the request template. Conformance tests check their results."""
    path = folder / f"{product.label}.json"
    content = read_json(path, snapshot, problems) if snapshot.is_file(path) else None
    if content is None:
        return
    entries = content.get("examples")
    entries = entries if isinstance(entries, list) else [None]
    for index, entry in enumerate(entries):
        match entry:
            case {"title": str(title), "request": dict(request), "product": dict(result)}:
                if product.request and fits(product.request.root, request):
                    yield Example(title, request, result, entry.get("underlying"))
            case _:
                problems.add(Place(str(path)) / "examples" / index, _SHAPE)


def fits(node: Node, value: Any) -> bool:
    """Whether the node knows the keys and values. That detects an example for another release."""
    if node.is_opaque or value is None:
        return node.is_opaque or node.nullable
    if node.is_object:
        return isinstance(value, Mapping) and any(
            set(branch.required) <= value.keys() <= branch.properties.keys()
            and all(fits(branch.properties[key], member) for key, member in value.items())
            for branch in node.alternatives
        )
    if node.items:
        return isinstance(value, list) and all(fits(node.items, item) for item in value)
    return isinstance(value, str | int | float) and permits(node, value)

"""Adds to a request from a table what it may leave out: values that have only one possibility."""

from collections.abc import Mapping
from typing import Any

from .._wording import listing, show, squashed
from ..runtime import Document
from .cells import UnclearCellError
from .columns import Path, Target

_UNDECIDED = object()


def alternative_named(target: Target, text: str) -> str:
    """The title of the alternative that a cell picks, by that title, its first word or its key."""
    branches = [branch for schema in target.schemas for branch in schema.get("oneOf", ())]
    for branch in branches:
        title: str = branch.get("title", "")
        if squashed(text) in map(
            squashed, (title, title.partition(" ")[0], *branch.get("properties", ()))
        ):
            return title
    titles = dict.fromkeys(show(branch.get("title", "")) for branch in branches)
    raise UnclearCellError(f"{show(text)} is not an alternative; expected {listing(titles)}.")


def add_implied_values(
    value: Document, schema: Document, chosen: Mapping[Path, str], path: Path = ()
) -> None:
    branches = _candidates(value, schema, chosen.get(path)) if "oneOf" in schema else [schema]
    if not branches:
        return
    first = branches[0]
    for key in first.get("required", ()):
        if key not in value:
            only = _only_value(first, key)
            if only is not _UNDECIDED and all(_only_value(each, key) == only for each in branches):
                value[key] = only
    for key, each in value.items():
        if type(each) is dict and key in first.get("properties", ()):
            add_implied_values(each, first["properties"][key], chosen, (*path, key))


def _candidates(value: Document, schema: Document, title: str | None) -> list[Document]:
    branches: list[Document] = schema["oneOf"]
    if title is not None:
        return [each for each in branches if each.get("title", "") == title]
    by_keys = [each for each in branches if value.keys() <= each.get("properties", {}).keys()]
    by_values = [
        branch
        for branch in by_keys
        if all(
            each in branch["properties"][key].get("enum", (each,)) for key, each in value.items()
        )
    ]
    return by_values or by_keys


def _only_value(schema: Document, key: str) -> Any:
    if key not in schema.get("required", ()):
        return _UNDECIDED
    node = schema["properties"][key]
    if len(node.get("enum", ())) == 1:
        return node["enum"][0]
    return {} if node.get("type") == "object" and "oneOf" not in node else _UNDECIDED

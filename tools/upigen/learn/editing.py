"""Changes one value in a TOML text, and leaves its comments and order as they are."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any, TypeAlias

import tomlkit
from tomlkit.items import AoT, Array, InlineTable, Item

from ..spec import toml_value
from .cuts import shared_length

Keys: TypeAlias = Sequence[str]
Stated: TypeAlias = dict[str, Any]
"""A case or a table entry, as a rule file has it."""

_STRINGS = (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'")
_COMMENT = re.compile("|".join([*_STRINGS, r"(#[^\n]*)"]), re.DOTALL)


def with_value(text: str, keys: Keys, value: object, is_section: bool = False) -> str:
    """None removes the key. `is_section` writes a table under a heading of its own."""
    document = tomlkit.parse(text if text.endswith("\n") or not text else f"{text}\n")
    holder: Any = document
    for depth, key in enumerate(keys[:-1]):
        if key not in holder:
            rest = keys[depth + 1 :]
            holder[key] = _nested(rest, value, is_section, isinstance(holder, InlineTable))
            break
        holder = holder[key]
    else:
        _put(holder, keys[-1], value, is_section and not isinstance(holder, InlineTable))
    return _with_lost_comments(text, _under_its_neighbour(text, tomlkit.dumps(document)))


def _put(holder: Any, key: str, value: object, is_section: bool) -> None:
    old = holder.get(key)
    if value is None:
        del holder[key]
    elif isinstance(value, list) and isinstance(old, AoT):
        _align(old, value, is_section=True)
    elif isinstance(value, list) and isinstance(old, Array) and "\n" in old.as_string():
        _align(old, value, is_section=False)
    else:
        holder[key] = _item(value, is_section)


def _align(old: Array | AoT, new: list[Stated], is_section: bool) -> None:
    """Touches only the cases that differ, so that the others keep their comments."""
    one, other = [
        [json.dumps(each, sort_keys=True) for each in side] for side in (old.unwrap(), new)
    ]
    for kind, start, end, first, last in reversed(SequenceMatcher(None, one, other).get_opcodes()):
        if kind == "equal":
            continue
        items = [_item(each, is_section) for each in new[first:last]]
        for index in reversed(range(start, end)):
            if items:
                old[index] = items.pop()
            else:
                del old[index]
        for item in reversed(items):
            if is_section:
                item.add(tomlkit.nl())
            old.insert(start, item)


def _nested(keys: Keys, value: object, is_section: bool, is_inline: bool) -> Item:
    table = tomlkit.inline_table() if is_inline else tomlkit.table(len(keys) > 1 or is_section)
    table[keys[0]] = (
        _nested(keys[1:], value, is_section, is_inline)
        if keys[1:]
        else _item(value, is_section and not is_inline)
    )
    return table


def _item(value: object, is_section: bool) -> Any:
    if is_section and isinstance(value, Mapping):
        table = tomlkit.table()
        for key, each in value.items():
            table.add(key, _item(each, False))
        return table
    if isinstance(value, list) and isinstance(value[0], Mapping):
        return tomlkit.value("[\n" + "".join(f"  {toml_value(each)},\n" for each in value) + "]")
    return tomlkit.value(toml_value(value))


def _with_lost_comments(before: str, after: str) -> str:
    """Those within a value that was replaced go above the first line that changed."""
    old, new = (Counter(filter(None, _COMMENT.findall(text))) for text in (before, after))
    lines = after.split("\n")
    start = shared_length([before.split("\n"), lines])
    return "\n".join([*lines[:start], *(old - new).elements(), *lines[start:]])


def _under_its_neighbour(before: str, after: str) -> str:
    """tomlkit adds to a table below the comment on the next one, and sets no line before that."""
    old, new = before.split("\n"), after.split("\n")
    start = shared_length([old, new])
    rest, end = old[start:], len(new) - len(old[start:])
    if end <= start or new[end:] != rest:
        return after
    head, added = old[:start], "\n".join(new[start:end]).strip("\n").split("\n")
    while head and (not head[-1] or (head[-1].startswith("#") and any(rest))):
        rest.insert(0, head.pop())
    space = [""] * (bool(head) and added[0].startswith("["))
    after_space = [""] * (bool(rest) and rest[0].startswith(("[", "#")))
    moved = "\n".join([*head, *space, *added, *after_space, *rest])
    return moved if tomllib.loads(moved) == tomllib.loads(after) else after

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
TomlTable: TypeAlias = dict[str, Any]
"""A case or a table entry, as a rule file has it."""

_STRINGS = (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'")
_COMMENT = re.compile("|".join([*_STRINGS, r"(#[^\n]*)"]), re.DOTALL)


def with_value(text: str, keys: Keys, value: object, is_section: bool = False) -> str:
    """Returns the text with the key set to the value, or removed if the value is None.

    With `is_section`, a table is written under a heading of its own.
    """
    document = tomlkit.parse(text if text.endswith("\n") or not text else f"{text}\n")
    table: Any = document
    for depth, key in enumerate(keys[:-1]):
        if key not in table:
            rest = keys[depth + 1 :]
            table[key] = _nested(rest, value, is_section, isinstance(table, InlineTable))
            break
        table = table[key]
    else:
        _put(table, keys[-1], value, is_section and not isinstance(table, InlineTable))
    return _restore_comments(text, _move_addition_up(text, tomlkit.dumps(document)))


def _put(table: Any, key: str, value: object, is_section: bool) -> None:
    old = table.get(key)
    if value is None:
        del table[key]
    elif isinstance(value, list) and isinstance(old, AoT):
        _update_cases(old, value, is_section=True)
    elif isinstance(value, list) and isinstance(old, Array) and "\n" in old.as_string():
        _update_cases(old, value, is_section=False)
    else:
        table[key] = _item(value, is_section)


def _update_cases(old: Array | AoT, new: list[TomlTable], is_section: bool) -> None:
    """Replaces only the cases that differ, so that the others keep their comments."""
    old_cases, new_cases = [
        [json.dumps(case, sort_keys=True) for case in side] for side in (old.unwrap(), new)
    ]
    for kind, start, end, first, last in reversed(
        SequenceMatcher(None, old_cases, new_cases).get_opcodes()
    ):
        if kind == "equal":
            continue
        items = [_item(case, is_section) for case in new[first:last]]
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
        for key, member in value.items():
            table.add(key, _item(member, False))
        return table
    if isinstance(value, list) and isinstance(value[0], Mapping):
        return tomlkit.value(
            "[\n" + "".join(f"  {toml_value(member)},\n" for member in value) + "]"
        )
    return tomlkit.value(toml_value(value))


def _restore_comments(before: str, after: str) -> str:
    """Restores the comments of a replaced value, above the first line that changed."""
    old, new = (Counter(filter(None, _COMMENT.findall(text))) for text in (before, after))
    lines = after.split("\n")
    start = shared_length([before.split("\n"), lines])
    return "\n".join([*lines[:start], *(old - new).elements(), *lines[start:]])


def _move_addition_up(before: str, after: str) -> str:
    """Moves added lines up, to just below the last key of their table.

    tomlkit puts them below the comment that introduces the next table, with no blank line after.
    """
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

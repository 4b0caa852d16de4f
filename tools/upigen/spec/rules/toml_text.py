"""Writes values as TOML, in the style of the rule files."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def toml_value(value: object) -> str:
    """Writes the value on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(toml_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    # Whatever a reviewer could not see is written as an escape.
    text = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08X}" for char in text)


def toml_pairs(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Yields each `key = value` of a table. A condition is written as `when.Name = "A"`."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and (prefix or key == "when"):
            yield from toml_pairs(value, f"{prefix}{toml_key(key)}.")
        else:
            yield f"{prefix}{toml_key(key)} = {toml_value(value)}"


def toml_key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else toml_value(key)

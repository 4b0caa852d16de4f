"""Parses the TOML files that users write, and validates them against a JSON Schema."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._wording import did_you_mean, show

if TYPE_CHECKING:
    import jsonschema_rs
    from jsonschema.exceptions import ValidationError

Keys = Sequence[str | int]
"""The keys and indexes that lead to a value in a file."""

TEXT_PIECE = re.compile(r"\{([^{}|]+)(?:\|([^{}|]+))?\}|\{\{|\}\}|[^{}]+|.", re.DOTALL)
"""One piece of a text in a rule or a mapping: `{name}`, `{name|table}`, a brace or plain text."""


def parse_toml(data: bytes) -> dict[str, Any]:
    """Parses a file's bytes, or raises a ValueError that says what is wrong with them."""
    try:
        return tomllib.loads(TextIOWrapper(BytesIO(data), "utf-8-sig").read())
    except UnicodeDecodeError as error:
        line, byte = error.object.count(b"\n", 0, error.start) + 1, error.object[error.start]
        problem = f"Line {line} has the byte {byte:#x}. Save the file as UTF-8."
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        problem = f"Not TOML: {error}."
    raise ValueError(problem)


def line_of(text: str, keys: Keys) -> int:
    """The number of the line on which the statement that sets these keys begins."""
    lines = text.split("\n")
    without, within = 0, len(lines)  # the first `within` lines have the keys; `without` do not
    while whole := next(_whole_starts(lines, without, within), None):
        count, content = whole
        without, within = (without, count) if _has(content, keys) else (count, within)
    return without + 1


def _whole_starts(lines: list[str], low: int, high: int) -> Iterator[tuple[int, Any]]:
    """Yields each number of lines between two bounds that is valid TOML, from the middle out."""
    for count in sorted(range(low + 1, high), key=lambda count: abs(2 * count - low - high)):
        with suppress(tomllib.TOMLDecodeError):
            yield count, tomllib.loads("\n".join(lines[:count]) + "\n")


def _has(content: Any, keys: Keys) -> bool:
    try:
        for key in keys:
            content = content[key]
    except LookupError:
        return False
    return True


def schema_faults(content: dict[str, Any], schema: Path) -> list[tuple[Keys, str]]:
    """Validates a file's content, and returns the place and the message of each fault.

    jsonschema explains a fault better, but is too slow to load and run for files without one.
    """
    with suppress(ValueError):  # TOML has dates, which JSON lacks
        if _quick_validator(schema).is_valid(content):
            return []
    from jsonschema import Draft202012Validator

    errors = Draft202012Validator(json.loads(schema.read_bytes())).iter_errors(content)
    return [(tuple(error.absolute_path), _message(error)) for error in errors]


@cache
def _quick_validator(schema: Path) -> "jsonschema_rs.Draft202012Validator":
    import jsonschema_rs  # most runs read no such file

    return jsonschema_rs.Draft202012Validator(json.loads(schema.read_bytes()))


def _message(error: "ValidationError") -> str:
    schema = error.schema if isinstance(error.schema, dict) else {}
    if error.validator == "additionalProperties" and isinstance(error.instance, dict):
        known = list(schema["properties"])
        unknown = (key for key in error.instance if key not in known)
        return " ".join(f"Unknown key {show(key)}.{did_you_mean(key, known)}" for key in unknown)
    if (
        error.validator in ("oneOf", "anyOf", "const", "enum", "pattern", "not")
        and "description" in schema
    ):
        return f"{show(error.instance)} does not fit. {schema['description']}"
    return f"{error.message}."

"""A mapping, which says how a firm's own columns and words become requests."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .._errors import CannotRunError
from .._toml_files import Keys, line_of
from .._wording import counted, printable
from ..inputs import MappingFile
from ..runtime import Product

MappingFault = tuple[Keys, str]
"""The place of a fault in a mapping, and what is wrong there."""


class Source(NamedTuple):
    """A cell, or the part of a cell that a pattern's group matches."""

    column: str
    """The column's name, without differences of letter case and padding."""
    group: str | None = None


class WordTable(NamedTuple):
    """A table that turns the firm's words into values."""

    name: str
    values: Mapping[str, str]
    """The value of each word, without differences of letter case and padding."""
    words: Mapping[str, str]
    """Each of those words as the mapping spells it."""


class Reference(NamedTuple):
    """`{Column}` or `{Column|table}` in a text."""

    source: Source
    table: WordTable | None


Text = tuple[str | Reference, ...]


class Condition(NamedTuple):
    """One test of an entry's `when`."""

    source: Source
    words: Mapping[str, str]
    """The words that pass. Each key is the word without differences of case and padding."""


@dataclass(frozen=True, eq=False)
class Entry:
    """One `[[trades]]` entry: which rows it serves, and the request that it makes of them."""

    keys: Keys
    conditions: tuple[Condition, ...]
    product: Product
    attributes: Mapping[str, Text]
    """The text of each of the product's columns."""


@dataclass(frozen=True, eq=False)
class TradeMapping:
    """A whole mapping."""

    file: MappingFile
    patterns: Mapping[str, re.Pattern[str]]
    entries: tuple[Entry, ...]
    columns: Mapping[str, tuple[str, Keys]]
    """For each column that is read: its name as the mapping spells it, and where it first does."""


def references(text: Text) -> Iterator[Reference]:
    return (piece for piece in text if isinstance(piece, Reference))


def mapping_error(file: MappingFile, faults: list[MappingFault]) -> CannotRunError:
    """An error that lists each fault with its JSON pointer and its line."""
    text = file.content.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    lines = []
    for line, keys, message in sorted(
        ((line_of(text, keys), keys, message) for keys, message in dict.fromkeys(faults)),
        key=lambda fault: fault[0],
    ):
        pointer = "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in keys)
        place = f"{file.name}#{pointer} (line {line})" if keys else file.name
        lines.append(printable(f"  {place}: {message}"))
    return CannotRunError("\n".join([f"{counted(len(lines), 'fault')} in the mapping:", *lines]))

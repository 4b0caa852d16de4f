"""Derived texts and their grades: established, inferred or unknown.

A text has the lowest grade of its pieces.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from .._wording import show
from ._documents import Document, at

Outline: TypeAlias = tuple[str | None, ...]
"""The pieces of a text: None for an unknown one, and an `Inferred` for an inferred one."""


@dataclass(frozen=True, slots=True)
class Unknown:
    """Stands for a value that cannot be derived."""

    reason: str
    outline: Outline = (None,)


class Inferred(str):
    """A text that follows from evidence other than DSB's UPI documents and records."""

    reason: str
    pieces: Outline | None
    """None if the text is inferred as a whole."""

    def __new__(cls, text: str, reason: str = "", pieces: Outline | None = None) -> Self:
        self = super().__new__(cls, text)
        self.reason, self.pieces = reason, pieces
        return self


Text: TypeAlias = str | Unknown
Derived: TypeAlias = dict[str, Any]
"""A record's derived fields by name, without nesting: each a `Text`, or None if it is absent."""


def outline(text: Text) -> Outline:
    if isinstance(text, Unknown):
        return text.outline
    return text.pieces if isinstance(text, Inferred) and text.pieces else (text,)


def could_be(text: Text, found: str, trusts_inferred: bool = True) -> bool:
    """Whether `found` agrees with the known pieces of the text."""
    pieces = (
        ".*"
        if piece is None or (type(piece) is Inferred and not trusts_inferred)
        else re.escape(piece)
        for piece in outline(text)
    )
    return re.fullmatch("".join(pieces), found, re.DOTALL) is not None


def inferred(text: Text, reason: str) -> Text:
    """Marks a text as inferred. An unknown text stays unknown, and its known pieces are marked."""
    if isinstance(text, Unknown):
        return Unknown(
            text.reason, tuple(piece and Inferred(piece, reason) for piece in text.outline)
        )
    return Inferred(text, reason)


def translate(table: Mapping[str, Text], value: Text) -> Text:
    """Looks a value up in a table. The result is inferred or unknown if the value is."""
    if isinstance(value, Unknown):
        return Unknown(value.reason)
    if value not in table:
        return Unknown(f"no rule covers {show(value)}")
    return inferred(table[value], value.reason) if isinstance(value, Inferred) else table[value]


def join(*parts: Text) -> Text:
    """Joins the parts into one text, which has the lowest of their grades."""
    pieces = tuple(piece for part in parts for piece in outline(part))
    for part in parts:
        if isinstance(part, Unknown):
            return Unknown(part.reason, pieces)
    text = "".join(filter(None, pieces))
    reasons = dict.fromkeys(piece.reason for piece in pieces if isinstance(piece, Inferred))
    return Inferred(text, "; ".join(reasons), pieces) if reasons else text


def underlying_field(record: Document | None, kind: str, field: str) -> Text:
    """Reads a derived field or attribute of the underlying product, which must be of this kind."""
    if record is None:
        return Unknown("it needs the underlying product's record, which was not found")
    actual_kind = f"{at(record, 'Header', 'AssetClass')}.{at(record, 'Header', 'InstrumentType')}"
    if actual_kind != kind:
        return Unknown(
            f"the underlying product is a {show(actual_kind)}, and rules cover only {kind}"
        )
    value = at(record, "Derived", field) or at(record, "Attributes", field)
    return value if isinstance(value, str) else Unknown(f"the underlying record has no {field}")

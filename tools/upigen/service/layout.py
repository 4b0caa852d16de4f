"""What the form's template asks about a schema."""

import re

from ..runtime import Document

_LONGEST_NOTE = 70


def is_by_key(schema: Document) -> bool:
    """Whether the alternatives are values in their own right, of which none is a fair default."""
    return "oneOf" in schema and all(_inner(each) is not None for each in schema["oneOf"])


def is_classification(schema: Document) -> bool:
    """Whether each such choice leads to at most one more, so that they fit in a row."""
    return is_by_key(schema) and all(
        is_classification(inner) or ("oneOf" not in inner and len(inner.get("properties", ())) < 2)
        for inner in filter(None, map(_inner, schema["oneOf"]))
    )


def _inner(branch: Document) -> Document | None:
    members: list[Document] = list(branch.get("properties", {}).values())
    return members[0] if len(members) == 1 and members[0].get("type") == "object" else None


def readable(title: str) -> str:
    return re.sub(r"_|(?<=\S)(?=\[)|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", title)


def suggestions(schema: Document) -> list[tuple[str, str]]:
    """Each permitted value with a note, if that says more."""
    notes = schema.get("elaboration", {})
    return [(str(each), _note(str(each), notes.get(str(each), ""))) for each in schema["enum"]]


def _note(value: str, text: object) -> str:
    note = "" if text == value else str(text)
    return note if len(note) <= _LONGEST_NOTE else note[:_LONGEST_NOTE].rpartition(" ")[0] + "…"

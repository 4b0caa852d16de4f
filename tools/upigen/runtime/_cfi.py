"""An entry of a record's `CFI` array: a code of one edition of ISO 10962, letter by letter."""

from collections.abc import Mapping

from ._documents import Document
from ._texts import Inferred, Text, Unknown, outline

CFI_FIELD = "CFI"

_Wording = Mapping[str, Text]
_LETTERS = 6


def cfi_entry(
    version: str,
    status: str,
    code: Text,
    category: _Wording,
    group: _Wording,
    attributes: Mapping[str, _Wording],
) -> Document:
    """Any text in it may be inferred or unknown."""
    first, second, *others = _letters(code)
    return {
        "Version": version,
        "VersionStatus": status,
        "Value": code,
        "Category": _explained(first, category, "category"),
        "Group": _explained(second, group, "group"),
        "Attributes": [
            {"Name": name, **_explained(letter, wording, name.lower())}
            for letter, (name, wording) in zip(others, attributes.items(), strict=True)
        ],
    }


def _letters(code: Text) -> list[Text]:
    unknown = Unknown(code.reason if isinstance(code, Unknown) else "the code has not six letters")
    letters: list[Text] = []
    for piece in outline(code):
        if isinstance(piece, Inferred):
            letters += (Inferred(letter, piece.reason) for letter in piece)
        else:
            letters += [unknown] if piece is None else piece
    return letters if len(letters) == _LETTERS else [unknown] * _LETTERS


def _explained(letter: Text, wording: _Wording, name: str) -> Document:
    if isinstance(letter, Unknown):
        return {"Code": letter, "Value": letter}
    value = wording.get(letter, Unknown(f"no record shows DSB's wording for {name} {letter}"))
    if isinstance(letter, Inferred) and isinstance(value, str):
        value = Inferred(value, letter.reason)
    return {"Code": letter, "Value": value}

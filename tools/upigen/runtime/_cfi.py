"""Builds the entries of a record's `CFI` array, one for each edition of ISO 10962."""

from collections.abc import Mapping

from ._documents import Document
from ._texts import Inferred, Text, Unknown, outline

CFI_FIELD = "CFI"

_Wording = Mapping[str, Text]
_CODE_LENGTH = 6


def cfi_entry(
    version: str,
    status: str,
    code: Text,
    category: _Wording,
    group: _Wording,
    attributes: Mapping[str, _Wording],
) -> Document:
    """Explains a CFI code letter by letter. Any text in the entry may be inferred or unknown."""
    category_letter, group_letter, *attribute_letters = _letters(code)
    return {
        "Version": version,
        "VersionStatus": status,
        "Value": code,
        "Category": _code_and_wording(category_letter, category, "category"),
        "Group": _code_and_wording(group_letter, group, "group"),
        "Attributes": [
            {"Name": name, **_code_and_wording(letter, wording, name.lower())}
            for letter, (name, wording) in zip(attribute_letters, attributes.items(), strict=True)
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
    return letters if len(letters) == _CODE_LENGTH else [unknown] * _CODE_LENGTH


def _code_and_wording(letter: Text, wording: _Wording, name: str) -> Document:
    if isinstance(letter, Unknown):
        return {"Code": letter, "Value": letter}
    value = wording.get(letter, Unknown(f"no record shows DSB's wording for {name} {letter}"))
    if isinstance(letter, Inferred) and isinstance(value, str):
        value = Inferred(value, letter.reason)
    return {"Code": letter, "Value": value}

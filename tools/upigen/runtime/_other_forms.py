"""Lists other forms in which DSB may have recorded a product whose normalisation is unknown."""

from collections.abc import Mapping, Sequence

from ._documents import Attributes
from ._steps import swap


def exchanged(
    forms: list[Attributes], first: Sequence[str], second: Sequence[str]
) -> list[Attributes]:
    """Returns the forms with two groups of attributes swapped, where that changes anything."""
    copies = [dict(form) for form in forms]
    return [form for form in copies if swap(form, first, second)]


def with_empty_texts(forms: list[Attributes], names: Sequence[str]) -> list[Attributes]:
    """Returns the forms with "" for each of the named attributes that is absent."""
    return [form | {name: form[name] or "" for name in names} for form in forms]


def respelt(forms: list[Attributes], tables: Mapping[str, Mapping[str, str]]) -> list[Attributes]:
    """Returns the forms with values replaced by their other spellings from `tables`."""
    return [
        form | {name: table.get(form[name], form[name]) for name, table in tables.items()}
        for form in forms
    ]

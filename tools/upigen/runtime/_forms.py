"""Other forms in which DSB may have recorded a product, where its normalisation is not known."""

from collections.abc import Mapping, Sequence

from ._documents import Attributes
from ._steps import swap


def exchanged(
    forms: list[Attributes], first: Sequence[str], second: Sequence[str]
) -> list[Attributes]:
    others = [dict(each) for each in forms]
    return [each for each in others if swap(each, first, second)]


def with_empty_texts(forms: list[Attributes], names: Sequence[str]) -> list[Attributes]:
    """With "" for each of these attributes that is absent."""
    return [each | {name: each[name] or "" for name in names} for each in forms]


def respelt(forms: list[Attributes], tables: Mapping[str, Mapping[str, str]]) -> list[Attributes]:
    return [
        each | {name: table.get(each[name], each[name]) for name, table in tables.items()}
        for each in forms
    ]

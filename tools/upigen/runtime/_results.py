"""Turns inferred and unknown texts into a plain result, and lists their reasons beside it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._derivation import Derivation
from ._documents import Document, nested
from ._texts import Inferred, Unknown


def known_section(
    values: Mapping[str, Any],
    section: str,
    paths: Mapping[str, Sequence[str]],
    derivation: Derivation,
) -> Document:
    """Lays out a section's known values, and notes in `derivation` what is inferred or left out."""
    known = {}
    for name, value in values.items():
        if type(value) is Unknown:
            derivation.not_derived[".".join((section, *paths[name]))] = value.reason
        elif type(value) is Inferred:
            derivation.inferred[".".join((section, *paths[name]))] = value.reason
            known[name] = str(value)
        elif value is not None:
            known[name] = value
    return nested(known, paths)


def add_field_if_known(name: str, value: object, derivation: Derivation) -> None:
    """Adds a derived field that consists of many texts, unless one of them is unknown."""
    texts, path = list(_texts_in(value)), f"Derived.{name}"
    if unknown := [text for text in texts if type(text) is Unknown]:
        derivation.not_derived[path] = unknown[0].reason
        return
    if reasons := dict.fromkeys(text.reason for text in texts if type(text) is Inferred):
        derivation.inferred[path] = "; ".join(reasons)
    derivation.result["Derived"][name] = without_grades(value)


def _texts_in(value: Any) -> Iterable[Any]:
    if not isinstance(value, dict | list):
        return [value]
    members = value.values() if isinstance(value, dict) else value
    return [text for member in members for text in _texts_in(member)]


def without_grades(value: Any) -> Any:
    """Replaces each `Inferred` with a plain string, at any depth."""
    if isinstance(value, dict):
        return {key: without_grades(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_grades(item) for item in value]
    return str(value) if type(value) is Inferred else value

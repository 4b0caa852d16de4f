"""Takes the marks of inferred and unknown texts out of a result, and lists them beside it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._derivation import Derivation
from ._documents import Document, nested
from ._texts import Inferred, Unknown


def known_part(
    values: Mapping[str, Any], section: str, paths: Mapping[str, Sequence[str]], into: Derivation
) -> Document:
    """The section as the record lays it out. Notes what is inferred, and what is left out."""
    known = {}
    for name, value in values.items():
        if type(value) is Unknown:
            into.not_derived[".".join((section, *paths[name]))] = value.reason
        elif type(value) is Inferred:
            into.inferred[".".join((section, *paths[name]))] = value.reason
            known[name] = str(value)
        elif value is not None:
            known[name] = value
    return nested(known, paths)


def add_whole(name: str, value: object, into: Derivation) -> None:
    """Adds a derived field of many texts, unless one of them is unknown."""
    texts, path = list(_texts(value)), f"Derived.{name}"
    if unknown := [each for each in texts if type(each) is Unknown]:
        into.not_derived[path] = unknown[0].reason
        return
    if reasons := dict.fromkeys(each.reason for each in texts if type(each) is Inferred):
        into.inferred[path] = "; ".join(reasons)
    into.result["Derived"][name] = unmarked(value)


def _texts(value: Any) -> Iterable[Any]:
    if not isinstance(value, dict | list):
        return [value]
    members = value.values() if isinstance(value, dict) else value
    return [text for member in members for text in _texts(member)]


def unmarked(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: unmarked(each) for key, each in value.items()}
    if isinstance(value, list):
        return [unmarked(each) for each in value]
    return str(value) if type(value) is Inferred else value

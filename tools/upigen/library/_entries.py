"""Turns a record into the values that the library stores for it."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any, TypeAlias

import orjson

from .._moments import sortable_time
from .._wording import show
from ..runtime import HEADER_KEYS, Document, Fault, RefusedError, at, check_code, faults_of_code
from ._search_words import INDEXED_DERIVED_FIELDS

LOCAL_REASON = "Local sandbox code; not issued by DSB"
"""The StatusReason of a local code. It keeps the record marked when it is exported."""

_REQUIRED_PATHS = (
    *(("Header", key) for key in HEADER_KEYS),
    *(("Identifier", key) for key in ("UPI", "Status", "LastUpdateDateTime")),
)


StoreEntry: TypeAlias = tuple[str, bytes, str, str, str, bool, str, str]
"""The UPI, identity, product, status, update time, whether it is local, JSON and search words.

It is a plain tuple, which passes between processes in half the time of a named one.
"""


def identity(document: Document) -> bytes:
    """A hash of the header and attributes. Libraries store it, so it must never change."""
    canonical = orjson.dumps(
        [document["Header"], document["Attributes"]], option=orjson.OPT_SORT_KEYS
    )
    return blake2b(canonical, digest_size=16).digest()


def make_entry(record: Any, text: str | None = None) -> StoreEntry:
    """Prepares a record for storing, and refuses it only if it could never be found again.

    `text` is the record's JSON as it was given.
    """
    try:
        header, identifier, attributes = (
            record["Header"],
            record["Identifier"],
            record["Attributes"],
        )
        product = ".".join((header["AssetClass"], header["InstrumentType"], header["UseCase"]))
        code, status = identifier["UPI"], identifier["Status"]
        words = " ".join((code, status, product, header["Level"], _attribute_text(attributes)))
        check_code(code)
        updated = sortable_time(identifier["LastUpdateDateTime"])
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
        raise RefusedError(_explain_refusal(record)) from None
    derived = record.get("Derived")
    if isinstance(derived, dict):
        for name in INDEXED_DERIVED_FIELDS:
            words += f" {derived.get(name, '')}"
    return (
        code,
        identity(record),
        product,
        status,
        updated,
        identifier.get("StatusReason") == LOCAL_REASON,
        _one_line(text) if text else orjson.dumps(record).decode(),
        words.lower(),
    )


def _attribute_text(attributes: Document) -> str:
    return " ".join(
        [
            _attribute_text(value) if type(value) is dict else f"{value}"
            for value in attributes.values()
        ]
    )


def _one_line(text: str) -> str:
    if "\n" in text:  # a JSON string cannot hold a line break, so each one is only layout
        text = "".join(line.strip(" \t") for line in text.split("\n"))
    return text.strip(" \t\ufeff")


def _explain_refusal(record: Any) -> Iterable[Fault]:
    if not isinstance(record, dict):
        return [Fault("", f"{show(record)} is not an object.", record)]
    if "Identifier" not in record:
        return [Fault("Identifier", "This key is required; only issued UPI records are imported.")]
    faults = [
        Fault(".".join(path), f"A record needs text here; found {show(at(record, *path))}.")
        for path in _REQUIRED_PATHS
        if not isinstance(at(record, *path), str)
    ]
    if not isinstance(record.get("Attributes"), dict):
        faults.append(Fault("Attributes", "A record needs an object here."))
    if faults:
        return faults
    code, updated = record["Identifier"]["UPI"], record["Identifier"]["LastUpdateDateTime"]
    if faults := faults_of_code(code, "Identifier.UPI"):
        return faults
    message = f"{show(updated)} is not a time such as 2024-01-31T09:30:00."
    return [Fault("Identifier.LastUpdateDateTime", message, updated)]

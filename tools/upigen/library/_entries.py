"""A record as the library stores it."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any, TypeAlias

import orjson

from .._moments import sortable_moment
from .._wording import show
from ..runtime import HEADER_KEYS, Document, Fault, RefusedError, at, check_code, faults_of_code
from ._words import NAMES

LOCAL_REASON = "Local sandbox code; not issued by DSB"
"""The StatusReason of a local code. It goes wherever the record goes."""

_NEEDED = (
    *(("Header", key) for key in HEADER_KEYS),
    *(("Identifier", key) for key in ("UPI", "Status", "LastUpdateDateTime")),
)


Entry: TypeAlias = tuple[str, bytes, str, str, str, bool, str, str]
"""UPI, identity, product, status, time, whether it is local, the JSON, and the words to search.

A plain tuple, which passes between processes in half the time of a named one.
"""


def identity(document: Document) -> bytes:
    """Equal for equal headers and attributes. Stored libraries depend on its exact value."""
    canonical = orjson.dumps(
        [document["Header"], document["Attributes"]], option=orjson.OPT_SORT_KEYS
    )
    return blake2b(canonical, digest_size=16).digest()


def entry(record: Any, text: str | None = None) -> Entry:
    """Refuses only what could not be found again. `text` is the record's JSON as it was given."""
    try:
        header, identifier, attributes = (
            record["Header"],
            record["Identifier"],
            record["Attributes"],
        )
        product = ".".join((header["AssetClass"], header["InstrumentType"], header["UseCase"]))
        code, status = identifier["UPI"], identifier["Status"]
        words = " ".join((code, status, product, header["Level"], _values(attributes)))
        check_code(code)
        moment = sortable_moment(identifier["LastUpdateDateTime"])
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
        raise RefusedError(_faults(record)) from None
    derived = record.get("Derived")
    if isinstance(derived, dict):
        for name in NAMES:
            words += f" {derived.get(name, '')}"
    return (
        code,
        identity(record),
        product,
        status,
        moment,
        identifier.get("StatusReason") == LOCAL_REASON,
        _one_line(text) if text else orjson.dumps(record).decode(),
        words.lower(),
    )


def _values(attributes: Document) -> str:
    return " ".join([_values(v) if type(v) is dict else f"{v}" for v in attributes.values()])


def _one_line(text: str) -> str:
    if "\n" in text:  # a JSON string cannot hold a line break, so this is all layout
        text = "".join(line.strip(" \t") for line in text.split("\n"))
    return text.strip(" \t\ufeff")


def _faults(record: Any) -> Iterable[Fault]:
    if not isinstance(record, dict):
        return [Fault("", f"{show(record)} is not an object.", record)]
    if "Identifier" not in record:
        return [Fault("Identifier", "This key is required; only issued UPI records are imported.")]
    faults = [
        Fault(".".join(path), f"A record needs text here; found {show(at(record, *path))}.")
        for path in _NEEDED
        if not isinstance(at(record, *path), str)
    ]
    if not isinstance(record.get("Attributes"), dict):
        faults.append(Fault("Attributes", "A record needs an object here."))
    if faults:
        return faults
    code, moment = record["Identifier"]["UPI"], record["Identifier"]["LastUpdateDateTime"]
    if faults := faults_of_code(code, "Identifier.UPI"):
        return faults
    message = f"{show(moment)} is not a time such as 2024-01-31T09:30:00."
    return [Fault("Identifier.LastUpdateDateTime", message, moment)]

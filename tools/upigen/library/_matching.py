"""Finds the record of a derived product and, in a sandbox, issues one."""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from .._wording import listing
from ..runtime import (
    ALPHABET,
    LENGTH,
    PREFIX,
    Derivation,
    Document,
    Fault,
    RefusedError,
    at,
    check_character,
)
from ._database import LibraryError
from ._entries import LOCAL_REASON, identity, make_entry
from ._match_warnings import older_record_warnings, parent_warnings, request_warnings
from ._store import Store, StoredRecord


class AmbiguousProductError(RefusedError):
    """The library has more than one live record for a product."""


@dataclass(frozen=True, slots=True)
class Match:
    """The result of looking up a request in the library."""

    record: Document
    """The issued record or, if there is none, the derived product without `Identifier`."""
    is_local: bool = False
    """Whether a sandbox issued the code, and not DSB."""
    is_live: bool = False
    """False if there is no record, or if the record is Deleted or Deprecated."""
    is_new: bool = False
    """Whether this call issued the code."""
    not_derived: dict[str, str] = field(default_factory=dict)
    """If there is no record, the path of each field that was left out, with the reason."""
    warnings: tuple[str, ...] = ()
    """For example, that the underlying product is Deleted or an OTC ISIN names another UPI."""
    inferred: dict[str, str] = field(default_factory=dict)
    """The path of each inferred field, with its source. For a record that DSB issued, only the
    attributes that an inferred step changed during the lookup."""

    @property
    def upi(self) -> str | None:
        code: str | None = at(self.record, "Identifier", "UPI")
        return code


def has_all_attributes(derivation: Derivation) -> bool:
    """Whether every attribute that identifies the product could be derived."""
    return not any(path.startswith("Attributes") for path in derivation.not_derived)


def find(store: Store, derivation: Derivation) -> Match:
    if derivation.refusal:
        return _find_refused(store, derivation, derivation.refusal)
    return _with_warnings(store, derivation, _lookup(store, derivation))


def _find_refused(store: Store, derivation: Derivation, refusal: RefusedError) -> Match:
    """Finds a record for a request that was refused. If there is none, raises the refusal."""
    if derivation.parent is None:
        match = _lookup(store, derivation)
    else:
        parent = store.get(derivation.parent)
        if parent is None or parent.record["Header"] != derivation.result["Header"]:
            raise refusal
        match = Match(parent.record, parent.is_local, parent.is_live)
    if match.upi is None:
        raise refusal
    return replace(match, warnings=tuple(derivation.warnings))


def _with_warnings(store: Store, derivation: Derivation, match: Match) -> Match:
    warnings = [*request_warnings(derivation), *parent_warnings(store, derivation, match.upi)]
    if not match.is_live and has_all_attributes(derivation):
        warnings += older_record_warnings(store, derivation)
    return replace(match, warnings=tuple(warnings)) if warnings else match


def _lookup(store: Store, derivation: Derivation) -> Match:
    candidates = _candidates(store, derivation) if has_all_attributes(derivation) else []
    if not candidates:
        return unmatched(derivation)
    live = [stored for stored in candidates if stored.is_live]
    if len(live) > 1:
        codes = listing((stored.upi + " (local)" * stored.is_local for stored in live), "and")
        message = f"The library has more than one live record for this product: {codes}."
        raise AmbiguousProductError([Fault("Identifier.UPI", message)])
    best = (live or candidates)[0]
    record = best.record
    inferred = inferred_fields(record, derivation, best.is_local) if derivation.inferred else {}
    return Match(record, best.is_local, best.is_live, inferred=inferred)


def inferred_fields(
    record: Document, derivation: Derivation, is_derived_here: bool
) -> dict[str, str]:
    """The record's fields whose values come from an inferred rule, each with its source.

    For a record that DSB issued, only the attributes count, since they led to the record.
    """
    return {
        path: reason
        for path, reason in derivation.inferred.items()
        if (is_derived_here or path.startswith("Attributes."))
        and at(record, *path.split(".")) == at(derivation.result, *path.split("."))
    }


def _candidates(store: Store, derivation: Derivation) -> list[StoredRecord]:
    """The records of the first form that has a live one, or else of the first that has any."""
    not_live: list[StoredRecord] = []
    for form in _forms(derivation):
        records = store.with_identity(identity(form))
        if any(stored.is_live for stored in records):
            return records
        not_live = not_live or records
    return not_live


def _forms(derivation: Derivation) -> Iterator[Document]:
    """The forms in which DSB may store the product's attributes, in the order to try them."""
    # If a live record has the request's attributes as given, DSB does not take the inferred step.
    if unchanged := derivation.unchanged:
        yield unchanged
    yield derivation.result
    yield from derivation.equivalents


def unmatched(derivation: Derivation) -> Match:
    return Match(
        derivation.result,
        not_derived=derivation.not_derived,
        inferred=derivation.inferred,
        warnings=tuple(derivation.warnings),
    )


def require_sandbox(store: Store) -> None:
    if not store.is_sandbox:
        raise LibraryError(
            f"{store.path}: only DSB issues real UPIs. For codes to test with, make a library "
            "with `upigen library init --sandbox`."
        )


def issue(store: Store, derivation: Derivation) -> Match:
    """Finds a record or issues a local one.

    Call it within `store.writing()`, and show the result only after that block has ended.
    """
    require_sandbox(store)
    match = find(store, derivation)
    if match.upi:
        return match
    if derivation.not_derived:
        raise RefusedError(
            Fault(path, f"No code is issued without this field, and {reason}.")
            for path, reason in derivation.not_derived.items()
        )
    identifier = {
        "UPI": _unused_code(store),
        "Status": "New",
        "StatusReason": LOCAL_REASON,
        "LastUpdateDateTime": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S"),
    }
    leading_keys = {key: derivation.result[key] for key in ("TemplateVersion", "Header")}
    record = {**leading_keys, "Identifier": identifier, **derivation.result}
    store.put([make_entry(record)])
    issued = Match(record, is_local=True, is_live=True, is_new=True, inferred=derivation.inferred)
    return _with_warnings(store, derivation, issued)


def _unused_code(store: Store) -> str:
    while True:
        body = PREFIX + "".join(secrets.choice(ALPHABET) for _ in range(LENGTH - len(PREFIX) - 1))
        code = body + check_character(body)
        if store.get(code) is None:
            return code

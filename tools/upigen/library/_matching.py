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
from ._cautions import about_older_records, about_parent, about_request
from ._database import LibraryError
from ._entries import LOCAL_REASON, entry, identity
from ._store import Store, Stored


class AmbiguousProductError(RefusedError):
    """The library has more than one live record for a product."""


@dataclass(frozen=True, slots=True)
class Match:
    record: Document
    """The issued record or, if there is none, the derived product without `Identifier`."""
    is_local: bool = False
    """Whether a sandbox issued the code, and not DSB."""
    is_live: bool = False
    """False without a record, and for a Deleted or Deprecated one."""
    is_new: bool = False
    """Whether this call issued the code."""
    not_derived: dict[str, str] = field(default_factory=dict)
    """Without a record: the path of each field that was left out, with the reason."""
    warnings: tuple[str, ...] = ()
    """Such as that the underlying product is Deleted, or that an OTC ISIN names another UPI."""
    inferred: dict[str, str] = field(default_factory=dict)
    """The path of each inferred field with its source; for DSB's record, of each attribute that an
    inferred step changed on the way to it."""

    @property
    def upi(self) -> str | None:
        code: str | None = at(self.record, "Identifier", "UPI")
        return code


def is_identified(derivation: Derivation) -> bool:
    """Whether all the attributes that tell the product from others are known."""
    return not any(path.startswith("Attributes") for path in derivation.not_derived)


def find(store: Store, derivation: Derivation) -> Match:
    if derivation.refusal:
        return _despite_refusal(store, derivation, derivation.refusal)
    return _with_warnings(store, derivation, _lookup(store, derivation))


def _despite_refusal(store: Store, derivation: Derivation, refusal: RefusedError) -> Match:
    """The record that answers a refused request all the same."""
    if derivation.parent is None:
        match = _lookup(store, derivation)
    elif (stored := store.get(derivation.parent)) and _is_same_product(stored, derivation):
        match = Match(stored.record, stored.is_local, stored.is_live)
    else:
        raise refusal
    if match.upi is None:
        raise refusal
    return replace(match, warnings=tuple(derivation.warnings))


def _is_same_product(stored: Stored, derivation: Derivation) -> bool:
    return bool(stored.record["Header"] == derivation.result["Header"])


def _with_warnings(store: Store, derivation: Derivation, match: Match) -> Match:
    warnings = [*about_request(derivation), *about_parent(store, derivation, match.upi)]
    if not match.is_live and is_identified(derivation):
        warnings += about_older_records(store, derivation)
    return replace(match, warnings=tuple(warnings)) if warnings else match


def _lookup(store: Store, derivation: Derivation) -> Match:
    found = _stored(store, derivation) if is_identified(derivation) else []
    if not found:
        return unmatched(derivation)
    live = [each for each in found if each.is_live]
    if len(live) > 1:
        codes = listing((each.upi + " (local)" * each.is_local for each in live), "and")
        message = f"The library has more than one live record for this product: {codes}."
        raise AmbiguousProductError([Fault("Identifier.UPI", message)])
    best = (live or found)[0]
    record = best.record
    inferred = inferred_in(record, derivation, best.is_local) if derivation.inferred else {}
    return Match(record, best.is_local, best.is_live, inferred=inferred)


def inferred_in(record: Document, derivation: Derivation, is_ours: bool) -> dict[str, str]:
    """Its fields that only an inferred rule gives. Of DSB's record: those that led to it."""
    return {
        path: reason
        for path, reason in derivation.inferred.items()
        if (is_ours or path.startswith("Attributes."))
        and at(record, *path.split(".")) == at(derivation.result, *path.split("."))
    }


def _stored(store: Store, derivation: Derivation) -> list[Stored]:
    """The records of the first form of the attributes that has a live one, or else any."""
    found: list[Stored] = []
    for form in _forms(derivation):
        records = store.with_identity(identity(form))
        if any(each.is_live for each in records):
            return records
        found = found or records
    return found


def _forms(derivation: Derivation) -> Iterator[Document]:
    # A live record with the request's own attributes shows that an inferred step is not DSB's.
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
    """Call within `store.writing()`, and show the result only after that has ended."""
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
    opening = {key: derivation.result[key] for key in ("TemplateVersion", "Header")}
    record = {**opening, "Identifier": identifier, **derivation.result}
    store.put([entry(record)])
    issued = Match(record, is_local=True, is_live=True, is_new=True, inferred=derivation.inferred)
    return _with_warnings(store, derivation, issued)


def _unused_code(store: Store) -> str:
    while True:
        body = PREFIX + "".join(secrets.choice(ALPHABET) for _ in range(LENGTH - len(PREFIX) - 1))
        code = body + check_character(body)
        if store.get(code) is None:
            return code

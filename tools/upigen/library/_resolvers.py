"""The resolvers through which a job uses the library for each request in a file."""

from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import orjson

from .._wording import listing
from ..inputs import Row
from ..jobs import COMPARISON, BatchOutcome, Resolve, Resolver
from ..runtime import Derivation, Document, FindRecord
from ._comparing import AGREES, compare_reported
from ._entries import identity
from ._match_warnings import request_warnings
from ._matching import Match, find, has_all_attributes, issue
from ._store import Store

LOCAL_NOTE = "Local codes, which a sandbox issued and DSB did not; they must not be reported"


@dataclass(frozen=True)
class UnderlyingResolver(Resolver):
    """Derives each product, and looks up its underlying product in the library."""

    path: Path

    def open(
        self, stack: ExitStack, outcome: BatchOutcome
    ) -> tuple[FindRecord | None, Resolve | None]:
        # Each batch opens the store again, because a connection must not cross a fork.
        store = stack.enter_context(Store(self.path))
        return _underlying_finder(store, outcome), partial(_derived_product, outcome)


@dataclass(frozen=True)
class Finder(Resolver):
    """Finds each request's record, and can compare it with the UPI that was reported."""

    path: Path
    finds_records = True
    collects_missing: bool = False
    compares: bool = False
    notes_warnings: bool = False
    """Whether warnings also become notes. A frame's rows have no place for a warning."""

    def open(
        self, stack: ExitStack, outcome: BatchOutcome
    ) -> tuple[FindRecord | None, Resolve | None]:
        store = stack.enter_context(Store(self.path))
        stack.enter_context(store.reading())
        return _underlying_finder(store, outcome), partial(self._find, store, outcome)

    def _find(
        self, store: Store, outcome: BatchOutcome, derivation: Derivation, row: Row
    ) -> Document:
        match = find(store, derivation)
        if match.upi is None and self.collects_missing:
            if request := derivation.request:
                product = derivation.result if has_all_attributes(derivation) else request
                outcome.missing.append((identity(product), orjson.dumps(request)))
            else:
                outcome.say(row, "Today's UPI request cannot state this product, so none is kept.")
        if self.notes_warnings:
            outcome.notes.update(match.warnings)
        record = _report_match(match, outcome, row)
        if not self.compares:
            return record
        compared = compare_reported(store, derivation, match, row.code)
        outcome.counts[compared["Result"]] += 1
        if compared["Result"] != AGREES:
            outcome.say(row, f"{compared['Result'].capitalize()}: {compared['Detail']}")
        return record | {COMPARISON: compared}


@dataclass(frozen=True)
class Issuer(Resolver):
    """Finds each request's record in a sandbox, and issues a local code if there is none."""

    path: Path
    only_reads = False
    finds_records = True

    def open(
        self, stack: ExitStack, outcome: BatchOutcome
    ) -> tuple[FindRecord | None, Resolve | None]:
        store = stack.enter_context(Store(self.path))
        stack.enter_context(store.writing())

        def resolve(derivation: Derivation, row: Row) -> Document:
            return _report_match(issue(store, derivation), outcome, row)

        return _underlying_finder(store, outcome), resolve


def _underlying_finder(store: Store, outcome: BatchOutcome) -> FindRecord:
    def lookup(code: str) -> Document | None:
        stored = store.get(code)
        if stored and stored.is_local:
            outcome.notes["The underlying product's code is local, and DSB does not know it"] += 1
        return stored.record if stored else None

    return lookup


def _derived_product(outcome: BatchOutcome, derivation: Derivation, row: Row) -> Document:
    for warning in request_warnings(derivation):
        outcome.say(row, warning)
    return derivation.result


def _report_match(match: Match, outcome: BatchOutcome, row: Row) -> Document:
    """Adds the match's count, notes and messages to the outcome, and returns its record."""
    code = match.upi
    outcome.counts["issued" if match.is_new else "found" if code else "missing"] += 1
    if match.is_local:
        outcome.notes[LOCAL_NOTE] += 1
        if match.inferred:
            fields = listing(match.inferred, "and")
            outcome.notes[f"A local record holds inferred values, in {fields}"] += 1
    elif code and match.inferred:
        reasons = dict.fromkeys(match.inferred.values())
        outcome.notes.update(f"Found through an inferred step: {reason}" for reason in reasons)
    if code and not match.is_live:
        status = match.record["Identifier"]["Status"]
        outcome.say(
            row, f"{code} is {status}, and the library has no live record for this product."
        )
    for warning in match.warnings:
        outcome.say(row, warning)
    return match.record

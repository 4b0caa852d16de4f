"""What becomes of one batch of requests. Any process can work that out."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from .._packages import open_package
from .._wording import printable
from ..inputs import Batch, Notes, Row, where
from ..runtime import Derivation, Document, Fault, FindRecord, RefusedError
from ..tables import TableRows
from .results import Layout, refusal


@dataclass
class BatchOutcome:
    rendered: bytes = b""
    remarks: list[tuple[int, Fault]] = field(default_factory=list)
    """What there is to say about single rows, with their lines."""
    messages: list[str] = field(default_factory=list)
    """The remarks as they are printed."""
    notes: Notes = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    missing: list[tuple[bytes, bytes]] = field(default_factory=list)
    """The identity and the request of each product that a library lacks."""

    def say(self, row: Row, message: str) -> None:
        self.remarks.append((row.line, Fault("", message)))


Resolve = Callable[[Derivation, Row], Document]
"""Turns a derived product into the result."""


class Resolver:
    """Gives derived products as they are. The library's resolvers look them up or issue them."""

    only_reads = True
    """Then rows may be answered in any order, and equal ones once."""
    finds_records = False
    """Then a stored record may answer a request that is refused as it stands."""

    def open(
        self, stack: ExitStack, outcome: BatchOutcome
    ) -> tuple[FindRecord | None, Resolve | None]:
        """Called for each batch. Nothing is written out until the stack has closed."""
        return None, None


@dataclass(frozen=True)
class Job:
    """What the batches of one input have in common."""

    name: str
    is_table: bool
    is_one_of_many: bool
    layout: Layout
    products: Path | None
    resolver: Resolver

    def outcome_of(self, batch: Batch) -> BatchOutcome:
        outcome = BatchOutcome()
        outcome.rendered = self.layout.render(self.results(batch, outcome))
        return self.with_messages(outcome)

    def with_messages(self, outcome: BatchOutcome) -> BatchOutcome:
        outcome.messages = [where(self.name, self.is_table, *each) for each in outcome.remarks]
        outcome.remarks = []
        return outcome

    def results(self, batch: Batch, outcome: BatchOutcome) -> Iterator[tuple[Row, Document]]:
        catalogue, cfi = open_package(self.products), self.layout.output.cfi
        derive = (
            catalogue.derivation_to_find if self.resolver.finds_records else catalogue.derivation
        )
        count = 0
        with ExitStack() as stack:
            lookup, resolve = self.resolver.open(stack, outcome)
            notes = outcome.notes
            rows = batch.rows(notes, lookup) if isinstance(batch, TableRows) else batch.rows(notes)
            for row in rows:
                count += 1
                try:
                    if row.faults:
                        raise RefusedError(row.faults)
                    derivation = derive(row.document, lookup, cfi)
                    result = resolve(derivation, row) if resolve else derivation.result
                    for warning in () if resolve else derivation.warnings:
                        outcome.say(row, warning)
                    if derivation.not_derived or derivation.inferred:
                        _note_gaps(derivation, result, notes)
                except RefusedError as error:
                    outcome.counts["refused"] += 1
                    outcome.remarks += [(row.line, each) for each in error.faults]
                    file = printable(self.name) if self.is_one_of_many else None
                    result = refusal(row.line, error.faults, file)
                yield row, result
        outcome.counts["rows"] = count


def _note_gaps(derivation: Derivation, result: Document, notes: Notes) -> None:
    if result.get("Derived") is derivation.result["Derived"]:  # and not a stored record's
        for path, why in derivation.not_derived.items():
            notes[f"{path} was left out: {why}"] += 1
        for path, why in derivation.inferred.items():
            notes[f"{path} is inferred: {why}"] += 1

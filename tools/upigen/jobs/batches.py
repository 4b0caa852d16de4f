"""Turns one batch of requests into output. This can run in any process."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from .._packages import open_package
from .._wording import printable
from ..inputs import Batch, Notes, RecurringFault, Row, format_fault
from ..runtime import Derivation, Document, Fault, FindRecord, RefusedError
from ..tables import TableRows
from .causes import Causes
from .explanations import explanation
from .parquet_output import Columns
from .renderer import ResultRenderer
from .results import NOTES, refusal


@dataclass
class BatchOutcome:
    """One batch's output, with the messages and counts that go with it."""

    rendered: bytes | Columns = b""
    remarks: list[tuple[int, Fault]] = field(default_factory=list)
    """Warnings and errors about single rows, with their line numbers."""
    messages: list[str] = field(default_factory=list)
    """The remarks as they are printed."""
    causes: Causes = field(default_factory=Causes)
    """The remarks that are counted by their cause, and not printed for each row."""
    notes: Notes = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    missing: list[tuple[bytes, bytes]] = field(default_factory=list)
    """The identity and the request of each product that a library lacks."""

    def say(self, row: Row, message: str) -> None:
        self.remarks.append((row.line, Fault("", message)))


Resolve = Callable[[Derivation, Row], Document]
"""Turns a derived product into a row's result, for example by finding its record in a library."""


class Resolver:
    """Leaves derived products as they are. The library's subclasses look them up or issue them."""

    only_reads = True
    """If true, rows may be resolved in any order, and equal rows only once."""
    finds_records = False
    """If true, a stored record may answer a request that would otherwise be refused."""

    def open(
        self, stack: ExitStack, outcome: BatchOutcome
    ) -> tuple[FindRecord | None, Resolve | None]:
        """Returns one batch's functions to look up an underlier and to resolve a row, if any.

        The batch's output is not written until `stack` has closed.
        """
        return None, None


@dataclass(frozen=True)
class Job:
    """The settings with which every batch of one input is processed."""

    name: str
    is_table: bool
    is_one_of_many: bool
    renderer: ResultRenderer
    products: Path | None
    resolver: Resolver

    def outcome_of(self, batch: Batch) -> BatchOutcome:
        outcome = BatchOutcome()
        results = self.results(batch, outcome)
        if self.renderer.format == "parquet":
            outcome.rendered = self.renderer.columns(batch, results)
        else:
            outcome.rendered = self.renderer.render(results)
        return self.format_remarks(outcome)

    def format_remarks(self, outcome: BatchOutcome) -> BatchOutcome:
        causes = outcome.causes
        for line, fault in outcome.remarks:
            if not isinstance(fault, RecurringFault):
                outcome.messages.append(format_fault(self.name, self.is_table, line, fault))
                continue
            cause = fault.path.casefold(), fault.cause
            causes.rows[cause] += 1
            if cause not in causes.messages:
                causes.messages[cause] = format_fault(self.name, self.is_table, line, fault)
        outcome.remarks = []
        return outcome

    def results(self, batch: Batch, outcome: BatchOutcome) -> Iterator[tuple[Row, Document]]:
        catalogue, cfi = open_package(self.products), self.renderer.output.cfi
        derive = (
            catalogue.derivation_to_find if self.resolver.finds_records else catalogue.derivation
        )
        explains, count = self.renderer.output.explains, 0
        with ExitStack() as stack:
            lookup, resolve = self.resolver.open(stack, outcome)
            notes = outcome.notes
            rows = batch.rows(notes, lookup) if isinstance(batch, TableRows) else batch.rows(notes)
            earlier_notes = notes.copy()
            for row in rows:
                count += 1
                first_remark = len(outcome.remarks)
                sentences: list[str] = []
                try:
                    if row.faults:
                        raise RefusedError(row.faults)
                    derivation = derive(row.document, lookup, cfi)
                    result = resolve(derivation, row) if resolve else derivation.result
                    for warning in () if resolve else derivation.warnings:
                        outcome.say(row, warning)
                    if derivation.not_derived or derivation.inferred:
                        _note_uncertain_fields(derivation, result, notes)
                    if explains:
                        sentences += explanation(derivation, result, self.resolver.finds_records)
                        sentences += (fault.message for _, fault in outcome.remarks[first_remark:])
                        sentences += map(self._as_sentence, notes - earlier_notes)
                except RefusedError as error:
                    outcome.counts["refused"] += 1
                    faults = row.in_own_words(error.faults)
                    outcome.remarks += [(row.line, fault) for fault in faults]
                    file = printable(self.name) if self.is_one_of_many else None
                    result = refusal(row.line, faults, file)
                if explains:
                    yield row, result | {NOTES: list(dict.fromkeys(sentences))}
                    earlier_notes = notes.copy()
                else:
                    yield row, result
        outcome.counts["rows"] = count

    def _as_sentence(self, note: str) -> str:
        """A note of the whole run, as one row's."""
        text = note.removeprefix(f"{self.name}: ").removesuffix(".")
        return f"{text[:1].upper()}{text[1:]}."


def _note_uncertain_fields(derivation: Derivation, result: Document, notes: Notes) -> None:
    if result.get("Derived") is derivation.result["Derived"]:  # a stored record has no such gaps
        for path, reason in derivation.not_derived.items():
            notes[f"{path} was left out: {reason}"] += 1
        for path, reason in derivation.inferred.items():
            notes[f"{path} is inferred: {reason}"] += 1

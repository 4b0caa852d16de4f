"""One result for each request in users' files, in order, on several cores where that pays."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path

from .._packages import open_package
from .._parallel import ordered_map
from .._wording import printable
from ..inputs import Batch, Notes, Reading, Row, where
from ..runtime import Derivation, Document, Fault, FindRecord, RefusedError
from ..tables import columns_and_inputs, open_inputs
from .results import Layout, csv_layouts, refusal


@dataclass
class Outcome:
    """What became of one batch."""

    rendered: bytes = b""
    messages: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    missing: list[tuple[bytes, bytes]] = field(default_factory=list)
    """The identity and the request of each product that a library lacks."""


Resolve = Callable[[Derivation, Callable[[str], None]], Document]
"""Turns a derived product into the result, and can say something about its row."""


class Resolver:
    """Gives derived products as they are. The library's resolvers look them up or issue them."""

    is_parallel = True

    def open(self, stack: ExitStack, outcome: Outcome) -> tuple[FindRecord | None, Resolve | None]:
        """Called for each batch. Nothing is written out until the stack has closed."""
        return None, None


@dataclass(frozen=True)
class _Task:
    name: str
    is_table: bool
    is_one_of_many: bool
    batch: Batch
    layout: Layout
    products: Path | None
    resolver: Resolver


def derive_files(
    paths: Sequence[str],
    reading: Reading,
    format: str,
    resolver: Resolver,
    notes: Notes,
    stack: ExitStack,
) -> tuple[list[str], Iterator[Outcome]]:
    """The header, if the format is CSV, and the outcome of each batch."""
    header: list[str] = []
    if format == "csv":
        columns, inputs = columns_and_inputs(paths, reading, notes, stack)
        header, layouts = csv_layouts(columns)
    else:
        inputs, layouts = open_inputs(paths, reading, notes), []
    tasks = (
        _Task(
            each.name,
            each.columns is not None,
            each.is_one_of_many,
            batch,
            layout,
            reading.products,
            resolver,
        )
        for each, layout in zip(inputs, layouts or repeat(Layout(format)), strict=False)
        for batch in each.batches
    )
    return header, ordered_map(
        _derive_batch, tasks, lambda t: resolver.is_parallel and t.batch.is_large
    )


def _derive_batch(task: _Task) -> Outcome:
    outcome = Outcome()
    with ExitStack() as stack:
        outcome.rendered = task.layout.render(
            _results(task, outcome, *task.resolver.open(stack, outcome))
        )
    return outcome


def _results(
    task: _Task, outcome: Outcome, lookup: FindRecord | None, resolve: Resolve | None
) -> Iterator[tuple[Row, Document]]:
    derivation_of, count = open_package(task.products).derivation, 0

    def say(message: str) -> None:
        outcome.messages.append(where(task.name, task.is_table, row.line, Fault("", message)))

    for row in task.batch.rows(outcome.notes):
        count += 1
        try:
            if row.faults:
                raise RefusedError(row.faults)
            derivation = derivation_of(row.document, lookup)
            result = resolve(derivation, say) if resolve else derivation.result
            if derivation.not_derived and result is derivation.result:
                left_out = derivation.not_derived.items()
                outcome.notes.update(f"{path} was left out: {why}" for path, why in left_out)
        except RefusedError as error:
            result = _refused(task, row, error, outcome)
        yield row, result
    outcome.counts["rows"] = count


def _refused(task: _Task, row: Row, error: RefusedError, outcome: Outcome) -> Document:
    outcome.counts["refused"] += 1
    outcome.messages += [where(task.name, task.is_table, row.line, each) for each in error.faults]
    return refusal(row.line, error.faults, printable(task.name) if task.is_one_of_many else None)

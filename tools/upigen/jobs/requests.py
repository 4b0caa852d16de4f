"""One result for each request in users' files, in order, on several cores where that pays."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from .._parallel import ordered_map
from ..inputs import Batch, Input, Notes, ReadOptions
from ..tables import RowGroups, TableRows, columns_and_inputs, open_inputs
from .batches import BatchOutcome, Job, Resolver
from .repeats import Answers, answers_to
from .results import ResultFormat


@dataclass(frozen=True)
class _Task:
    job: Job
    batch: Batch
    has_only_new_rows: bool


def derive_files(
    paths: Sequence[str],
    reading: ReadOptions,
    output: ResultFormat,
    resolver: Resolver,
    notes: Notes,
    stack: ExitStack,
) -> tuple[list[str], Iterator[BatchOutcome]]:
    """The header, if the format is CSV, and the outcome of each batch."""
    reading = replace(reading, sorts_rows=resolver.only_reads)
    if output.format == "csv":
        columns, inputs = columns_and_inputs(paths, reading, notes, stack)
        output = output.for_inputs(columns)
    else:
        inputs = open_inputs(paths, reading, notes)

    def job_for(each: Input) -> Job:
        is_table, layout = each.columns is not None, output.layout(each.columns)
        return Job(each.name, is_table, each.is_one_of_many, layout, reading.products, resolver)

    return output.header(), _outcomes((job_for(each), each.batches) for each in inputs)


def _outcomes(inputs: Iterable[tuple[Job, Iterator[Batch]]]) -> Iterator[BatchOutcome]:
    known = Answers()
    waiting: deque[tuple[Job, TableRows, RowGroups]] = deque()

    def task(job: Job, batch: Batch) -> _Task:
        if not (isinstance(batch, TableRows) and batch.sorting and job.layout.is_repeatable):
            return _Task(job, batch, has_only_new_rows=False)
        waiting.append((job, batch, batch.sorting))
        return _Task(job, batch.new_rows(batch.sorting), has_only_new_rows=True)

    tasks = (task(job, batch) for job, batches in inputs for batch in batches)
    for done in ordered_map(_work, tasks, lambda t: t.job.resolver.only_reads and t.batch.is_large):
        if isinstance(done, BatchOutcome):
            yield done
        else:
            job, batch, sorting = waiting.popleft()
            known.extend(sorting.first_new, done)
            yield known.outcome_of(job, batch, sorting)


def _work(task: _Task) -> BatchOutcome | Answers:
    if task.has_only_new_rows and isinstance(task.batch, TableRows):
        return answers_to(task.job, task.batch)
    return task.job.outcome_of(task.batch)

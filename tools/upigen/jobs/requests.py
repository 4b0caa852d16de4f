"""Derives a result for each request in users' files, in order. Large files use several cores."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from .._parallel import ordered_map
from ..inputs import Batch, Input, Notes, ReadOptions
from ..tables import RowGroups, TableRows, headers_and_inputs, open_inputs
from .batches import BatchOutcome, Job, Resolver
from .renderer import ResultRenderer
from .repeats import GroupResults, resolve_groups
from .results import Header, ResultFormat


@dataclass(frozen=True)
class _Task:
    """A batch to process, with all that another process needs for it."""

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
) -> tuple[Header, Iterator[BatchOutcome]]:
    """Returns the header, for use if the format has columns, and the outcome of each batch."""
    reading = replace(reading, groups_rows=resolver.only_reads)
    # With a mapping, every file's columns are checked before the first row is read.
    if output.has_columns or reading.mapping:
        headers, inputs = headers_and_inputs(paths, reading, notes, stack)
        output = output.for_inputs(headers, notes) if output.has_columns else output
    else:
        inputs = open_inputs(paths, reading, notes)

    def job_for(source: Input) -> Job:
        is_table, renderer = source.columns is not None, ResultRenderer.of(output, source.columns)
        return Job(
            source.name, is_table, source.is_one_of_many, renderer, reading.products, resolver
        )

    return output.header(), _outcomes((job_for(source), source.batches) for source in inputs)


def _outcomes(inputs: Iterable[tuple[Job, Iterator[Batch]]]) -> Iterator[BatchOutcome]:
    cache = GroupResults()
    waiting: deque[tuple[Job, TableRows, RowGroups]] = deque()

    def make_task(job: Job, batch: Batch) -> _Task:
        if not (isinstance(batch, TableRows) and batch.row_groups and job.renderer.is_repeatable):
            return _Task(job, batch, has_only_new_rows=False)
        waiting.append((job, batch, batch.row_groups))
        return _Task(job, batch.new_rows(batch.row_groups), has_only_new_rows=True)

    tasks = (make_task(job, batch) for job, batches in inputs for batch in batches)
    for result in ordered_map(_work, tasks, _is_worth_sending):
        if isinstance(result, BatchOutcome):
            yield result
        else:
            job, batch, groups = waiting.popleft()
            cache.extend(groups.first_new, result)
            yield cache.outcome_of(job, batch, groups)


def _is_worth_sending(task: _Task) -> bool:
    return task.job.resolver.only_reads and task.batch.is_large


def _work(task: _Task) -> BatchOutcome | GroupResults:
    if task.has_only_new_rows and isinstance(task.batch, TableRows):
        return resolve_groups(task.job, task.batch)
    return task.job.outcome_of(task.batch)

"""Takes records into the library, all in one transaction."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from .._packages import open_package
from .._parallel import ordered_map
from ..inputs import Batch, Documents, Notes, ReadOptions, skipped_files, where
from ..runtime import RefusedError
from ..tables import open_inputs
from ._creating import draft_library, open_or_initialise, publish
from ._entries import Entry, entry
from ._import_warnings import warning_about
from ._side_files import has_content
from ._store import Store

_RECORDS_PER_BATCH = 500
_CONTRADICTION = "Not taken: what is stored has the same LastUpdateDateTime, but differs"


@dataclass
class ImportReport:
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    """Records of which the library had the same version or a newer one."""
    refused: int = 0
    """Records, and files in a folder or an archive that should have held some and did not."""
    errors: list[str] = field(default_factory=list)
    """Where each refused record is, and why it was refused."""
    warnings: Counter[str] = field(default_factory=Counter)
    """Each with the number of records that it is true of."""


@dataclass(frozen=True)
class Task:
    name: str
    is_table: bool
    batch: Batch
    products: Path | None


@dataclass
class _Prepared:
    entries: list[Entry] = field(default_factory=list)
    refused: int = 0
    errors: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=Counter)


def file_tasks(paths: Sequence[str], reading: ReadOptions, notes: Notes) -> Iterator[Task]:
    for each in open_inputs(paths, reading, notes):
        for batch in each.batches:
            yield Task(each.name, each.columns is not None, batch, reading.products)


def text_tasks(texts: Iterable[str], products: Path | None) -> Iterator[Task]:
    numbered = enumerate(texts, 1)
    while batch := list(islice(numbered, _RECORDS_PER_BATCH)):
        yield Task("the records", False, Documents([*batch]), products)


def import_into(
    path: Path, tasks: Iterable[Task], report: ImportReport, after_batch: Callable[[int], None]
) -> bool:
    """Makes the library if need be, but not for an import that fails. Whether there is one."""
    if has_content(path):
        with open_or_initialise(path, sandbox=False) as store:
            import_tasks(store, tasks, report, after_batch)
        return True
    with draft_library(path, sandbox=False) as draft:
        with Store(draft, name=path) as store:
            import_tasks(store, tasks, report, after_batch)
        if report.refused and not report.added:
            return False
        if not publish(draft, path):
            _merge(draft, path, report)
    return True


def _merge(draft: Path, path: Path, report: ImportReport) -> None:
    """Into an empty file, or a library that another process has made meanwhile."""
    merged = ImportReport()
    with Store(draft) as source, source.frozen(), open_or_initialise(path, sandbox=False) as store:
        import_tasks(store, text_tasks((each.text for each in source.everything()), None), merged)
    report.added = merged.added
    report.updated += merged.updated
    report.unchanged += merged.unchanged
    if count := merged.warnings[_CONTRADICTION]:
        report.warnings[_CONTRADICTION] += count


def import_tasks(
    store: Store,
    tasks: Iterable[Task],
    report: ImportReport,
    after_batch: Callable[[int], None] | None = None,
) -> None:
    """`after_batch` gets the number of rows so far, and lets the work use other processes.

    A program that calls the Python API may not be one that can be forked or started again.
    """
    results = ordered_map(
        _prepare, tasks, lambda each: bool(after_batch) and each.batch.is_large, own_cores=1
    )
    with store.writing():
        store.expect_many()
        before, sound, taken = store.count(), 0, 0
        for prepared in results:
            sound += len(prepared.entries)
            taken += _put(store, prepared.entries, report)
            report.refused += prepared.refused
            report.errors += prepared.errors
            report.warnings.update(prepared.notes)
            if after_batch:
                after_batch(sound + report.refused)
        report.added = store.count() - before
    report.updated, report.unchanged = taken - report.added, sound - taken
    for message in skipped_files(report.warnings):
        del report.warnings[message]
        report.errors.append(str(message))
        report.refused += 1


def _put(store: Store, entries: list[Entry], report: ImportReport) -> int:
    taken = store.put(entries)
    if taken < len(entries) and (count := len(store.contradicting(entries))):
        report.warnings[_CONTRADICTION] += count
    return taken


def _prepare(task: Task) -> _Prepared:
    prepared, catalogue = _Prepared(), open_package(task.products)
    for row in task.batch.rows(prepared.notes):
        try:
            if row.faults:
                raise RefusedError(row.faults)
            made = entry(row.document, row.text)
        except RefusedError as error:
            prepared.refused += 1
            prepared.errors += [where(task.name, task.is_table, row.line, f) for f in error.faults]
            continue
        prepared.entries.append(made)
        _, _, product, _, _, is_local, _, _ = made
        if is_local:
            prepared.notes["Kept as local: codes from a sandbox, which DSB did not issue"] += 1
        if warning := warning_about(row.document, catalogue):
            prepared.notes[f"Kept, though {product} {warning}"] += 1
    return prepared

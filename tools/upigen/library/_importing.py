"""Imports records into the library, all in one transaction."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from .._packages import open_package
from .._parallel import ordered_map
from ..inputs import Batch, JsonDocuments, Notes, ReadOptions, format_fault, skipped_files
from ..runtime import RefusedError
from ..tables import open_inputs
from ._creating import draft_library, open_or_initialise, publish
from ._entries import StoreEntry, make_entry
from ._import_warnings import import_warning
from ._side_files import has_content
from ._store import Store

_RECORDS_PER_BATCH = 500
_CONFLICT_WARNING = "Not taken: what is stored has the same LastUpdateDateTime, but differs"


@dataclass
class ImportReport:
    """What an import did with the records that it read."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    """Records that the library already had, in the same version or a newer one."""
    refused: int = 0
    """Refused records, plus files in a folder or an archive that should hold records and do not."""
    errors: list[str] = field(default_factory=list)
    """Where each refused record is, and why it was refused."""
    warnings: Counter[str] = field(default_factory=Counter)
    """Each warning, with the number of records that it applies to."""


@dataclass(frozen=True)
class ImportTask:
    """A batch of unparsed records, with what another process needs to prepare them."""

    name: str
    is_table: bool
    batch: Batch
    products: Path | None


@dataclass
class _PreparedBatch:
    """A batch's entries, ready to store, with its refusals and warnings."""

    entries: list[StoreEntry] = field(default_factory=list)
    refused: int = 0
    errors: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=Counter)


def file_tasks(paths: Sequence[str], options: ReadOptions, notes: Notes) -> Iterator[ImportTask]:
    for file in open_inputs(paths, options, notes):
        for batch in file.batches:
            yield ImportTask(file.name, file.columns is not None, batch, options.products)


def text_tasks(texts: Iterable[str], products: Path | None) -> Iterator[ImportTask]:
    numbered = enumerate(texts, 1)
    while batch := list(islice(numbered, _RECORDS_PER_BATCH)):
        yield ImportTask("the records", False, JsonDocuments([*batch]), products)


def import_into(
    path: Path,
    tasks: Iterable[ImportTask],
    report: ImportReport,
    after_batch: Callable[[int], None],
) -> bool:
    """Imports into the library at `path`, and returns whether a library is there afterwards.

    A missing library is created, unless the import fails or refuses every record.
    """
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
    """Imports a draft into an empty file, or into a library that another process just made."""
    merged = ImportReport()
    with (
        Store(draft) as source,
        source.snapshot(),
        open_or_initialise(path, sandbox=False) as store,
    ):
        texts = (stored.text for stored in source.all_records())
        import_tasks(store, text_tasks(texts, None), merged)
    report.added = merged.added
    report.updated += merged.updated
    report.unchanged += merged.unchanged
    if count := merged.warnings[_CONFLICT_WARNING]:
        report.warnings[_CONFLICT_WARNING] += count


def import_tasks(
    store: Store,
    tasks: Iterable[ImportTask],
    report: ImportReport,
    after_batch: Callable[[int], None] | None = None,
) -> None:
    """Imports every task in one transaction, and fills in the report.

    `after_batch` receives the number of rows so far. Only a caller that passes it gets worker
    processes, because a program that uses the Python API may not be safe to fork or start again.
    """
    results = ordered_map(
        _prepare, tasks, lambda task: bool(after_batch) and task.batch.is_large, own_cores=1
    )
    with store.writing():
        store.enlarge_cache()
        before, valid, written = store.count(), 0, 0
        for prepared in results:
            valid += len(prepared.entries)
            written += _put(store, prepared.entries, report)
            report.refused += prepared.refused
            report.errors += prepared.errors
            report.warnings.update(prepared.notes)
            if after_batch:
                after_batch(valid + report.refused)
        report.added = store.count() - before
    report.updated, report.unchanged = written - report.added, valid - written
    for message in skipped_files(report.warnings):
        del report.warnings[message]
        report.errors.append(str(message))
        report.refused += 1


def _put(store: Store, entries: list[StoreEntry], report: ImportReport) -> int:
    written = store.put(entries)
    if written < len(entries) and (count := len(store.conflicting_codes(entries))):
        report.warnings[_CONFLICT_WARNING] += count
    return written


def _prepare(task: ImportTask) -> _PreparedBatch:
    prepared, catalogue = _PreparedBatch(), open_package(task.products)
    for row in task.batch.rows(prepared.notes):
        try:
            if row.faults:
                raise RefusedError(row.faults)
            new_entry = make_entry(row.document, row.text)
        except RefusedError as error:
            prepared.refused += 1
            prepared.errors += [
                format_fault(task.name, task.is_table, row.line, fault) for fault in error.faults
            ]
            continue
        prepared.entries.append(new_entry)
        _, _, product, _, _, is_local, _, _ = new_entry
        if is_local:
            prepared.notes["Kept as local: codes from a sandbox, which DSB did not issue"] += 1
        if warning := import_warning(row.document, catalogue):
            prepared.notes[f"Kept, though {product} {warning}"] += 1
    return prepared

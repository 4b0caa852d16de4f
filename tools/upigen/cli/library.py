"""`upigen library`: the commands that fill, search and export a library."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial

from .._errors import CannotRunError
from .._packages import open_package
from .._progress import Progress
from .._wording import counted, show
from ..inputs import list_sources
from ..jobs import describe_files, missing_requests, write_records, write_table
from ..library import (
    AGREES,
    DIFFERS,
    LOCAL_NOTE,
    NOT_LIVE,
    Finder,
    ImportReport,
    Issuer,
    JoinTable,
    Store,
    StoredRecord,
    description,
    file_tasks,
    import_into,
    initialise,
    require_sandbox,
)
from ..runtime import UPI_LEVEL, InvalidCodeError, check_code
from .console import codes_from, print_table, read_options_from, say, say_notes
from .derive import print_outcomes, print_results
from .destinations import missing_file, results_format, results_stream

_RECORDS_BETWEEN_REPORTS = 1000


def init(options: Namespace) -> int:
    initialise(options.library, options.sandbox)
    kind = "a sandbox: the codes it issues are for tests only" if options.sandbox else "a library"
    say(f"{options.library} is {kind}.")
    return 0


def import_(options: Namespace) -> int:
    reading, report = read_options_from(options, holds_records=True), ImportReport()
    list_sources(options.files, reading)
    with Progress() as progress:

        def after_batch(rows: int) -> None:
            for message in report.errors:
                progress.clear()
                say(message)
            report.errors.clear()
            progress(counted(rows, "record"))

        tasks = file_tasks(options.files, reading, report.warnings)
        try:
            has_library = import_into(options.library, tasks, report, after_batch)
        except CannotRunError as error:
            raise CannotRunError(f"{error} Nothing was imported.") from error
    for message in report.errors:
        say(message)
    say_notes(report.warnings)
    if not has_library:
        say(f"{options.library} was not made, since every record was refused.")
    print(
        f"{report.added:,} added, {report.updated:,} updated, {report.unchanged:,} unchanged, "
        f"{report.refused:,} refused."
    )
    return 1 if report.refused else 0


def get(options: Namespace) -> int:
    records, status = [], 0
    with Store(options.library) as store:
        for code in codes_from(options.codes):
            try:
                check_code(code)
                stored = store.get(code)
                problem = "" if stored else f"{code} is not in {options.library}."
            except InvalidCodeError as error:
                stored, problem = None, str(error)
            if stored:
                records.append(stored)
                problem = "" if stored.is_live else f"{code} is {stored.status}."
            else:
                status = 1
            if problem:
                say(problem)
    _print_records(options, lambda: records)
    return status


def export(options: Namespace) -> int:
    with Store(options.library) as store, store.snapshot():
        if not (options.only or options.as_requests):
            _print_records(options, store.all_records)
            return 0
        labels = _selected_labels(options, store)
        if options.as_requests:
            _print_join_table(options, store, labels)
        else:
            _print_records(options, partial(store.records_of, labels))
    return 0


def _selected_labels(options: Namespace, store: Store) -> set[str]:
    """The products that `--only` matches, even without records, or else those in the library."""
    counts = store.stats()
    labels = {count.product for count in counts}
    if not options.only:
        return labels
    from ..spec import Selection, selected  # slow to load

    labels.update(product.label for product in open_package(options.products).products)
    names = [f"{label}.{UPI_LEVEL}" for label in sorted(labels)]
    matches = selected(names, Selection(options.only), f"{options.library} or the package")
    labels = {name.rpartition(".")[0] for name in matches}
    if left_out := sum(count.records for count in counts if count.product not in labels):
        say(f"--only leaves out {counted(left_out, 'record')}.")
    return labels


def _print_join_table(options: Namespace, store: Store, labels: set[str]) -> None:
    format, catalogue = results_format(options, "csv"), open_package(options.products)
    products = [item for item in catalogue.products if item.has_derivation and item.label in labels]
    table, counts = JoinTable(store, options.products, products), Counter[str]()

    def rows() -> Iterator[list[str | None]]:
        for stored in store.records_of(labels):
            found = table.rows_of(stored)
            counts["records"] += 1
            counts["rows"] += len(found)
            if not counts["records"] % _RECORDS_BETWEEN_REPORTS:
                progress(counted(counts["records"], "record"))
            yield from found

    with results_stream(options) as stream, Progress() as progress:
        write_table(stream, format, table.columns, rows())
    say_notes(table.notes)
    listed = counts["records"] - table.records_without_rows.total()
    say(f"{counted(counts['rows'], 'row')} for {counted(listed, 'record')}.")
    for reason, count in table.records_without_rows.items():
        say(f"No row for {counted(count, 'record')}, such as {table.examples[reason]}: {reason}.")


def _print_records(options: Namespace, records: Callable[[], Iterable[StoredRecord]]) -> None:
    notes: Counter[str] = Counter()

    def texts() -> Iterator[str]:
        notes.clear()
        for stored in records():
            notes.update([LOCAL_NOTE] * stored.is_local)
            yield stored.text

    format = results_format(options, "jsonl")
    try:
        with results_stream(options) as stream:
            write_records(stream, format, texts, options.products)
    finally:
        say_notes(notes)


def find(options: Namespace) -> int:
    Store(options.library).close()
    with ExitStack() as stack:
        add = (
            stack.enter_context(missing_requests(missing_file(options)))
            if options.missing
            else None
        )
        finder = Finder(options.library, add is not None, options.code_column is not None)
        counts = print_results(options, finder, add and (lambda outcome: add(outcome.missing)))
    status = _summary(counts, "missing")
    if options.code_column is None:
        return status
    agreeing, differing = counts[AGREES], counts[DIFFERS] + counts[NOT_LIVE]
    say(
        f"Compared with {show(options.code_column)}: {agreeing:,} agreeing, {differing:,} "
        f"differing or not live, {counts['rows'] - agreeing - differing:,} not checked."
    )
    return status or int(agreeing < counts["rows"])


def describe(options: Namespace) -> int:
    format = results_format(options, "csv")
    with Store(options.library) as store:
        job = partial(
            describe_files,
            options.files,
            read_options_from(options),
            format,
            partial(description, store),
        )
        counts = print_outcomes(options, job, format, "row")
    say_notes(+Counter({LOCAL_NOTE: counts["local"]}))
    described, marked = counts["rows"] - counts["marked"], counts["marked"]
    say(f"{counted(counts['rows'], 'row')}: {described:,} described, {marked:,} marked.")
    return 1 if marked or counts["skipped files"] else 0


def issue(options: Namespace) -> int:
    with Store(options.library) as store:
        require_sandbox(store)
    return _summary(print_results(options, Issuer(options.library)), "issued")


def _summary(counts: Counter[str], not_found_label: str) -> int:
    parts = (f"{counts[name]:,} {name}" for name in ("found", not_found_label, "refused"))
    say(f"{counted(counts['rows'], 'request')}: {', '.join(parts)}.")
    return 1 if counts["refused"] or counts["missing"] or counts["skipped files"] else 0


def stats(options: Namespace) -> int:
    with Store(options.library) as store:
        counts, is_sandbox = store.stats(), store.is_sandbox
    total, local = sum(count.records for count in counts), sum(count.local for count in counts)
    if options.json:
        rows = [count._asdict() for count in counts]
        print(json.dumps({"sandbox": is_sandbox, "records": total, "local": local, "counts": rows}))
        return 0
    table = [("Product", "Status", "Records", "Local"), *counts, ("All", "", total, local)]
    print_table([[str(cell) for cell in row[: 4 if is_sandbox or local else 3]] for row in table])
    if is_sandbox:
        say(f"{options.library} is a sandbox. DSB did not issue its local codes.")
    return 0

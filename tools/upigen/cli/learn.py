"""`upigen learn`: completes the rules from issued records."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from typing import Any

from .._errors import CannotRunError
from .._progress import Progress
from .._wording import counted, printable
from ..inputs import Notes, format_fault, skipped_files
from ..learn import learn as learn_rules
from ..library import LOCAL_REASON, Store
from ..runtime import at
from ..tables import open_inputs
from .console import read_options_from, say, say_notes
from .generate import sources_from

_LOCAL_NOTE = "A sandbox's local codes are no evidence"
_RECORDS_BETWEEN_REPORTS = 1000


class _IssuedRecords:
    """The records in the files and the library, except those that DSB did not issue."""

    def __init__(self, options: Namespace, progress: Progress) -> None:
        self._options, self._progress = options, progress
        self.notes: Notes = Counter()
        self.is_all_read = True

    def __iter__(self) -> Iterator[Any]:
        for number, record in enumerate(self._all_records()):
            if not number % _RECORDS_BETWEEN_REPORTS:
                self._progress(f"Reading: {counted(number, 'record')}")
            if at(record, "Identifier", "StatusReason") == LOCAL_REASON:
                self.notes[_LOCAL_NOTE] += 1
            else:
                yield record

    def _all_records(self) -> Iterator[Any]:
        options = self._options
        if options.library:
            with Store(options.library) as store, store.snapshot():
                yield from (stored.record for stored in store.all_records())
        if options.files:
            for source in open_inputs(options.files, read_options_from(options, True), self.notes):
                for row in (row for batch in source.batches for row in batch.rows(self.notes)):
                    for fault in row.faults:
                        self.is_all_read = False
                        self._progress.clear()
                        say(format_fault(source.name, source.columns is not None, row.line, fault))
                    if not row.faults:
                        yield row.document


def learn(options: Namespace) -> int:
    if not (options.files or options.library):
        raise CannotRunError("learn needs records: name files, a library in --library, or both.")
    with Progress() as progress:
        records = _IssuedRecords(options, progress)
        report = learn_rules(sources_from(options), records, options.out, progress)
    say_notes(records.notes)
    if options.json:
        print(json.dumps(report.as_json()))
    else:
        print(*map(printable, report.lines()), sep="\n")
    is_all_read = records.is_all_read and not skipped_files(records.notes)
    return 0 if is_all_read and not report.has_findings else 1

"""`upigen verify`: checks issued records and prints what differs."""

import json
import shutil
import sys
import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack

from .._progress import Progress
from .._wording import counted, printable
from ..inputs import Notes, format_fault, skipped_files
from ..jobs import Failure, VerificationTotals, VerifiedRecord, verify_files
from ..library import LOCAL_NOTE, LOCAL_REASON, Store
from ..runtime import Fault, at
from .console import read_options_from, say_notes

_FINDINGS = ("failures", "doubts")


def verify(options: Namespace) -> int:
    totals = VerificationTotals()
    notes: Notes = Counter()
    with ExitStack() as stack:
        stack.callback(say_notes, notes)
        progress = stack.enter_context(Progress())
        # Findings wait in files, so that a run which fails does not print half a JSON object.
        spools = {kind: stack.enter_context(tempfile.TemporaryFile("w+")) for kind in _FINDINGS}
        fallback = stack.enter_context(Store(options.library)).record if options.library else None
        reading = read_options_from(options, holds_records=True)
        for verified in verify_files(options.files, reading, fallback, notes):
            totals.add(verified)
            if at(verified.record, "Identifier", "StatusReason") == LOCAL_REASON:
                notes[LOCAL_NOTE] += 1
            for kind, file in spools.items():
                for failure in getattr(verified.verdict, kind):
                    if options.json:
                        entry = json.dumps(_entry(verified, failure))
                        file.write(f"{',' if file.tell() else ''}\n  {entry}")
                    else:
                        progress.clear()
                        print(_line(verified, failure))
            progress(counted(totals.records, "record"))
        progress.clear()
        if options.json:
            print(json.dumps(_counts(totals)).removesuffix("}"), end="")
            for kind, file in spools.items():
                print(f', "{kind}": [', end="")
                file.seek(0)
                shutil.copyfileobj(file, sys.stdout)
                print("]", end="")
            print("}")
        else:
            print(*map(printable, _summary(totals)), sep="\n")
    return 1 if totals.failing or totals.doubted or skipped_files(notes) else 0


def _code(verified: VerifiedRecord) -> str | None:
    code = at(verified.record, "Identifier", "UPI")
    return code if isinstance(code, str) else None


def _entry(verified: VerifiedRecord, failure: Failure) -> dict[str, object]:
    return {
        "upi": _code(verified),
        "path": failure.path,
        "expected": failure.expected,
        "found": failure.found,
        "file": verified.name,
        "line": verified.line,
    }


def _line(verified: VerifiedRecord, failure: Failure) -> str:
    fault = Fault(", ".join(filter(None, [_code(verified), failure.path])), failure.message)
    return printable(format_fault(verified.name, verified.is_table, verified.line, fault))


def _counts(totals: VerificationTotals) -> dict[str, object]:
    by_field: Counter[str] = Counter()
    for (path, _), count in sorted(totals.not_compared.items()):
        by_field[path] += count
    return {
        "records": totals.records,
        "conforming": totals.conforming,
        "failing": totals.failing,
        "without_rules": totals.without_rules.total(),
        "not_compared": by_field,
    }


def _summary(totals: VerificationTotals) -> Iterator[str]:
    yield (
        f"{counted(totals.records, 'record')}: {totals.conforming:,} conforming, "
        f"{totals.failing:,} failing, {totals.without_rules.total():,} without rules."
    )
    if totals.doubted:
        yield f"In doubt: the inferred rules that {counted(totals.doubted, 'record')} contradict."
    for product, count in sorted(totals.without_rules.items()):
        yield f"Without rules: {counted(count, 'record')} of {product}."
    for (path, reason), count in sorted(totals.not_compared.items()):
        yield f"Not compared: {path} of {counted(count, 'record')}; {reason}."

"""`upigen verify`."""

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
from ..inputs import Notes, where
from ..jobs import Tally, Verified, verify_files
from ..library import LOCAL_NOTE, LOCAL_REASON, Store
from ..runtime import Fault, at
from .console import reading_from, say_notes


def verify(options: Namespace) -> int:
    tally = Tally()
    notes: Notes = Counter()
    with ExitStack() as stack:
        stack.callback(say_notes, notes)
        progress = stack.enter_context(Progress())
        # Set aside, so that a run which cannot finish prints no half of an object.
        failures = stack.enter_context(tempfile.TemporaryFile("w+"))
        fallback = stack.enter_context(Store(options.library)).record if options.library else None
        for each in verify_files(options.files, reading_from(options, True), fallback, notes):
            tally.add(each)
            if at(each.record, "Identifier", "StatusReason") == LOCAL_REASON:
                notes[LOCAL_NOTE] += 1
            if options.json:
                for entry in _entries(each):
                    failures.write(("," if failures.tell() else "") + "\n  " + json.dumps(entry))
            elif each.verdict.failures:
                progress.clear()
                print(*_lines(each), sep="\n")
            progress(counted(tally.records, "record"))
        progress.clear()
        if options.json:
            print(json.dumps(_counts(tally)).removesuffix("}") + ', "failures": [', end="")
            failures.seek(0)
            shutil.copyfileobj(failures, sys.stdout)
            print("]}")
        else:
            print(*map(printable, _summary(tally)), sep="\n")
    return 1 if tally.failing else 0


def _code(verified: Verified) -> str | None:
    code = at(verified.record, "Identifier", "UPI")
    return code if isinstance(code, str) else None


def _entries(verified: Verified) -> Iterator[dict[str, object]]:
    for failure in verified.verdict.failures:
        yield {
            "upi": _code(verified),
            "path": failure.path,
            "expected": failure.expected,
            "found": failure.found,
            "file": verified.name,
            "line": verified.line,
        }


def _lines(verified: Verified) -> Iterator[str]:
    for failure in verified.verdict.failures:
        path = ", ".join(filter(None, [_code(verified), failure.path]))
        fault = Fault(path, failure.message)
        yield printable(where(verified.name, verified.is_table, verified.line, fault))


def _counts(tally: Tally) -> dict[str, object]:
    by_field: Counter[str] = Counter()
    for (path, _), count in sorted(tally.not_compared.items()):
        by_field[path] += count
    return {
        "records": tally.records,
        "conforming": tally.conforming,
        "failing": tally.failing,
        "without_rules": tally.without_rules.total(),
        "not_compared": by_field,
    }


def _summary(tally: Tally) -> Iterator[str]:
    yield (
        f"{counted(tally.records, 'record')}: {tally.conforming:,} conforming, "
        f"{tally.failing:,} failing, {tally.without_rules.total():,} without rules."
    )
    for product, count in sorted(tally.without_rules.items()):
        yield f"Without rules: {counted(count, 'record')} of {product}."
    for (path, reason), count in sorted(tally.not_compared.items()):
        yield f"Not compared: {path} of {counted(count, 'record')}; {reason}."

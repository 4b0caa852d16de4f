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
from ..inputs import Notes, skipped_files, where
from ..jobs import Failure, VerificationTotals, VerifiedRecord, verify_files
from ..library import LOCAL_NOTE, LOCAL_REASON, Store
from ..runtime import Fault, at
from .console import reading_from, say_notes

_FINDINGS = ("failures", "doubts")


def verify(options: Namespace) -> int:
    tally = VerificationTotals()
    notes: Notes = Counter()
    with ExitStack() as stack:
        stack.callback(say_notes, notes)
        progress = stack.enter_context(Progress())
        # Set aside, so that a run which cannot finish prints no half of an object.
        lists = {kind: stack.enter_context(tempfile.TemporaryFile("w+")) for kind in _FINDINGS}
        fallback = stack.enter_context(Store(options.library)).record if options.library else None
        for each in verify_files(options.files, reading_from(options, True), fallback, notes):
            tally.add(each)
            if at(each.record, "Identifier", "StatusReason") == LOCAL_REASON:
                notes[LOCAL_NOTE] += 1
            for kind, file in lists.items():
                for failure in getattr(each.verdict, kind):
                    if options.json:
                        entry = json.dumps(_entry(each, failure))
                        file.write(f"{',' if file.tell() else ''}\n  {entry}")
                    else:
                        progress.clear()
                        print(_line(each, failure))
            progress(counted(tally.records, "record"))
        progress.clear()
        if options.json:
            print(json.dumps(_counts(tally)).removesuffix("}"), end="")
            for kind, file in lists.items():
                print(f', "{kind}": [', end="")
                file.seek(0)
                shutil.copyfileobj(file, sys.stdout)
                print("]", end="")
            print("}")
        else:
            print(*map(printable, _summary(tally)), sep="\n")
    return 1 if tally.failing or tally.doubted or skipped_files(notes) else 0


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
    return printable(where(verified.name, verified.is_table, verified.line, fault))


def _counts(tally: VerificationTotals) -> dict[str, object]:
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


def _summary(tally: VerificationTotals) -> Iterator[str]:
    yield (
        f"{counted(tally.records, 'record')}: {tally.conforming:,} conforming, "
        f"{tally.failing:,} failing, {tally.without_rules.total():,} without rules."
    )
    if tally.doubted:
        yield f"In doubt: the inferred rules that {counted(tally.doubted, 'record')} contradict."
    for product, count in sorted(tally.without_rules.items()):
        yield f"Without rules: {counted(count, 'record')} of {product}."
    for (path, reason), count in sorted(tally.not_compared.items()):
        yield f"Not compared: {path} of {counted(count, 'record')}; {reason}."

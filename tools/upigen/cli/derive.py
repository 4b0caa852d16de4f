"""`upigen derive`: prints each request's product. `upigen library` prints its results here too."""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial

from .._progress import Progress
from .._wording import counted
from ..inputs import Notes, skipped_files
from ..jobs import BatchOutcome, Causes, Header, Resolver, ResultFormat, ResultWriter, derive_files
from ..tables import with_mapping
from . import streams
from .console import read_options_from, say, say_notes
from .destinations import results_format, results_stream


def derive(options: Namespace) -> int:
    resolver = Resolver()
    if options.library:
        from ..library import Store, UnderlyingResolver

        Store(options.library).close()
        resolver = UnderlyingResolver(options.library)
    counts = print_results(options, resolver)
    if counts["refused"]:
        say(f"{counts['refused']:,} of {counted(counts['rows'], 'request')} refused.")
    return 1 if counts["refused"] or counts["skipped files"] else 0


def print_results(
    options: Namespace, resolver: Resolver, on_outcome: Callable[[BatchOutcome], None] | None = None
) -> Counter[str]:
    """Prints a result for each request, and returns the total counts."""
    format = results_format(options, "table" if sys.stdout.isatty() else "jsonl")
    reading = with_mapping(read_options_from(options), options.mapping)
    cfi, compares = getattr(options, "cfi", False), reading.code_column is not None
    output = ResultFormat(format, cfi, compares, options.explain)
    job = partial(derive_files, options.files, reading, output, resolver)
    return print_outcomes(options, job, format, "request", on_outcome)


def _say_causes(causes: Causes) -> None:
    for line in causes.lines():
        say(line)


def print_outcomes(
    options: Namespace,
    job: Callable[[Notes, ExitStack], tuple[Header, Iterator[BatchOutcome]]],
    format: str,
    noun: str,
    on_outcome: Callable[[BatchOutcome], None] | None = None,
) -> Counter[str]:
    counts: Counter[str] = Counter()
    notes: Notes = Counter()
    causes = Causes()
    with ExitStack() as stack:
        stack.callback(say_notes, notes)
        stack.callback(_say_causes, causes)
        stream = stack.enter_context(results_stream(options))
        progress = stack.enter_context(Progress())
        header, outcomes = job(notes, stack)
        writer = ResultWriter(stream, format, header)
        for outcome in outcomes:
            if outcome.messages or stream.isatty():
                progress.clear()
            try:
                writer.write(outcome.rendered)
            except BrokenPipeError:
                if on_outcome is None:
                    raise
                streams.discard(sys.stdout)  # `on_outcome` still needs the remaining outcomes
            for message in outcome.messages:
                say(message)
            counts.update(outcome.counts)
            notes.update(outcome.notes)
            causes.update(outcome.causes)
            if on_outcome:
                on_outcome(outcome)
            progress(counted(counts["rows"], noun))
        progress.clear()
        writer.finish()
    counts["skipped files"] = len(skipped_files(notes))
    return counts

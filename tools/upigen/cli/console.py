"""Prints messages and tables, and reads the arguments that several commands share."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

from .._packages import open_package, products_named
from .._wording import counted, printable
from ..inputs import Notes, ReadOptions
from . import streams


def say(message: str) -> None:
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except BrokenPipeError:  # nobody reads the messages, but the work is still wanted
        streams.discard(sys.stderr)


def say_notes(notes: Notes) -> None:
    for note, count in notes.items():
        say(f"{note} ({counted(count, 'row')})." if count else note)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths)).rstrip()))


def codes_from(arguments: Iterable[str]) -> Iterator[str]:
    for argument in arguments:
        if argument == "-":
            for line in sys.stdin.buffer:
                yield from line.decode("utf-8-sig", "replace").split()
        else:
            yield argument


def read_options_from(options: Namespace, holds_records: bool = False) -> ReadOptions:
    product = getattr(options, "product", None)
    named = products_named(open_package(options.products), product) if product else []
    defaults = tuple(match.name for match in named)
    return ReadOptions(
        options.products,
        holds_records,
        defaults,
        options.encoding,
        options.sheet,
        code_column=getattr(options, "code_column", None),
        library=options.library,
        results_file=getattr(options, "results_file", None),
    )

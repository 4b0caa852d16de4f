"""Writes a file with one request for each product that a library lacks."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .._files import whole_file


@contextmanager
def missing_requests(path: Path) -> Iterator[Callable[[Iterable[tuple[bytes, bytes]]], None]]:
    """Yields a function that adds (identity, request) pairs. The file appears at the end."""
    # A database without a name is on disk, so that millions of identities take no memory.
    with whole_file(path) as file, closing(sqlite3.connect("")) as seen:
        seen.execute("CREATE TABLE seen (identity BLOB PRIMARY KEY) WITHOUT ROWID")

        def add(products: Iterable[tuple[bytes, bytes]]) -> None:
            for identity, request in products:
                if seen.execute("INSERT OR IGNORE INTO seen VALUES (?)", (identity,)).rowcount:
                    file.write(request + b"\n")

        yield add

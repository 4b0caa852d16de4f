"""A file with one request for each product that a library lacks."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .._errors import CannotRunError


@contextmanager
def missing_requests(path: Path) -> Iterator[Callable[[Iterable[tuple[bytes, bytes]]], None]]:
    """Gives a function that takes identities with their requests. The file appears at the end."""
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise CannotRunError(f"{path}: a file cannot be written there.")
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        # A database without a name is on disk, so that millions of identities take no memory.
        with partial.open("wb") as file, closing(sqlite3.connect("")) as seen:
            seen.execute("CREATE TABLE seen (identity BLOB PRIMARY KEY) WITHOUT ROWID")

            def add(products: Iterable[tuple[bytes, bytes]]) -> None:
                for identity, request in products:
                    if seen.execute("INSERT OR IGNORE INTO seen VALUES (?)", (identity,)).rowcount:
                        file.write(request + b"\n")

            yield add
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)

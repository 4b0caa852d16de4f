"""Recognises a library's files without opening them, so that none is read as an input.

On Unix, closing any descriptor of a file drops all of the process's locks on it, SQLite's too.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

# SQLite's side files, and the drafts from which a library or its log is renamed into place.
_ENDINGS = r"(\.[0-9a-f]{8}\.part)?(-wal|-shm|-journal|-wal\.part)?"


def is_library_file(path: Path, library: Path | None) -> bool:
    """Whether `path` belongs to `library`, or to any other database that is open."""
    file = os.path.realpath(path)
    if library is not None:
        if re.fullmatch(re.escape(os.path.realpath(library)) + _ENDINGS, file):
            return True
        with suppress(OSError):
            if path.samefile(library):
                return True
    database = re.sub(r"-(wal|shm)$", "", file)
    return os.path.exists(f"{database}-shm")  # noqa: PTH110 (Path raises for a long name)

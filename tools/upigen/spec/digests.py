"""Tells whether the files that something was made from have changed."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from .._errors import CannotRunError
from . import storage
from .load import Sources
from .release import RELEASE_FILE


class InputDigests:
    """Take them before loading, so that a file saved meanwhile counts as changed next time."""

    def __init__(self, sources: Sources) -> None:
        schemas = storage.files_in(sources.schemas, ".json", deep=True)
        self.layout = hashlib.sha256(repr((sources, sources.examples, schemas)).encode()).digest()
        """Of which templates and code sets there are, and which are wanted."""
        paths = [
            *schemas,
            *storage.files_in(sources.rules, ".toml", deep=True),
            *storage.files_in(sources.examples, ".json"),
            sources.schemas / RELEASE_FILE,
        ]
        self._digests = {os.path.normpath(path): _digest(path) for path in dict.fromkeys(paths)}

    def of(self, files: Iterable[str]) -> bytes:
        """Of files as a loader names them. Any may be absent."""
        digests = (self._digests.get(file) or _of_unlisted(file) for file in files)
        return hashlib.sha256(b"".join(digests)).digest()


def _of_unlisted(file: str) -> bytes:
    """A reference can lead to a hidden file, say. That always counts as changed."""
    return os.urandom(16) if storage.is_file(Path(file)) else b"absent"


def _digest(path: Path) -> bytes | None:
    try:
        return hashlib.sha256(storage.read_bytes(path)).digest()
    except (OSError, CannotRunError):  # for loading to report, if the file is needed
        return None

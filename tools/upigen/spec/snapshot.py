"""Keeps the input files as one run first read them, and digests exactly those bytes."""

import errno
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._errors import CannotRunError
from .._toml_files import parse_toml
from . import storage

_Listings = dict[tuple[Path, str, bool], list[Path]]


class Snapshot:
    """Reads each file and lists each folder once, and gives the same answer from then on.

    Someone may save a file during a run. Loading and `digest` use the same copy, so a digest always
    describes the bytes that the loaded templates and rules came from.
    """

    def __init__(self, listings: _Listings | None = None) -> None:
        self._listings = listings or {}
        self._contents: dict[str, bytes | OSError | None] = {}
        self._digests: dict[str, bytes] = {}

    def __reduce__(self) -> tuple[type["Snapshot"], tuple[_Listings]]:
        """Pickles only the listings. Another process sees the same files but reads them itself."""
        return Snapshot, (self._listings,)

    def files_in(self, folder: Path, suffix: str, deep: bool = False) -> list[Path]:
        if (folder, suffix, deep) not in self._listings:
            self._listings[folder, suffix, deep] = storage.files_in(folder, suffix, deep)
        return self._listings[folder, suffix, deep]

    def is_file(self, path: Path) -> bool:
        return self._content(str(path)) is not None

    def read_bytes(self, path: Path) -> bytes:
        content = self._content(str(path))
        if content is None:
            code = errno.EISDIR if path.is_dir() else errno.ENOENT
            raise OSError(code, os.strerror(code), str(path))
        if isinstance(content, OSError):
            raise content
        return content

    def read_toml(self, path: Path) -> dict[str, Any]:
        """Parses the file, or raises a ValueError that says what is wrong with it."""
        try:
            return parse_toml(self.read_bytes(path))
        except OSError as error:
            raise ValueError(f"Cannot be read: {error.strerror}.") from None

    def digest(self, files: Iterable[str]) -> bytes:
        """One digest of all these files. Any of them may be absent."""
        return hashlib.sha256(b"".join(map(self._file_digest, files))).digest()

    def _file_digest(self, file: str) -> bytes:
        if file not in self._digests:
            try:
                content = self._content(file)
            except CannotRunError:  # loading reports this, if it needs the file
                return b"unreadable"
            if isinstance(content, bytes):
                self._digests[file] = hashlib.sha256(content).digest()
            else:
                self._digests[file] = b"absent" if content is None else b"unreadable"
        return self._digests[file]

    def _content(self, file: str) -> bytes | OSError | None:
        """The file's bytes, the error that reading it gave, or None if there is no such file."""
        if file not in self._contents:
            path = Path(file)
            try:
                self._contents[file] = storage.read_bytes(path) if storage.is_file(path) else None
            except OSError as error:
                self._contents[file] = error
        return self._contents[file]

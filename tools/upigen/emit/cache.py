"""Remembers what the last run was generated from, so that the next can reuse unchanged files.

The cache holds no output. A file is taken from the output folder itself, if it still has the
recorded digest. The cache is kept outside that folder, so it is neither committed nor shipped.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pydantic

from .. import _resources
from .._errors import CannotRunError
from .._folders import staging_folder
from .._words import WORDS_FILE
from .manifest_notes import installed_versions

_MAX_OUTPUT_FOLDERS = 20
_SUFFIX = ".upigen-cache"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Entry(NamedTuple):
    """A group of output files, with a key that stands for everything they were generated from."""

    key: object
    digests: dict[str, bytes]
    value: Any


class Cache:
    """The cache of one output folder. Each named entry has a key, some files and a value."""

    def __init__(self, out: Path | None) -> None:
        """If `out` is None, the cache is empty and saves nothing."""
        self._out = out or Path()
        self._file: Path | None = None
        self._old: dict[str, _Entry] = {}
        self._new: dict[str, _Entry] = {}
        # A cache only saves time, so nothing that goes wrong with it may stop a run.
        with suppress(Exception):
            if out is not None:
                name = hashlib.sha256(bytes(out.resolve())).hexdigest()[:32] + _SUFFIX
                self._generator_digest = _generator_digest()
                self._file = _cache_folder() / name
                content = self._file.read_bytes()
                if content[:_CHECKSUM_BYTES] == self._checksum(content[_CHECKSUM_BYTES:]):
                    self._old = pickle.loads(content[_CHECKSUM_BYTES:])

    def value(self, name: str) -> Any:
        """The value that the last run stored, even if it is out of date, or None."""
        return self._old[name].value if name in self._old else None

    def files(self, name: str, key: object) -> dict[str, bytes] | None:
        """The entry's files, or None if its key has changed or any file was edited or removed."""
        entry = self._old.get(name)
        if entry is None or entry.key != key:
            return None
        files = {}
        for path, digest in entry.digests.items():
            try:
                content = (self._out / path).read_bytes()
            except OSError:
                return None
            # Git may have converted the line ends.
            files[path] = content.replace(b"\r\n", b"\n") if b"\r" in content else content
            if hashlib.sha256(files[path]).digest() != digest:
                return None
        self._new[name] = entry
        return files

    def put(self, name: str, key: object, files: Mapping[str, bytes], value: Any = None) -> None:
        if self._file:
            digests = {path: hashlib.sha256(content).digest() for path, content in files.items()}
            self._new[name] = _Entry(key, digests, value)

    def save(self) -> None:
        """Saves the entries that this run used or added, and deletes the oldest cache files."""
        if self._file is None:
            return
        content, folder = pickle.dumps(self._new), self._file.parent
        with suppress(OSError, CannotRunError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with staging_folder(folder) as scratch:
                Path(scratch, "new").write_bytes(self._checksum(content) + content)
                Path(scratch, "new").replace(self._file)
            by_age = sorted(folder.glob(f"*{_SUFFIX}"), key=lambda file: file.stat().st_mtime)
            for path in by_age[:-_MAX_OUTPUT_FOLDERS]:
                path.unlink()
            (folder / ".gitignore").write_text("*\n")

    def _checksum(self, content: bytes) -> bytes:
        """Changes if the content is damaged, or if upigen or one of its tools has changed."""
        return hashlib.sha256(self._generator_digest + content).digest()


def _cache_folder() -> Path:
    """upigen's subfolder of the user's or the system's cache folder."""
    names = ("UPIGEN_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    configured = next(filter(None, map(os.environ.get, names)), None)
    return Path(configured or Path.home() / ".cache", "upigen-runs")


def _generator_digest() -> bytes:
    """A digest of upigen's source and of the versions of its tools.

    The source stands in for upigen's version, which stays the same while a checkout is edited.
    """
    files = sorted(
        (path.name, hashlib.sha256(path.read_bytes()).digest()) for path in _generator_files()
    )
    tools = sys.version, pydantic.VERSION, installed_versions()
    return hashlib.sha256(repr((tools, files)).encode()).digest()


def _generator_files() -> Iterator[Path]:
    yield from Path(_resources.__file__).parent.rglob("*.py")
    yield from _resources.TEMPLATES.rglob("*.*")
    yield from _resources.SCHEMAS.glob("rules/*.json")
    yield WORDS_FILE

"""What the last run into an output folder was made from, so that the next can keep what is current.

It holds no output. A file is taken from the output folder itself, if it still has the digest that
was noted. The cache is outside that folder, where it is neither committed nor shipped.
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
from .manifest_notes import versions_here

_MOST_FOLDERS_REMEMBERED = 20
_SUFFIX = ".upigen-cache"
_SEAL_BYTES = hashlib.sha256().digest_size


class _Piece(NamedTuple):
    key: object
    digests: dict[str, bytes]
    value: Any


class Cache:
    """Pieces by name. Each has a key, which is all that it was made from; files; and a value."""

    def __init__(self, out: Path | None) -> None:
        """Without a folder, it has nothing and keeps nothing."""
        self._out = out or Path()
        self._file: Path | None = None
        self._old: dict[str, _Piece] = {}
        self._new: dict[str, _Piece] = {}
        # A cache only saves time, so nothing that goes wrong with it may stop a run.
        with suppress(Exception):
            if out is not None:
                name = hashlib.sha256(bytes(out.resolve())).hexdigest()[:32] + _SUFFIX
                self._maker = _maker()
                self._file = _folder() / name
                content = self._file.read_bytes()
                if content[:_SEAL_BYTES] == self._seal(content[_SEAL_BYTES:]):
                    self._old = pickle.loads(content[_SEAL_BYTES:])

    def value(self, name: str) -> Any:
        """The last run's, whether or not it is current; None if there is none."""
        return self._old[name].value if name in self._old else None

    def files(self, name: str, key: object) -> dict[str, bytes] | None:
        """None unless they were made from the same, and are all as they were written."""
        piece = self._old.get(name)
        if piece is None or piece.key != key:
            return None
        files = {}
        for path, digest in piece.digests.items():
            try:
                content = (self._out / path).read_bytes()
            except OSError:
                return None
            # Git may have converted the line ends.
            files[path] = content.replace(b"\r\n", b"\n") if b"\r" in content else content
            if hashlib.sha256(files[path]).digest() != digest:
                return None
        self._new[name] = piece
        return files

    def put(self, name: str, key: object, files: Mapping[str, bytes], value: Any = None) -> None:
        if self._file:
            digests = {path: hashlib.sha256(each).digest() for path, each in files.items()}
            self._new[name] = _Piece(key, digests, value)

    def save(self) -> None:
        """Keeps the pieces that this run used or put, for the few folders written last."""
        if self._file is None:
            return
        content, folder = pickle.dumps(self._new), self._file.parent
        with suppress(OSError, CannotRunError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with staging_folder(folder) as scratch:
                Path(scratch, "new").write_bytes(self._seal(content) + content)
                Path(scratch, "new").replace(self._file)
            by_age = sorted(folder.glob(f"*{_SUFFIX}"), key=lambda each: each.stat().st_mtime)
            for path in by_age[:-_MOST_FOLDERS_REMEMBERED]:
                path.unlink()
            (folder / ".gitignore").write_text("*\n")

    def _seal(self, content: bytes) -> bytes:
        """Differs if the content is damaged, or is from another upigen or other tools."""
        return hashlib.sha256(self._maker + content).digest()


def _folder() -> Path:
    """A folder of its own, in the one that the user or the system has for caches."""
    names = ("UPIGEN_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    stated = next(filter(None, map(os.environ.get, names)), None)
    return Path(stated or Path.home() / ".cache", "upigen-runs")


def _maker() -> bytes:
    """upigen's own text stands for its version, which a checkout does not change with each edit."""
    files = sorted((path.name, hashlib.sha256(path.read_bytes()).digest()) for path in _own_files())
    tools = sys.version, pydantic.VERSION, versions_here()
    return hashlib.sha256(repr((tools, files)).encode()).digest()


def _own_files() -> Iterator[Path]:
    yield from Path(_resources.__file__).parent.rglob("*.py")
    yield from _resources.TEMPLATES.rglob("*.*")
    yield from _resources.SCHEMAS.glob("rules/*.json")

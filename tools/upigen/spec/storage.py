"""Files on disk or in a zip. A path may continue inside a zip, which is never unpacked."""

import errno
import os
import zlib
from functools import lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from .._errors import CannotRunError
from .._wording import printable, show

_MIB = 1 << 20
_LARGEST_FILE = 32 * _MIB
_MOST_READ = 512 * _MIB
_MOST_ENTRIES = 100_000
_DEEPEST = 60
_ENCRYPTED = 0x1
_DAMAGE = (BadZipFile, EOFError, NotImplementedError, ValueError, zlib.error)


class _Zip:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._archive = ZipFile(path)
        self._sizes_read: dict[PurePosixPath, int] = {}
        self.files: dict[PurePosixPath, ZipInfo] = {}
        entries = self._archive.infolist()
        if len(entries) > _MOST_ENTRIES:
            raise CannotRunError(f"{path} is over the limit of {_MOST_ENTRIES:,} entries.")
        for entry in entries:
            name = PurePosixPath(entry.filename.replace("\\", "/"))
            if entry.filename.endswith(("/", "\\")):
                continue
            if ".." in name.parts or PureWindowsPath(name).anchor:
                raise CannotRunError(f"{path}: the entry {show(str(name))} leads out of the zip.")
            if len(name.parts) > _DEEPEST:
                raise CannotRunError(f"{path}: {show(str(name))} is over {_DEEPEST} folders deep.")
            if self.files.setdefault(name, entry) is not entry:
                raise CannotRunError(f"{path}: two entries have the name {show(str(name))}.")
        self.folders = {PurePosixPath(), *(each for name in self.files for each in name.parents)}

    def read(self, name: PurePosixPath) -> bytes:
        entry, place = self.files[name], printable(str(self._path / name))
        self._sizes_read[name] = entry.file_size
        if entry.file_size > _LARGEST_FILE:
            raise CannotRunError(f"{place} is over the limit of {_LARGEST_FILE // _MIB} MiB.")
        if sum(self._sizes_read.values()) > _MOST_READ:
            limit = f"{_MOST_READ // _MIB} MiB"
            raise CannotRunError(f"{self._path}: its templates are over the limit of {limit}.")
        # Python unpacks the other methods without a bound.
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise CannotRunError(f"{place} is encrypted, or not deflated. Unpack the zip first.")
        try:
            with self._archive.open(entry) as file:
                return file.read(entry.file_size + 1)
        except (*_DAMAGE, OSError) as error:
            raise CannotRunError(f"{place}: the zip is damaged here ({error}).") from None


@lru_cache(maxsize=4)
def _opened(path: Path, *_state: object) -> _Zip | None:
    try:
        return _Zip(path)
    except _DAMAGE:
        if path.suffix.lower() == ".zip":
            raise CannotRunError(f"{path} is not a zip, or not a whole one.") from None
        return None


if hasattr(os, "register_at_fork"):  # two processes must not move one file's position
    os.register_at_fork(after_in_child=_opened.cache_clear)


def _inside(path: Path) -> tuple[_Zip, PurePosixPath] | None:
    file = next((each for each in (path, *path.parents) if each.exists()), None)
    if file is None or not file.is_file():
        return None
    state = file.stat()
    archive = _opened(file, file.absolute(), state.st_mtime_ns, state.st_size)
    return (archive, PurePosixPath(*path.relative_to(file).parts)) if archive else None


def is_file(path: Path) -> bool:
    return path.is_file() or bool((inside := _inside(path)) and inside[1] in inside[0].files)


def is_folder(path: Path) -> bool:
    return path.is_dir() or bool((inside := _inside(path)) and inside[1] in inside[0].folders)


def read_bytes(path: Path) -> bytes:
    if path.exists() or not (inside := _inside(path)):
        return path.read_bytes()
    archive, name = inside
    if name not in archive.files:
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    return archive.read(name)


def files_in(folder: Path, suffix: str, deep: bool = False) -> list[Path]:
    """In order, and without hidden ones."""
    if inside := _inside(folder):
        archive, top = inside
        depth = len(top.parts)
        fitting = (each.parts for each in archive.files if each.suffix == suffix)
        names = (parts[depth:] for parts in fitting if parts[:depth] == top.parts)
    else:
        found = (folder.rglob if deep else folder.glob)(f"*{suffix}")
        names = (each.parts[len(folder.parts) :] for each in found)
    return [
        folder.joinpath(*parts)
        for parts in sorted(names)
        if (deep or len(parts) == 1) and not any(part.startswith(".") for part in parts)
    ]


def with_top_folder(path: Path) -> Path:
    """GitHub's zip holds one folder, named for the branch, which a path may leave out."""
    inside = None if is_folder(path) else _inside(path)
    if inside:
        archive, name = inside
        fitting = [top for top in archive.folders if len(top.parts) == 1]
        fitting = [top for top in fitting if top / name in archive.folders]
        if len(fitting) == 1:
            return path.parents[len(name.parts) - 1] / fitting[0] / name
    return path

"""Reads files on disk or in a zip. A path may continue inside a zip, which is never unpacked."""

import errno
import os
import zlib
from functools import lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from .._errors import CannotRunError
from .._wording import printable, show

_MIB = 1 << 20
_MAX_FILE_SIZE = 32 * _MIB
_MAX_TOTAL_SIZE = 512 * _MIB
_MAX_ENTRIES = 100_000
_MAX_DEPTH = 60
_ENCRYPTED = 0x1
_ZIP_ERRORS = (BadZipFile, EOFError, NotImplementedError, ValueError, zlib.error)


class _Zip:
    """An open zip that refuses unsafe names and limits how much can be read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._archive = ZipFile(path)
        self._sizes_read: dict[PurePosixPath, int] = {}
        self.files: dict[PurePosixPath, ZipInfo] = {}
        entries = self._archive.infolist()
        if len(entries) > _MAX_ENTRIES:
            raise CannotRunError(f"{path} is over the limit of {_MAX_ENTRIES:,} entries.")
        for entry in entries:
            name = PurePosixPath(entry.filename.replace("\\", "/"))
            if entry.filename.endswith(("/", "\\")):
                continue
            if ".." in name.parts or PureWindowsPath(name).anchor:
                raise CannotRunError(f"{path}: the entry {show(str(name))} leads out of the zip.")
            if len(name.parts) > _MAX_DEPTH:
                raise CannotRunError(
                    f"{path}: {show(str(name))} is over {_MAX_DEPTH} folders deep."
                )
            if self.files.setdefault(name, entry) is not entry:
                raise CannotRunError(f"{path}: two entries have the name {show(str(name))}.")
        self.folders = {
            PurePosixPath(),
            *(folder for name in self.files for folder in name.parents),
        }

    def read(self, name: PurePosixPath) -> bytes:
        entry, shown_path = self.files[name], printable(str(self._path / name))
        self._sizes_read[name] = entry.file_size
        if entry.file_size > _MAX_FILE_SIZE:
            raise CannotRunError(f"{shown_path} is over the limit of {_MAX_FILE_SIZE // _MIB} MiB.")
        if sum(self._sizes_read.values()) > _MAX_TOTAL_SIZE:
            limit = f"{_MAX_TOTAL_SIZE // _MIB} MiB"
            raise CannotRunError(f"{self._path}: its templates are over the limit of {limit}.")
        # Python does not limit the unpacked size for other compression methods.
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise CannotRunError(
                f"{shown_path} is encrypted, or not deflated. Unpack the zip first."
            )
        try:
            with self._archive.open(entry) as file:
                return file.read(entry.file_size + 1)
        except (*_ZIP_ERRORS, OSError) as error:
            raise CannotRunError(f"{shown_path}: the zip is damaged here ({error}).") from None


@lru_cache(maxsize=4)
def _open_zip(path: Path, *_state: object) -> _Zip | None:
    """Opens a zip, or returns None for another kind of file. `_state` is only a cache key."""
    try:
        return _Zip(path)
    except _ZIP_ERRORS:
        if path.suffix.lower() == ".zip":
            raise CannotRunError(f"{path} is not a zip, or not a whole one.") from None
        return None


if hasattr(os, "register_at_fork"):  # two processes must not share one file position
    os.register_at_fork(after_in_child=_open_zip.cache_clear)


def _find_in_zip(path: Path) -> tuple[_Zip, PurePosixPath] | None:
    """The zip that the path leads into and the rest of the path, or None if there is no zip."""
    file = next((candidate for candidate in (path, *path.parents) if candidate.exists()), None)
    if file is None or not file.is_file():
        return None
    stat = file.stat()
    archive = _open_zip(file, file.absolute(), stat.st_mtime_ns, stat.st_size)
    return (archive, PurePosixPath(*path.relative_to(file).parts)) if archive else None


def is_file(path: Path) -> bool:
    return path.is_file() or bool((in_zip := _find_in_zip(path)) and in_zip[1] in in_zip[0].files)


def is_folder(path: Path) -> bool:
    return path.is_dir() or bool((in_zip := _find_in_zip(path)) and in_zip[1] in in_zip[0].folders)


def read_bytes(path: Path) -> bytes:
    if path.exists() or not (in_zip := _find_in_zip(path)):
        return path.read_bytes()
    archive, name = in_zip
    if name not in archive.files:
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    return archive.read(name)


def files_in(folder: Path, suffix: str, deep: bool = False) -> list[Path]:
    """Lists the files that have the suffix, sorted, and without hidden files or folders."""
    if in_zip := _find_in_zip(folder):
        archive, top = in_zip
        depth = len(top.parts)
        matching = (name.parts for name in archive.files if name.suffix == suffix)
        names = (parts[depth:] for parts in matching if parts[:depth] == top.parts)
    else:
        paths = (folder.rglob if deep else folder.glob)(f"*{suffix}")
        names = (path.parts[len(folder.parts) :] for path in paths)
    return [
        folder.joinpath(*parts)
        for parts in sorted(names)
        if (deep or len(parts) == 1) and not any(part.startswith(".") for part in parts)
    ]


def with_top_folder(path: Path) -> Path:
    """Adds a zip's top folder if the path omits it. GitHub names that folder after the branch."""
    in_zip = None if is_folder(path) else _find_in_zip(path)
    if in_zip:
        archive, name = in_zip
        candidates = [top for top in archive.folders if len(top.parts) == 1]
        candidates = [top for top in candidates if top / name in archive.folders]
        if len(candidates) == 1:
            return path.parents[len(name.parts) - 1] / candidates[0] / name
    return path

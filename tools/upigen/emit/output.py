"""Brings a folder up to date without touching what upigen did not write, all or nothing."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from unicodedata import normalize

from .._errors import CannotRunError
from .._folders import staging_folder
from .manifest_notes import Options, note_lines, noted_options, noted_versions, without_notes
from .rendering import BANNER_MARK, banner

MANIFEST = ".upigen-files"
_BY_BANNER = "-"
_BANNER_WITHIN = 200


@dataclass(frozen=True)
class Drift:
    changed: list[str]
    missing: list[str]
    surplus: list[str]


class OutputFolder:
    """A file is upigen's if it has the banner, or the digest that the last run's manifest gives."""

    def __init__(
        self,
        folder: Path,
        files: Mapping[str, bytes],
        command: str,
        homes: Iterable[str] = (".",),
        *,
        exact: bool = False,
        versions: Mapping[str, str] | None = None,
        options: Options | None = None,
    ) -> None:
        """The files go to the `homes` within `folder`; the first of these has the manifest.

        Line ends that Git has converted are no change. `exact` files get theirs back all the same.
        Nor are other `options` or `versions` of the tools a change; the manifest only notes them.
        """
        self._exact = exact
        self._versions = versions or {}
        self._options = options
        self._folder = folder
        self._homes = list(homes)
        self._heading = f"# {banner(command)}"
        self._manifest = str(PurePosixPath(self._homes[0], MANIFEST))
        lines = [f"{_fingerprint(content)} {path}\n" for path, content in sorted(files.items())]
        manifest = "".join([f"{self._heading}\n", *note_lines(self._versions, options), *lines])
        self._files = {**files, self._manifest: manifest.encode()}

    def drift(self) -> Drift:
        present = set(self._present())
        surplus = sorted(present - self._files.keys())
        # A disk that ignores case finds a file under a name that it does not have.
        misspelt = set(map(_folded, surplus))
        missing = [
            path
            for path in self._files
            if not (self._folder / path).is_file()
            or (path not in present and _folded(path) in misspelt)
        ]
        absent = set(missing)
        changed = [path for path in self._files if path not in absent and self._differs(path)]
        return Drift(changed, missing, surplus)

    def write(self) -> tuple[Drift, list[str]]:
        """Gives what was changed, added and removed, and the other files that are there."""
        drift, listed = self.drift(), self._listed()
        stale = list(self._stale(drift, listed))
        leaving = set(map(_folded, stale))
        blocked = [path for path in drift.changed if not self._is_ours(path, listed)]
        obstacles = dict.fromkeys(map(self._obstacle, drift.missing))
        blocked += (path for path in obstacles if path and _folded(path) not in leaving)
        if blocked:
            lines = "".join(f"\n  {self._folder / path}" for path in blocked)
            raise CannotRunError(
                f"upigen did not write these, and will not replace them. Move them, or choose "
                f"another --out:{lines}"
            )
        replaced = drift.changed + self._refreshed(drift)
        if replaced or drift.missing or stale:
            self._swap(replaced + drift.missing, replaced + stale)
        for path in stale:
            self._tidy_after(self._folder / path)
        return Drift(drift.changed, drift.missing, stale), sorted({*drift.surplus} - {*stale})

    def other_versions(self) -> dict[str, tuple[str, str]]:
        """Each tool whose version is not the one that wrote the files: that one, and this one."""
        is_there = (self._folder / self._manifest).is_file()
        noted = noted_versions(self._read(self._manifest)) if is_there else {}
        return {
            tool: (noted[tool], version)
            for tool, version in self._versions.items()
            if noted.get(tool, version) != version
        }

    def _differs(self, path: str) -> bool:
        found, wanted = _with_line_feeds(self._read(path)), _with_line_feeds(self._files[path])
        if path == self._manifest:
            return without_notes(found) != without_notes(wanted)
        return found != wanted

    def _refreshed(self, drift: Drift) -> list[str]:
        """The files that have not drifted, and are written all the same."""
        written = {*drift.changed, *drift.missing}
        has_news = written or noted_options(self._read(self._manifest)) != self._options
        exact = self._files if self._exact else [self._manifest] if has_news else []
        return [
            path for path in exact if path not in written and self._read(path) != self._files[path]
        ]

    def _stale(self, drift: Drift, listed: Mapping[str, str]) -> Iterator[str]:
        respelt = {_folded(path): path for path in drift.missing if (self._folder / path).is_file()}
        for path in drift.surplus:
            name = path if path in listed else respelt.get(_folded(path))
            if name and self._is_ours(name, listed):
                yield path

    def _read(self, path: str) -> bytes:
        return (self._folder / path).read_bytes()

    def _present(self) -> Iterator[str]:
        for home in self._homes:
            top = self._folder if home == "." else _as_on_disk(self._folder / home)
            for folder, _, names in os.walk(top):
                parts = Path(folder).parts[len(self._folder.parts) :]
                if parts[-1:] != ("__pycache__",):
                    yield from ("/".join((*parts, name)) for name in names)
        listed = self._listed()
        for name in listed:  # what the last run wrote beside the homes
            is_beside = "/" not in name and "\\" not in name and (self._folder / name).is_file()
            if is_beside and self._is_ours(name, listed):
                yield name

    def _listed(self) -> dict[str, str]:
        path = self._folder / self._manifest
        heading, *lines = path.read_text("utf-8", "replace").split("\n") if path.is_file() else [""]
        if BANNER_MARK in heading and heading != self._heading:
            raise CannotRunError(
                f"{self._folder} holds another command's output; use another --out."
            )
        return {name: digest for digest, _, name in (line.partition(" ") for line in lines)}

    def _is_ours(self, path: str, listed: Mapping[str, str]) -> bool:
        file = self._folder / path
        if file.is_symlink():
            return False
        content = file.read_bytes()
        # Earlier releases listed the digest of the very bytes.
        digests = _fingerprint(content), hashlib.sha256(content).hexdigest()
        return _BY_BANNER in digests or listed.get(path) in digests

    def _obstacle(self, path: str) -> str | None:
        """What stands where a new file or one of its folders must go."""
        file = self._folder / path
        if file.exists() or file.is_symlink():
            return path
        parents = map(str, PurePosixPath(path).parents)
        return next((each for each in parents if (self._folder / each).is_file()), None)

    def _swap(self, fresh: list[str], outgoing: list[str]) -> None:
        """Writes everything aside first; then renames, and renames back if any step fails."""
        with ExitStack() as undo:
            _make_folder(self._folder, undo)
            with staging_folder(self._folder) as scratch:
                for index, path in enumerate(fresh):
                    Path(scratch, f"new-{index}").write_bytes(self._files[path])
                with ExitStack() as undo_renames:
                    for index, path in enumerate(outgoing):
                        _rename(self._folder / path, Path(scratch, f"old-{index}"), undo_renames)
                    self._make_folders(fresh, undo_renames)
                    for index, path in enumerate(fresh):
                        target = self._folder / path
                        if target.exists():
                            raise CannotRunError(
                                f"{target}: this disk cannot tell the name from "
                                f"{_as_on_disk(target).name}. Rename one of them."
                            )
                        _rename(Path(scratch, f"new-{index}"), target, undo_renames)
                    undo_renames.pop_all()
            undo.pop_all()

    def _make_folders(self, files: list[str], undo: ExitStack) -> None:
        for name in sorted({each for path in files for each in PurePosixPath(path).parents[:-1]}):
            folder = self._folder / name
            _make_folder(folder, undo)
            if (spelt := _as_on_disk(folder)).name != folder.name:
                _rename(spelt, folder, undo)

    def _tidy_after(self, removed: Path) -> None:
        """An empty folder would still import, as a namespace package."""
        for folder in removed.parents:
            if folder == self._folder:
                return
            with suppress(OSError):
                if [each.name for each in folder.iterdir()] == ["__pycache__"]:
                    shutil.rmtree(folder / "__pycache__")
                folder.rmdir()


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _as_on_disk(path: Path) -> Path:
    """With its last part spelt as its folder lists it."""
    names = [each.name for each in path.parent.iterdir()] if path.exists() else []
    alike = [name for name in names if _folded(name) == _folded(path.name)]
    return path if path.name in alike or not alike else path.with_name(alike[0])


def _with_line_feeds(content: bytes) -> bytes:
    stays = b"\r" not in content or b"\0" in content  # the second is binary
    return content if stays else content.replace(b"\r\n", b"\n")


def _fingerprint(content: bytes) -> str:
    content = _with_line_feeds(content)
    has_banner = BANNER_MARK.encode() in content[:_BANNER_WITHIN]
    return _BY_BANNER if has_banner else hashlib.sha256(content).hexdigest()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)


def _rename(source: Path, target: Path, undo: ExitStack) -> None:
    source.rename(target)
    undo.callback(target.rename, source)

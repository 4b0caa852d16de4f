"""Updates an output folder, all or nothing, without touching files that upigen did not write."""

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
_HAS_BANNER = "-"
_BANNER_SEARCH_BYTES = 200


@dataclass(frozen=True)
class Drift:
    """The paths at which a folder differs from the wanted output."""

    changed: list[str]
    missing: list[str]
    surplus: list[str]


class OutputFolder:
    """Compares the wanted files with a folder, and writes those that differ.

    upigen owns a file, and may replace it, if the file has the banner or has the digest that the
    last run's manifest lists.
    """

    def __init__(
        self,
        folder: Path,
        files: Mapping[str, bytes],
        command: str,
        subfolders: Iterable[str] = (".",),
        *,
        exact: bool = False,
        versions: Mapping[str, str] | None = None,
        options: Options | None = None,
    ) -> None:
        """The files go into the `subfolders` of `folder`, and the first of these has the manifest.

        A file does not count as changed if Git has only converted its line ends, though with
        `exact` they are restored. Different `options` or tool `versions` do not count as a change
        either; the manifest only notes them.
        """
        self._exact = exact
        self._versions = versions or {}
        self._options = options
        self._folder = folder
        self._subfolders = list(subfolders)
        self._heading = f"# {banner(command)}"
        self._manifest = str(PurePosixPath(self._subfolders[0], MANIFEST))
        lines = [f"{_fingerprint(content)} {path}\n" for path, content in sorted(files.items())]
        manifest = "".join([f"{self._heading}\n", *note_lines(self._versions, options), *lines])
        self._files = {**files, self._manifest: manifest.encode()}

    def drift(self) -> Drift:
        present = set(self._present())
        surplus = sorted(present - self._files.keys())
        # A disk that ignores case finds a file under a name that it does not have.
        folded_surplus = set(map(_folded, surplus))
        missing = [
            path
            for path in self._files
            if not (self._folder / path).is_file()
            or (path not in present and _folded(path) in folded_surplus)
        ]
        absent = set(missing)
        changed = [path for path in self._files if path not in absent and self._differs(path)]
        return Drift(changed, missing, surplus)

    def write(self) -> tuple[Drift, list[str]]:
        """Updates the folder. Returns what it changed, and the other files that it left alone."""
        drift, listed = self.drift(), self._listed()
        stale = list(self._stale(drift, listed))
        leaving = set(map(_folded, stale))
        blocked = [path for path in drift.changed if not self._is_ours(path, listed)]
        blocked += (path for path in self._obstacles(drift.missing) if _folded(path) not in leaving)
        if blocked:
            lines = "".join(f"\n  {self._folder / path}" for path in blocked)
            raise CannotRunError(
                f"upigen did not write these, and will not replace them. Move them, or choose "
                f"another --out:{lines}"
            )
        replaced = drift.changed + self._rewritten_anyway(drift)
        if replaced or drift.missing or stale:
            self._swap(replaced + drift.missing, replaced + stale)
        for path in stale:
            self._remove_empty_parents(self._folder / path)
        return Drift(drift.changed, drift.missing, stale), sorted({*drift.surplus} - {*stale})

    def other_versions(self) -> dict[str, tuple[str, str]]:
        """For each tool whose version has changed since the last run: the old and new version."""
        has_manifest = (self._folder / self._manifest).is_file()
        noted = noted_versions(self._read(self._manifest)) if has_manifest else {}
        return {
            tool: (noted[tool], version)
            for tool, version in self._versions.items()
            if noted.get(tool, version) != version
        }

    def _differs(self, path: str) -> bool:
        actual, wanted = _with_line_feeds(self._read(path)), _with_line_feeds(self._files[path])
        if path == self._manifest:
            return without_notes(actual) != without_notes(wanted)
        return actual != wanted

    def _rewritten_anyway(self, drift: Drift) -> list[str]:
        """The files that do not count as changed, but whose bytes must be written again."""
        written = {*drift.changed, *drift.missing}
        manifest_is_outdated = written or noted_options(self._read(self._manifest)) != self._options
        exact = self._files if self._exact else [self._manifest] if manifest_is_outdated else []
        return [
            path for path in exact if path not in written and self._read(path) != self._files[path]
        ]

    def _stale(self, drift: Drift, listed: Mapping[str, str]) -> Iterator[str]:
        """The surplus files that upigen wrote, and may therefore remove."""
        renamed = {_folded(path): path for path in drift.missing if (self._folder / path).is_file()}
        for path in drift.surplus:
            name = path if path in listed else renamed.get(_folded(path))
            if name and self._is_ours(name, listed):
                yield path

    def _read(self, path: str) -> bytes:
        return (self._folder / path).read_bytes()

    def _present(self) -> Iterator[str]:
        for subfolder in self._subfolders:
            top = self._folder if subfolder == "." else _as_on_disk(self._folder / subfolder)
            for folder, _, names in os.walk(top):
                parts = Path(folder).parts[len(self._folder.parts) :]
                if parts[-1:] != ("__pycache__",):
                    yield from ("/".join((*parts, name)) for name in names)
        listed = self._listed()
        for name in listed:  # what the last run wrote beside the subfolders
            is_top_level = "/" not in name and "\\" not in name and (self._folder / name).is_file()
            if is_top_level and self._is_ours(name, listed):
                yield name

    def _listed(self) -> dict[str, str]:
        """The fingerprint of each file in the last run's manifest, by path."""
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
        # Earlier releases listed the digest of the bytes without converting line ends.
        digests = _fingerprint(content), hashlib.sha256(content).hexdigest()
        return _HAS_BANNER in digests or listed.get(path) in digests

    def _obstacles(self, new_files: list[str]) -> Iterator[str]:
        """What is in the way of the new files or of their folders."""
        yield from (path for path in _folders_of(new_files) if (self._folder / path).is_file())
        yield from (path for path in new_files if os.path.lexists(self._folder / path))

    def _swap(self, incoming: list[str], outgoing: list[str]) -> None:
        """Writes new files to a scratch folder and renames them in. A failure undoes it all."""
        with ExitStack() as undo:
            _make_folder(self._folder, undo)
            with staging_folder(self._folder) as scratch:
                for index, path in enumerate(incoming):
                    Path(scratch, f"new-{index}").write_bytes(self._files[path])
                with ExitStack() as undo_renames:
                    for index, path in enumerate(outgoing):
                        _rename(self._folder / path, Path(scratch, f"old-{index}"), undo_renames)
                    self._make_folders(incoming, undo_renames)
                    for index, path in enumerate(incoming):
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
        for name in _folders_of(files):
            folder = self._folder / name
            _make_folder(folder, undo)
            if (on_disk := _as_on_disk(folder)).name != folder.name:
                _rename(on_disk, folder, undo)

    def _remove_empty_parents(self, removed: Path) -> None:
        """Removes the folders left empty, which Python would import as namespace packages."""
        for folder in removed.parents:
            if folder == self._folder:
                return
            with suppress(OSError):
                if [child.name for child in folder.iterdir()] == ["__pycache__"]:
                    shutil.rmtree(folder / "__pycache__")
                folder.rmdir()


def _folders_of(files: Iterable[str]) -> list[str]:
    """The folders that the files are in at any depth, each after its parent."""
    paths = {tuple(file.split("/")[:-1]) for file in files}
    return sorted({"/".join(path[: end + 1]) for path in paths for end in range(len(path))})


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _as_on_disk(path: Path) -> Path:
    """The path with its last part spelt as it is on disk, where letter case may differ."""
    names = [child.name for child in path.parent.iterdir()] if path.exists() else []
    matches = [name for name in names if _folded(name) == _folded(path.name)]
    return path if path.name in matches or not matches else path.with_name(matches[0])


def _with_line_feeds(content: bytes) -> bytes:
    keep_as_is = b"\r" not in content or b"\0" in content  # a NUL byte means a binary file
    return content if keep_as_is else content.replace(b"\r\n", b"\n")


def _fingerprint(content: bytes) -> str:
    content = _with_line_feeds(content)
    has_banner = BANNER_MARK.encode() in content[:_BANNER_SEARCH_BYTES]
    return _HAS_BANNER if has_banner else hashlib.sha256(content).hexdigest()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)


def _rename(source: Path, target: Path, undo: ExitStack) -> None:
    source.rename(target)
    undo.callback(target.rename, source)

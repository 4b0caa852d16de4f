"""Writes the rules folder whole or not at all, and never over files that a user has changed."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from .._errors import CannotRunError
from .._files import is_same_file
from .._folders import staging_folder, writing_to

_STAMP = ".upigen-learnt"


def check_target(out: Path, rules: Path, original: Mapping[str, bytes]) -> None:
    """Fails before the long work of learning if `write_folder` would fail after it."""
    with _staging_for(out, rules, original):
        pass


@contextmanager
def _staging_for(out: Path, rules: Path, original: Mapping[str, bytes]) -> Iterator[Path]:
    """Yields a staging folder beside `out`, if it may be replaced and no other run writes it."""
    target, source = out.resolve(), rules.resolve()
    if (
        is_same_file(target, source)
        or target.is_relative_to(source)
        or source.is_relative_to(target)
    ):
        raise CannotRunError(
            f"--out {out} overlaps the rules in {rules}, which learn never writes to. "
            "Name a new folder."
        )
    if target == Path.cwd():
        raise CannotRunError(f"--out {out} is the current folder. Name a new one.")
    # The whole folder is replaced, so the lock is on the one around it.
    with writing_to(target.parent):
        if target.exists() and not (target.is_dir() and _may_be_replaced(target, original)):
            raise CannotRunError(
                f"--out {out} is not empty, and is not as learn left it. Name a new folder; "
                f"to build on rules there, add --rules {out}."
            )
        with staging_folder(target.parent) as staging:
            yield staging


def _may_be_replaced(folder: Path, original: Mapping[str, bytes]) -> bool:
    """Whether the folder is empty, a copy of the input, or as an earlier run left it."""
    files = {}
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.is_symlink() or not (path.is_dir() or name in original or name == _STAMP):
            return False
        if path.is_file():
            files[name] = path.read_bytes()
    stamp = files.pop(_STAMP, None)
    return not files or files == original or stamp == _stamp(files)


def _stamp(files: Mapping[str, bytes]) -> bytes:
    digest = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()
    return f"upigen learn may replace this folder while its digest is {digest}\n".encode()


def write_folder(
    out: Path, rules: Path, original: Mapping[str, bytes], files: Mapping[str, bytes]
) -> None:
    if files != original or (rules / _STAMP).is_file():
        files = {**files, _STAMP: _stamp(files)}
    target = out.resolve()
    with _staging_for(out, rules, original) as staging:
        new, old = Path(staging, "new"), Path(staging, "old")
        new.mkdir()
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        try:
            if target.exists():
                target.rename(old)
            new.rename(target)
        except BaseException:
            if old.exists() and not target.exists():
                old.rename(target)
            raise

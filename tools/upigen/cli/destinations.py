"""Chooses where a command's results go, and refuses to overwrite its inputs."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from .._errors import CannotRunError
from .._files import is_same_file, whole_file
from .._wording import listing
from ..inputs import Source, is_library_file, list_sources, parquet_module
from ..jobs import holds_results
from .console import read_options_from, say

_FORMAT_BY_SUFFIX = {
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".json": "json",
    ".records": "jsonl",
    ".parquet": "parquet",
}


def results_format(options: Namespace, default: str) -> str:
    """The format that `--format` or else the suffix of `--out` asks for."""
    path: Path | None = options.results_file
    format = options.format or (
        default if path is None else _FORMAT_BY_SUFFIX.get(path.suffix.lower())
    )
    if format is None:
        raise CannotRunError(
            f"--out {path}: upigen writes {listing(_FORMAT_BY_SUFFIX, 'and')} files. "
            "Use one of these suffixes, or choose a --format."
        )
    if format == "parquet":
        parquet_module("Writing Parquet")
        if path is None and sys.stdout.isatty():
            raise CannotRunError("Parquet is not text; name a file for it in --out.")
    return str(format)


@contextmanager
def results_stream(options: Namespace) -> Iterator[BinaryIO]:
    """Opens standard output or the `--out` file, which is replaced only if the run completes."""
    path: Path | None = options.results_file
    if path is None:
        yield sys.stdout.buffer
        return
    for source in _inputs_at(path, "--out", options):
        # Running the same command again may replace its earlier results in an input folder.
        if source.is_named or not holds_results(path):
            raise _overwrite_error("--out", source.path)
        say(f"{source.path} holds earlier results, so it is replaced and not read.")
    with whole_file(path) as file:
        yield file


def missing_file(options: Namespace) -> Path:
    """Returns the `--missing` file, after checking that it is safe to write."""
    path: Path = options.missing
    if str(path) == "-":
        raise CannotRunError("--missing needs a file; standard output has the results.")
    if options.results_file and is_same_file(path, options.results_file):
        raise CannotRunError(f"--missing and --out both name {path}; give each a file of its own.")
    if sources := _inputs_at(path, "--missing", options):
        raise _overwrite_error("--missing", sources[0].path)
    return path


def _inputs_at(path: Path, option: str, options: Namespace) -> list[Source]:
    """The inputs that writing to `path` would replace. Raises for a library or a mapping."""
    mapping = getattr(options, "mapping", None)
    if is_library_file(path, options.library) or (mapping and is_same_file(path, mapping)):
        raise _overwrite_error(option, str(path))
    if not hasattr(options, "files"):
        return []
    sources = list_sources(options.files, replace(read_options_from(options), results_file=None))
    return [source for source in sources if is_same_file(path, Path(source.path))]


def _overwrite_error(option: str, name: str) -> CannotRunError:
    return CannotRunError(f"{option} would overwrite {name}; name another file.")

"""Explains a failed `--check` by comparing its options with those that wrote the files."""

import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from .._packages import STANDALONE_RUNTIME
from .._wording import counted, first_few, listing
from ..runtime import ISIN_LEVEL, UPI_LEVEL
from .manifest_notes import Options, noted_options
from .output import MANIFEST
from .rendering import banner
from .standalone import PROJECT_FILE

_VISIBLE_OPTIONS = ("--package", "--standalone", "--package-version")
"""The options that can be worked out from the files themselves."""
_LEVELS = {UPI_LEVEL: "UPI", ISIN_LEVEL: "ISIN"}
_TEMPLATE = re.compile(
    rf"/_schemas/(?:Request\.|_)?([^/]+)\.({UPI_LEVEL}|{ISIN_LEVEL})\.[^/]*json$"
)


class EarlierRun:
    """The run that wrote the files in a folder, as far as its manifest and its files tell."""

    def __init__(self, folder: Path, package: str) -> None:
        self._folder = folder
        manifests = dict(_manifests(folder))
        self._packages = list(manifests)
        self._package = package if package in manifests else next(iter(manifests), "")
        manifest = manifests.get(self._package, b"")
        lines = manifest.decode(errors="replace").splitlines()
        self._paths = [line.partition(" ")[2] for line in lines]
        self.options = noted_options(manifest)
        """None if an earlier release wrote the files, since it did not note its options."""

    def differences(self, options: Options, files: Collection[str] | None) -> list[str]:
        """Says how a run with these options, which produces `files`, differs from this one."""
        if not self._package:
            return []
        earlier = self.options
        if earlier is None:
            earlier = self._options_from_files()
            options = {flag: options[flag] for flag in _VISIBLE_OPTIONS if flag in options}
        sentences = [
            f"The files were written {_describe_option(flag, earlier)}, "
            f"and this run is {_describe_option(flag, options)}."
            for flag in {**earlier, **options}
            if _comparable(earlier.get(flag)) != _comparable(options.get(flag))
            # Only a standalone package has a version, so --standalone already says this.
            and (flag != "--package-version" or (flag in earlier and flag in options))
        ]
        if self.options is None and files is not None:
            sentences += self._selection_differences(files)
        if other_packages := [name for name in self._packages if name != self._package]:
            flags = listing((f"--package {name}" for name in other_packages), "and")
            sentences.append(f"The folder was also written with {flags}, and has one set of pages.")
        return sentences

    def _options_from_files(self) -> Options:
        options: dict[str, bool | str] = {"--package": self._package}
        if f"{self._package}/{STANDALONE_RUNTIME}/__init__.py" in self._paths:
            options["--standalone"] = True
            with suppress(OSError):
                project = (self._folder / PROJECT_FILE).read_text("utf-8", "replace")
                if version := re.search(r'^version = "(.*)"', project, re.MULTILINE):
                    options["--package-version"] = version[1]
        return options

    def _selection_differences(self, files: Collection[str]) -> Iterator[str]:
        """Says how `--level` and `--only` seem to differ, though the templates may be the cause."""
        (earlier_labels, earlier_levels), (labels, levels) = (
            _selection(self._paths),
            _selection(files),
        )
        if earlier_levels != levels:
            yield (
                f"The files have {_describe_levels(earlier_levels)}, "
                f"and this run has {_describe_levels(levels)}: --level or the templates differ."
            )
        for extra, have, lack in (
            (earlier_labels - labels, "The files have", "this run lacks"),
            (labels - earlier_labels, "This run has", "the files lack"),
        ):
            if extra:
                yield (
                    f"{have} {counted(len(extra), 'product')} that {lack} "
                    f"({first_few(sorted(extra))}): --only or the templates differ."
                )


def _manifests(folder: Path) -> Iterator[tuple[str, bytes]]:
    """Each generated package's name and manifest. Published schemas may stand beside them."""
    for path in sorted(folder.glob(f"*/{MANIFEST}")):
        with suppress(OSError):
            if (manifest := path.read_bytes()).startswith(f"# {banner()}".encode()):
                yield path.parent.name, manifest


def _comparable(value: object) -> object:
    """An option's value in a form that ignores the case and order of --only patterns."""
    return {str(pattern).lower() for pattern in value} if isinstance(value, list) else value


def _describe_option(flag: str, options: Options) -> str:
    value = options.get(flag)
    if value is None or isinstance(value, bool):
        return f"{'with' if value else 'without'} {flag}"
    values = value if isinstance(value, list) else [value]
    return "with " + " ".join(f"{flag} {shlex.quote(str(value))}" for value in values)


def _selection(paths: Collection[str]) -> tuple[set[str], set[str]]:
    """The product labels and the levels in a package that has these files."""
    templates = [match for path in paths if (match := _TEMPLATE.search(path))]
    return {match[1] for match in templates}, {_LEVELS[match[2]] for match in templates}


def _describe_levels(levels: set[str]) -> str:
    return f"only the {min(levels)} level" if len(levels) == 1 else "both levels"

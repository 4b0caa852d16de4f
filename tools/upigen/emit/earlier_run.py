"""Explains a failing check by the options of the run that wrote the files."""

import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from .._packages import OWN_RUNTIME
from .._wording import counted, first_few, listing
from ..runtime import ISIN_LEVEL, UPI_LEVEL
from .manifest_notes import Options, noted_options
from .output import MANIFEST
from .rendering import banner
from .standalone import PROJECT_FILE

_EVIDENT = ("--package", "--standalone", "--package-version")
"""The options that the files themselves show."""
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
        """None for the output of an earlier release, which noted none."""

    def differences(self, options: Options, files: Collection[str] | None) -> list[str]:
        """Sentences on how a run with these options differs. `files` are those that it gives."""
        if not self._package:
            return []
        earlier = self.options
        if earlier is None:
            earlier = self._evident_options()
            options = {flag: options[flag] for flag in _EVIDENT if flag in options}
        sentences = [
            f"The files were written {_stated(flag, earlier)}, "
            f"and this run is {_stated(flag, options)}."
            for flag in {**earlier, **options}
            if _meaning(earlier.get(flag)) != _meaning(options.get(flag))
            # Only a standalone package has a version, so that would say the same twice.
            and (flag != "--package-version" or (flag in earlier and flag in options))
        ]
        if self.options is None and files is not None:
            sentences += self._other_selection(files)
        if others := [name for name in self._packages if name != self._package]:
            flags = listing((f"--package {name}" for name in others), "and")
            sentences.append(f"The folder was also written with {flags}, and has one set of pages.")
        return sentences

    def _evident_options(self) -> Options:
        options: dict[str, bool | str] = {"--package": self._package}
        if f"{self._package}/{OWN_RUNTIME}/__init__.py" in self._paths:
            options["--standalone"] = True
            with suppress(OSError):
                project = (self._folder / PROJECT_FILE).read_text("utf-8", "replace")
                if version := re.search(r'^version = "(.*)"', project, re.MULTILINE):
                    options["--package-version"] = version[1]
        return options

    def _other_selection(self, files: Collection[str]) -> Iterator[str]:
        """What the products show of `--level` and `--only`. Other templates would look the same."""
        (labels_then, levels_then), (labels, levels) = _selection(self._paths), _selection(files)
        if levels_then != levels:
            yield (
                f"The files have {_of_levels(levels_then)}, and this run has {_of_levels(levels)}: "
                "--level or the templates differ."
            )
        for extra, have, lack in (
            (labels_then - labels, "The files have", "this run lacks"),
            (labels - labels_then, "This run has", "the files lack"),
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


def _meaning(value: object) -> object:
    """Letter case does not count in the patterns of --only."""
    return {str(pattern).lower() for pattern in value} if isinstance(value, list) else value


def _stated(flag: str, options: Options) -> str:
    value = options.get(flag)
    if value is None or isinstance(value, bool):
        return f"{'with' if value else 'without'} {flag}"
    values = value if isinstance(value, list) else [value]
    return "with " + " ".join(f"{flag} {shlex.quote(str(value))}" for value in values)


def _selection(paths: Collection[str]) -> tuple[set[str], set[str]]:
    """The products' labels and the levels that a package with these files has."""
    templates = [match for path in paths if (match := _TEMPLATE.search(path))]
    return {match[1] for match in templates}, {_LEVELS[match[2]] for match in templates}


def _of_levels(levels: set[str]) -> str:
    return f"only the {min(levels)} level" if len(levels) == 1 else "both levels"

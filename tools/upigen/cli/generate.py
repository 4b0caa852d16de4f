"""`upigen generate`."""

import keyword
import re
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .._codegen import Declare
from .._errors import CannotRunError
from .._folders import locked, writing_to
from .._progress import Progress
from .._wording import counted, listing, show
from ..emit import DOCS, Cache, Output, Target, generated, versions_here
from ..spec import Catalogue, Selection, Sources, load_catalogue
from .console import say

_FIRST_VERSION = "0.1.0"
_REQUIRED = ("jsonschema", "pydantic", "pydantic_core")
_VERSION = re.compile(  # PEP 440
    r"v?(\d+!)?\d+(\.\d+)*([-_.]?(a|b|c|rc|alpha|beta|pre|preview)[-_.]?\d*)?"
    r"(-\d+|[-_.]?(post|rev|r)[-_.]?\d*)?([-_.]?dev[-_.]?\d*)?(\+[a-z\d]+([-_.][a-z\d]+)*)?",
    re.ASCII | re.IGNORECASE,
)


def selection_from(options: Namespace, may_match_nothing: bool = False) -> Selection:
    return Selection(options.only, options.level, may_match_nothing, options.environment)


def sources_from(options: Namespace) -> Sources:
    return Sources.find(options.schemas, options.rules, selection_from(options))


def catalogue_from(options: Namespace, progress: Progress) -> Catalogue:
    progress("Reading templates and rules")
    catalogue = load_catalogue(sources_from(options))
    progress.clear()
    for note in catalogue.notes:
        say(note)
    return catalogue


def package_from(options: Namespace) -> str:
    name: str = options.package
    if (
        not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)
        or keyword.iskeyword(name)
        or name.lower() in (DOCS, "upigen")
    ):
        raise CannotRunError(f"--package needs a free Python name; {show(name)} is not one.")
    return name


def _version_from(options: Namespace, package: str) -> str | None:
    """None unless the package is to stand alone."""
    version: str | None = options.package_version
    if not options.standalone:
        if version is not None:
            raise CannotRunError("--package-version needs --standalone.")
        return None
    if not package.strip("_") or package in (*sys.stdlib_module_names, *_REQUIRED):
        raise CannotRunError(f"A package named {show(package)} cannot be installed and imported.")
    if version is not None and not _VERSION.fullmatch(version):
        raise CannotRunError(
            f"--package-version needs a version as pip reads it, such as 1.4.0 or 2026.7.6rc1; "
            f"{show(version)} is not one."
        )
    return version or _FIRST_VERSION


def generate(options: Namespace, declare: Declare) -> int:
    package = package_from(options)
    target = Target(package, _version_from(options, package))
    sources = replace(sources_from(options), keeps_going=options.keep_going)
    if options.check:
        # A check trusts nothing that an earlier run left.
        output, unfit = _output(options, sources, target, Cache(None), declare)
        with locked(options.out):
            return 1 if _has_drifted(output, options.out) or unfit else 0
    # The cache reads files from the folder, so the lock is taken for the whole run.
    with writing_to(options.out):
        output, unfit = _output(options, sources, target, Cache(options.out), declare)
        others = _write(output, options.out)
    if others:
        say(
            f"Left alone {counted(len(others), 'file')} that --check will call surplus: {others[0]}"
        )
    return 1 if unfit else 0


def _output(
    options: Namespace, sources: Sources, target: Target, cache: Cache, declare: Declare
) -> tuple[Output, list[str]]:
    """The files to write, and the products whose rules did not fit."""
    with Progress() as progress:
        files, notes, unfit = generated(sources, target, cache, declare, progress)
    for note in notes:
        say(note)
    if unfit:
        say(f"Left without rules, with their models and pages alone: {listing(unfit, 'and')}.")
    homes = [target.package, DOCS]
    return Output(options.out, files, "generate", homes, versions=versions_here()), unfit


def _has_drifted(output: Output, folder: Path) -> bool:
    drift = output.drift()
    lines = [f"{kind}: {folder / path}" for kind, paths in vars(drift).items() for path in paths]
    for line in lines:
        print(line)
    say(f"{counted(len(lines), 'file')} out of date." if lines else f"{folder} is up to date.")
    if drift.changed and (versions := output.other_versions()):
        say(_blaming(versions))
    return bool(lines)


def _blaming(versions: dict[str, tuple[str, str]]) -> str:
    then = listing((f"{tool}=={each[0]}" for tool, each in versions.items()), "and")
    now = listing((f"{tool} {each[1]}" for tool, each in versions.items()), "and")
    return (
        f"They were made with {then}, and this is {now}. Another version can give other bytes: "
        "install the one that made them, or generate again."
    )


def write(output: Output, folder: Path) -> None:
    """Writes the output, after any other run into the folder has finished."""
    with writing_to(folder):
        _write(output, folder)


def _write(output: Output, folder: Path) -> list[str]:
    """Gives the files in the folder that are not part of the output."""
    done, others = output.write()
    say(
        f"{folder}: {counted(len(done.missing), 'file')} added, {len(done.changed):,} changed, "
        f"{len(done.surplus):,} removed."
    )
    return others

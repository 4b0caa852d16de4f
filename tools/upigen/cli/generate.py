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
from .._wording import counted, listing, printable, show
from ..emit import (
    DOCS,
    Cache,
    EarlierRun,
    Generated,
    Options,
    OutputFolder,
    PackageTarget,
    generated,
    is_device,
    versions_here,
)
from ..spec import CatalogueSpec, Selection, Sources, load_catalogue
from .console import say

_FIRST_VERSION = "0.1.0"
_SAME_OPTIONS = (
    "The options are those that wrote the files, but for --schemas and --rules, which are not "
    "noted. The templates, the rules, upigen or the files themselves may have changed."
)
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


def catalogue_from(options: Namespace, progress: Progress) -> CatalogueSpec:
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
    if is_device(name):
        raise CannotRunError(f"--package: Windows reserves the name {show(name)}. Choose another.")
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
    target = PackageTarget(package, _version_from(options, package))
    sources = replace(sources_from(options), keeps_going=options.keep_going)
    if options.check:
        return _check(options, sources, target, declare)
    # The cache reads files from the folder, so the lock is taken for the whole run.
    with writing_to(options.out):
        made = _made(sources, target, Cache(options.out), declare)
        others = _write(_output(options, target, made), options.out)
    if others:
        say(
            f"Left alone {counted(len(others), 'file')} that --check will call surplus: {others[0]}"
        )
    return 1 if made.unfit else 0


def _made(sources: Sources, target: PackageTarget, cache: Cache, declare: Declare) -> Generated:
    with Progress() as progress:
        made = generated(sources, target, cache, declare, progress)
    for note in made.notes:
        say(note)
    if made.unfit:
        say(f"Left without rules, with their models and pages alone: {listing(made.unfit, 'and')}.")
    return made


def _output(options: Namespace, target: PackageTarget, made: Generated) -> OutputFolder:
    noted = _deciding_options(options, target, keeps_going=bool(made.unfit))
    homes = [target.package, DOCS]
    return OutputFolder(
        options.out, made.files, "generate", homes, versions=versions_here(), options=noted
    )


def _deciding_options(options: Namespace, target: PackageTarget, keeps_going: bool) -> Options:
    """The options that change the output. Paths are left out, as they differ between machines."""
    values = {
        "--package": target.package,
        "--standalone": options.standalone,
        "--package-version": target.version,
        "--only": sorted(set(options.only)),
        "--level": options.level,
        "--environment": options.environment,
        "--keep-going": keeps_going,
    }
    return {flag: value for flag, value in values.items() if value}


def _check(options: Namespace, sources: Sources, target: PackageTarget, declare: Declare) -> int:
    folder: Path = options.out
    try:
        # A check trusts nothing that an earlier run left.
        made = _made(sources, target, Cache(None), declare)
    except CannotRunError as error:
        reasons = _other_options(options, target, None)
        raise CannotRunError("\n".join([str(error), *map(printable, reasons)])) from None
    output = _output(options, target, made)
    with locked(folder):
        drift = output.drift()
    lines = [f"{kind}: {folder / path}" for kind, paths in vars(drift).items() for path in paths]
    for line in lines:
        print(line)
    say(f"{counted(len(lines), 'file')} out of date." if lines else f"{folder} is up to date.")
    for reason in _other_options(options, target, made) if lines else ():
        say(reason)
    if drift.changed and (versions := output.other_versions()):
        say(_blaming(versions))
    return 1 if lines or made.unfit else 0


def _other_options(options: Namespace, target: PackageTarget, made: Generated | None) -> list[str]:
    """How the run that wrote the files differs from this one, which may have made nothing."""
    earlier = EarlierRun(options.out, target.package)
    # --keep-going changes nothing where every rule fits, so adding it is no difference.
    keeps_going = options.keep_going and "--keep-going" in (earlier.options or ())
    deciding = _deciding_options(options, target, keeps_going)
    reasons = earlier.differences(deciding, made.files if made else None)
    if made and earlier.options and not reasons:
        return [_SAME_OPTIONS]
    return reasons


def _blaming(versions: dict[str, tuple[str, str]]) -> str:
    then = listing((f"{tool}=={each[0]}" for tool, each in versions.items()), "and")
    now = listing((f"{tool} {each[1]}" for tool, each in versions.items()), "and")
    return (
        f"They were made with {then}, and this is {now}. Another version can give other bytes: "
        "install the one that made them, or generate again."
    )


def write(output: OutputFolder, folder: Path) -> None:
    """Writes the output, after any other run into the folder has finished."""
    with writing_to(folder):
        _write(output, folder)


def _write(output: OutputFolder, folder: Path) -> list[str]:
    """Gives the files in the folder that are not part of the output."""
    done, others = output.write()
    say(
        f"{folder}: {counted(len(done.missing), 'file')} added, {len(done.changed):,} changed, "
        f"{len(done.surplus):,} removed."
    )
    return others

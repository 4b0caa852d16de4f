"""`upigen generate`: writes a package and its pages, or checks that they are up to date."""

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
    GeneratedFiles,
    Options,
    OutputFolder,
    PackageTarget,
    generated,
    installed_versions,
    is_device,
)
from ..spec import CatalogueSpec, Selection, Sources, load_catalogue
from .console import say

_FIRST_VERSION = "0.1.0"
_SAME_OPTIONS = (
    "The options are those that wrote the files, but for --schemas and --rules, which are not "
    "noted. The templates, the rules, upigen or the files themselves may have changed."
)
_DEPENDENCIES = ("jsonschema", "pydantic", "pydantic_core")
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
    """The version of a standalone package, or None without `--standalone`."""
    version: str | None = options.package_version
    if not options.standalone:
        if version is not None:
            raise CannotRunError("--package-version needs --standalone.")
        return None
    if not package.strip("_") or package in (*sys.stdlib_module_names, *_DEPENDENCIES):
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
    sources = replace(sources_from(options), keep_going=options.keep_going)
    if options.check:
        return _check(options, sources, target, declare)
    # The cache reads files from the folder, so the lock is taken for the whole run.
    with writing_to(options.out):
        result = _generate_files(sources, target, Cache(options.out), declare)
        surplus = _write(_output(options, target, result), options.out)
    if surplus:
        files = counted(len(surplus), "file")
        say(f"Left alone {files} that --check will call surplus: {surplus[0]}")
    return 1 if result.unfit else 0


def _generate_files(
    sources: Sources, target: PackageTarget, cache: Cache, declare: Declare
) -> GeneratedFiles:
    with Progress() as progress:
        result = generated(sources, target, cache, declare, progress)
    for note in result.notes:
        say(note)
    if result.unfit:
        products = listing(result.unfit, "and")
        say(f"Left without rules, with their models and pages alone: {products}.")
    return result


def _output(options: Namespace, target: PackageTarget, result: GeneratedFiles) -> OutputFolder:
    flags = _output_options(options, target, keep_going=bool(result.unfit))
    folders = [target.package, DOCS]
    return OutputFolder(
        options.out, result.files, "generate", folders, versions=installed_versions(), options=flags
    )


def _output_options(options: Namespace, target: PackageTarget, keep_going: bool) -> Options:
    """The options that change the output. Paths are left out, as they differ between machines."""
    values = {
        "--package": target.package,
        "--standalone": options.standalone,
        "--package-version": target.version,
        "--only": sorted(set(options.only)),
        "--level": options.level,
        "--environment": options.environment,
        "--keep-going": keep_going,
    }
    return {flag: value for flag, value in values.items() if value}


def _check(options: Namespace, sources: Sources, target: PackageTarget, declare: Declare) -> int:
    folder: Path = options.out
    try:
        # A check trusts nothing that an earlier run left.
        result = _generate_files(sources, target, Cache(None), declare)
    except CannotRunError as error:
        reasons = _option_differences(options, target, None)
        raise CannotRunError("\n".join([str(error), *map(printable, reasons)])) from None
    output = _output(options, target, result)
    with locked(folder):
        drift = output.drift()
    lines = [f"{kind}: {folder / path}" for kind, paths in vars(drift).items() for path in paths]
    for line in lines:
        print(line)
    say(f"{counted(len(lines), 'file')} out of date." if lines else f"{folder} is up to date.")
    for reason in _option_differences(options, target, result) if lines else ():
        say(reason)
    if drift.changed and (versions := output.other_versions()):
        say(_version_advice(versions))
    return 1 if lines or result.unfit else 0


def _option_differences(
    options: Namespace, target: PackageTarget, result: GeneratedFiles | None
) -> list[str]:
    """Says how this run's options differ from the earlier run's. `result` is None on failure."""
    earlier = EarlierRun(options.out, target.package)
    # --keep-going changes nothing where every rule fits, so adding it is no difference.
    keep_going = options.keep_going and "--keep-going" in (earlier.options or ())
    current = _output_options(options, target, keep_going)
    reasons = earlier.differences(current, result.files if result else None)
    if result and earlier.options and not reasons:
        return [_SAME_OPTIONS]
    return reasons


def _version_advice(versions: dict[str, tuple[str, str]]) -> str:
    earlier = listing((f"{tool}=={old}" for tool, (old, _) in versions.items()), "and")
    current = listing((f"{tool} {new}" for tool, (_, new) in versions.items()), "and")
    return (
        f"They were made with {earlier}, and this is {current}. Another version can give other "
        "bytes: install the one that made them, or generate again."
    )


def write(output: OutputFolder, folder: Path) -> None:
    """Writes the output, after any other run into the folder has finished."""
    with writing_to(folder):
        _write(output, folder)


def _write(output: OutputFolder, folder: Path) -> list[str]:
    """Writes the output, and returns the folder's files that are not part of it."""
    drift, surplus = output.write()
    say(
        f"{folder}: {counted(len(drift.missing), 'file')} added, {len(drift.changed):,} changed, "
        f"{len(drift.surplus):,} removed."
    )
    return surplus

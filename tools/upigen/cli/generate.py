"""`upigen generate`."""

import keyword
import re
from argparse import Namespace
from pathlib import Path

from .._errors import CannotRunError
from .._progress import Progress
from .._wording import counted, show
from ..emit import DOCS, Output, declaring, generated_files
from ..spec import Catalogue, Selection, Sources, load_catalogue
from .console import say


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


def generate(options: Namespace) -> int:
    package = package_from(options)
    with declaring() as declare, Progress() as progress:
        catalogue = catalogue_from(options, progress)
        files = generated_files(catalogue, package, declare, progress)
    output = Output(options.out, files, "generate", [package, DOCS])
    if options.check:
        drift = output.drift()
        lines = [
            f"{kind}: {options.out / path}" for kind, paths in vars(drift).items() for path in paths
        ]
        for line in lines:
            print(line)
        say(
            f"{counted(len(lines), 'file')} out of date."
            if lines
            else f"{options.out} is up to date."
        )
        return 1 if lines else 0
    if others := write(output, options.out):
        say(
            f"Left alone {counted(len(others), 'file')} that --check will call surplus: {others[0]}"
        )
    return 0


def write(output: Output, folder: Path) -> list[str]:
    """Gives the files in the folder that are not part of the output."""
    done, others = output.write()
    say(
        f"{folder}: {counted(len(done.missing), 'file')} added, {len(done.changed):,} changed, "
        f"{len(done.surplus):,} removed."
    )
    return others

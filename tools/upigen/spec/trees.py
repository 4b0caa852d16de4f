"""Finds the tree of templates in DSB's repository, which has one for each environment."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from .._errors import CannotRunError
from .._wording import listing, printable
from . import storage
from .part_reader import CODE_SETS
from .templates import LEVELS, is_template

_ENVIRONMENTS = ("PROD", "UAT")


def find_tree(given: Path, environment: str | None = None) -> Path:
    """The folder, at or below the given one, that holds the templates and their code sets.

    `environment` chooses only where the folders below are named for environments.
    """
    given = storage.with_top_folder(given)
    if not storage.is_folder(given):
        problem = "not a folder or a zip" if storage.is_file(given) else "no such folder"
        raise CannotRunError(f"{given}: {problem}.")
    trees = _trees(given)
    named = {tree: _environment_of(tree.relative_to(given)) for tree in trees}
    if environment and any(named.values()):
        choices = [tree for tree in trees if named[tree] == environment]
        if not choices:
            raise CannotRunError(f"{given} has no {environment} templates, only {_all(trees)}.")
    elif given in trees or _are_one(trees):
        return given
    else:
        choices = list(trees)
    if len(outermost := [each for each in choices if set(choices).isdisjoint(each.parents)]) == 1:
        return outermost[0]
    flags = sorted({f"--environment {named[each]}" for each in choices if named[each]})
    advice = f"; or add {listing(flags)}" if len(flags) == len(choices) else ""
    raise CannotRunError(
        f"{given} holds {len(choices)} sets of templates. Name one: {_all(choices)}{advice}."
    )


def require_environment(environment: str | None, *trees: Path) -> None:
    """A choice that made no difference must not pass for one that did."""
    if environment and environment not in (_environment_of(tree.absolute()) for tree in trees):
        raise CannotRunError(f"--environment: there is no {environment} folder in {_all(trees)}.")


def _environment_of(folder: Path) -> str | None:
    names = (part.upper() for part in reversed(folder.parts))
    return next((name for name in names if name in _ENVIRONMENTS), None)


def _trees(given: Path) -> dict[Path, list[str]]:
    """The names of each tree's templates. One that stands in no tree is left out."""

    @cache
    def tree_of(folder: Path) -> Path | None:
        upwards = [each for each in (folder, *folder.parents) if each.is_relative_to(given)]
        with_code_sets = (each for each in upwards if storage.is_folder(each / CODE_SETS))
        above_level = (each.parent for each in upwards if each.name in LEVELS and each != given)
        return next(with_code_sets, None) or next(above_level, None)

    trees = defaultdict(list)
    for path in storage.files_in(given, ".json", deep=True):
        if is_template(path) and (tree := tree_of(path.parent)):
            trees[tree].append(path.name)
    return trees


def _are_one(trees: dict[Path, list[str]]) -> bool:
    """Whether they are only a way to file one set of templates, which has no code sets."""
    names = [name for each in trees.values() for name in each]
    has_code_sets = any(storage.is_folder(tree / CODE_SETS) for tree in trees)
    return not has_code_sets and len(set(names)) == len(names)


def _all(trees: Iterable[Path]) -> str:
    return printable(listing(map(str, trees)))

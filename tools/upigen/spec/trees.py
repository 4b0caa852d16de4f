"""Finds the tree of templates to read. DSB's repository has one tree for each environment."""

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

    `environment` has an effect only if the folders below are named after environments.
    """
    given = storage.with_top_folder(given)
    if not storage.is_folder(given):
        problem = "not a folder or a zip" if storage.is_file(given) else "no such folder"
        raise CannotRunError(f"{given}: {problem}.")
    trees = _templates_by_tree(given)
    environments = {tree: _environment_of(tree.relative_to(given)) for tree in trees}
    if environment and any(environments.values()):
        choices = [tree for tree in trees if environments[tree] == environment]
        if not choices:
            raise CannotRunError(
                f"{given} has no {environment} templates, only {_tree_list(trees)}."
            )
    elif given in trees or _form_one_set(trees):
        return given
    else:
        choices = list(trees)
    if len(outermost := [tree for tree in choices if set(choices).isdisjoint(tree.parents)]) == 1:
        return outermost[0]
    flags = sorted(
        {f"--environment {environments[tree]}" for tree in choices if environments[tree]}
    )
    advice = f"; or add {listing(flags)}" if len(flags) == len(choices) else ""
    raise CannotRunError(
        f"{given} holds {len(choices)} sets of templates. Name one: {_tree_list(choices)}{advice}."
    )


def require_environment(environment: str | None, *trees: Path) -> None:
    """Raises if no tree is in that environment, so that `--environment` is never ignored."""
    if environment and environment not in (_environment_of(tree.absolute()) for tree in trees):
        raise CannotRunError(
            f"--environment: there is no {environment} folder in {_tree_list(trees)}."
        )


def _environment_of(folder: Path) -> str | None:
    names = (part.upper() for part in reversed(folder.parts))
    return next((name for name in names if name in _ENVIRONMENTS), None)


def _templates_by_tree(given: Path) -> dict[Path, list[str]]:
    """Maps each tree to its templates' file names. A template outside every tree is left out."""

    @cache
    def tree_of(folder: Path) -> Path | None:
        upwards = [parent for parent in (folder, *folder.parents) if parent.is_relative_to(given)]
        with_code_sets = (parent for parent in upwards if storage.is_folder(parent / CODE_SETS))
        above_level = (
            parent.parent for parent in upwards if parent.name in LEVELS and parent != given
        )
        return next(with_code_sets, None) or next(above_level, None)

    trees = defaultdict(list)
    for path in storage.files_in(given, ".json", deep=True):
        if is_template(path) and (tree := tree_of(path.parent)):
            trees[tree].append(path.name)
    return trees


def _form_one_set(trees: dict[Path, list[str]]) -> bool:
    """Whether the trees are just subfolders of one set of templates that has no code sets."""
    names = [name for tree_names in trees.values() for name in tree_names]
    has_code_sets = any(storage.is_folder(tree / CODE_SETS) for tree in trees)
    return not has_code_sets and len(set(names)) == len(names)


def _tree_list(trees: Iterable[Path]) -> str:
    return printable(listing(map(str, trees)))

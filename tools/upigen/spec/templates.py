"""Finds a folder's templates and code sets, and groups the templates into products."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from os.path import commonpath
from pathlib import Path

from .._errors import CannotRunError
from .._wording import counted, did_you_mean, show
from ..runtime import HEADER_KEYS, ISIN_LEVEL, UPI_LEVEL
from .model import ProductSpec, Template
from .nodes import Node
from .part_reader import CODE_SETS
from .problems import Place, Problems
from .reader import SchemaReader

LEVELS = {"UPI": UPI_LEVEL, "ISIN": ISIN_LEVEL}
"""The folder of each level, which is also its name on the command line."""

_WORD = r"[A-Za-z][A-Za-z0-9_-]*"
_PRODUCT = rf"{_WORD}\.{_WORD}\.{_WORD}\.(?:{UPI_LEVEL}|{ISIN_LEVEL})"
_NAME = re.compile(rf"Request\.({_PRODUCT})|({_PRODUCT})\.V(\d+(?:M\d+)?)", re.ASCII)


@dataclass(frozen=True)
class Selection:
    """The products wanted from a folder; by default, all."""

    patterns: Sequence[str] = ()
    level: str | None = None
    may_match_nothing: bool = False
    environment: str | None = None

    def takes(self, name: str) -> bool:
        if self.level and not name.endswith(f".{LEVELS[self.level]}"):
            return False
        return not self.patterns or any(_matches(name, pattern) for pattern in self.patterns)


def _matches(name: str, pattern: str) -> bool:
    """Whether the pattern matches consecutive parts of the name, as `Rates.Swap.*` or `Swap` do."""
    return fnmatchcase(f".{name}.".lower(), f"*.{pattern}.*".lower())


def is_template(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.stem))


def find_templates(
    folder: Path, paths: Sequence[Path], problems: Problems
) -> dict[str, dict[str | None, Path]]:
    """Groups the template files among `paths` by product name, and then by version.

    It skips a subfolder that has its own code sets, because that is another set of templates.
    """
    trees = {path.parent.parent for path in paths if path.parent.name == CODE_SETS}
    nested_trees = {tree for tree in trees if folder in tree.parents}
    files: dict[str, dict[str | None, Path]] = defaultdict(dict)
    duplicates: dict[Path, list[tuple[Path, Path]]] = defaultdict(list)
    for path in paths:
        if nested_trees and not nested_trees.isdisjoint(path.parents):
            continue
        if match := _NAME.fullmatch(path.stem):
            first = files[match[1] or match[2]].setdefault(match[3], path)
            if first != path:
                duplicates[Path(commonpath((first, path)))].append((first, path))
        elif path.relative_to(folder).parts[0] in LEVELS:
            names = "Request.A.B.C.Level.json or A.B.C.Level.V1.json"
            problems.add(Place(str(path)), f"A template's name must read like {names}.")
    for (first, path), *more in duplicates.values():
        likewise = f" The same is true of {counted(len(more), 'more template')}." if more else ""
        problems.add(Place(str(path)), f"{first} has the same name.{likewise}")
    if not files:
        problems.raise_any()
        raise CannotRunError(f"{folder} holds no templates, such as UPI/Rates/Request.….UPI.json.")
    return dict(sorted(files.items()))


def selected(names: Sequence[str], selection: Selection, folder: Path | str) -> list[str]:
    """The names that the selection takes. A pattern that matches nothing is normally an error."""
    chosen = [name for name in names if selection.takes(name)]
    if selection.may_match_nothing:
        return chosen
    for pattern in selection.patterns:
        if not any(_matches(name, pattern) for name in names):
            labels = [name.rpartition(".")[0] for name in names]
            advice = did_you_mean(pattern, labels + [label.split(".")[2] for label in labels])
            raise CannotRunError(f"No product in {folder} matches {show(pattern)}.{advice}")
    if not chosen:
        raise CannotRunError(f"{folder} has no such product at the {selection.level} level.")
    return chosen


def read_code_sets(paths: Sequence[Path], reader: SchemaReader) -> dict[str, Node]:
    return {path.stem: node for path in paths if (node := reader.read(path))}


def read_product(
    name: str, files: dict[str | None, Path], reader: SchemaReader, problems: Problems
) -> ProductSpec | None:
    """Reads a product's templates, or returns None if any of them is broken."""
    templates = {
        version: Template(path.stem, version, root)
        for version, path in files.items()
        if (root := reader.read(path)) and _has_valid_header(root, name, problems)
    }
    if len(templates) < len(files):
        return None
    records = sorted(
        (template for template in templates.values() if template.version),
        key=lambda template: [int(number) for number in str(template.version).split("M")],
    )
    asset_class, instrument_type, use_case, level = name.split(".")
    return ProductSpec(
        asset_class, instrument_type, use_case, level, templates.get(None), (*records,)
    )


def _has_valid_header(root: Node, name: str, problems: Problems) -> bool:
    """Whether the template requires a header and attributes, and its header fits its file name.

    A document is matched to its template by its header, so the two must agree.
    """
    before = problems.count
    for section in ("Header", "Attributes"):
        if section not in root.required or not root.properties[section].is_object:
            problems.add(root.place, f"A template must require an object named {section}.")
            return False
    header = root.properties["Header"]
    for key, value in zip(HEADER_KEYS, name.split("."), strict=True):
        node = header.properties.get(key)
        if node is None or node.enum != (value,):
            message = f"To match the file's name, Header.{key} must have the enum [{show(value)}]."
            problems.add(root.place / "properties" / "Header", message)
    return problems.count == before

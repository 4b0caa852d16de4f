"""Tells which products an edit of the templates, rules or examples can have changed."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from .._errors import CannotRunError
from . import storage
from .load import Loader
from .release import RELEASE_FILE
from .templates import is_template


class InputDigests:
    """Take them before loading, so that a file saved meanwhile counts as changed next time."""

    def __init__(self, loader: Loader) -> None:
        sources, examples = loader.sources, loader.sources.examples
        own = {
            label: [
                *(path for name in names for path in loader.files[name].values()),
                sources.rules / f"{label}.toml",
                examples / f"{label}.json",
            ]
            for label, names in loader.names.items()
        }
        found = [
            *storage.files_in(sources.schemas, ".json", deep=True),
            *storage.files_in(sources.rules, ".toml", deep=True),
            sources.schemas / RELEASE_FILE,
        ]
        owned = {path for paths in own.values() for path in paths}
        others = [path for path in found if path not in owned and not is_template(path)]
        self.of_label = {label: _digest(paths) for label, paths in own.items()}
        """Of the files that are one product's alone."""
        self.common = _digest(others, repr((sources, list(loader.files))))
        """Of all else that any product may depend on."""
        self._others = set(map(os.path.normpath, others))

    def cover(self, referenced: Iterable[str]) -> bool:
        """False if a reference leads to a file that `common` does not, such as a template."""
        return self._others.issuperset(referenced)


def _digest(paths: Iterable[Path], start: str = "") -> str:
    digest = hashlib.sha256(start.encode())
    for path in paths:
        try:
            content = storage.read_bytes(path)
        except (OSError, CannotRunError) as error:  # for loading to report, if the file is needed
            digest.update(repr((str(path), type(error))).encode())
        else:
            digest.update(repr((str(path), len(content))).encode())
            digest.update(content)
    return digest.hexdigest()

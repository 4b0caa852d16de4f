"""Reads rule files, validates them against the rule schema, and merges their includes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from operator import truediv
from pathlib import Path
from typing import Any, NamedTuple

from ... import _resources
from ..._errors import CannotRunError
from ..._toml_files import schema_faults
from ..._wording import did_you_mean
from .. import storage
from ..problems import Place, Problems
from ..snapshot import Snapshot

SHARED = "shared"
_SCHEMA = _resources.SCHEMAS / "rules" / "rule.schema.json"
_LISTS = ("evidence", "may_lack", "drop", "unfilled", "validate", "normalise", "older_records")
_SECTIONS = ("reasons", "attributes", "derived", "helpers", "cfi", "tables", "iso4914")

_Fault = tuple[Place, str]


class Located(NamedTuple):
    """A value from a rule file, and its place in that file."""

    value: Any
    place: Place


@dataclass
class RuleText:
    """A product's rule file merged over its includes: lists grow, and other keys are replaced."""

    place: Place
    lists: dict[str, list[Located]] = field(default_factory=dict)
    sections: dict[str, dict[str, Located]] = field(default_factory=dict)
    settings: dict[str, Located] = field(default_factory=dict)

    @property
    def format(self) -> int:
        return int(self.settings["format"].value) if "format" in self.settings else 1

    def items(self, key: str) -> list[Located]:
        return self.lists.get(key, [])

    def section(self, key: str) -> dict[str, Located]:
        return self.sections.get(key, {})

    def merge(self, content: dict[str, Any], place: Place) -> None:
        for key, value in content.items():
            here = place / key
            if key in _LISTS:
                items = (Located(item, here / index) for index, item in enumerate(value))
                self.lists.setdefault(key, []).extend(items)
            elif key in _SECTIONS:
                self._merge_section(key, value, here)
            elif key == "versions":
                for version, section in value.items():
                    self._merge_version(f"{key}/{version}", section, here / version)
            else:
                self.settings[key] = Located(value, here)

    def _merge_section(self, key: str, entries: dict[str, Any], place: Place) -> None:
        section = self.sections.setdefault(key, {})
        section |= {name: Located(entry, place / name) for name, entry in entries.items()}

    def _merge_version(self, key: str, content: dict[str, Any], place: Place) -> None:
        """Stores `[versions.2]` under the keys `versions/2`, `versions/2/derived` and so on."""
        earlier = self.settings[key].value if key in self.settings else {}
        self.settings[key] = Located(earlier | content, place)
        for name in ("derived", "helpers"):
            self._merge_section(f"{key}/{name}", content.get(name, {}), place / name)


class RuleFolder:
    """A folder of rule files, which it reads by product label."""

    def __init__(self, folder: Path, snapshot: Snapshot | None = None) -> None:
        if not storage.is_folder(folder):
            raise CannotRunError(f"{folder}: no such folder of rules.")
        self._folder = folder
        self._snapshot = snapshot or Snapshot()
        self._parsed = cache(partial(_parse_file, self._snapshot))
        self.files: dict[str, set[Path]] = {}
        """For each label that was read, its file (even a missing one) and the included files."""

    @staticmethod
    def labels(folder: Path) -> list[str]:
        return sorted(path.stem for path in storage.files_in(folder, ".toml"))

    def contents(self) -> dict[str, bytes]:
        """Returns the rules, their schema and any notes, by their paths within the folder."""
        suffixes = (".toml", ".json", ".md", ".txt")
        paths = (
            path for suffix in suffixes for path in storage.files_in(self._folder, suffix, True)
        )
        return {
            path.relative_to(self._folder).as_posix(): storage.read_bytes(path)
            for path in paths
            if storage.is_file(path)
        }

    def has_rule(self, label: str) -> bool:
        return self._snapshot.is_file(self._folder / f"{label}.toml")

    def read(self, label: str, problems: Problems) -> RuleText | None:
        """Returns a product's merged rule file, or None if it is missing or has a fault."""
        path = self._folder / f"{label}.toml"
        self.files[label] = {path}
        if not self.has_rule(label):
            return None
        text = RuleText(Place(str(path)))
        seen: set[Path] = set()
        faults = list(self._merge(path, text, seen))
        self.files[label] |= seen
        for place, message in faults:
            problems.add(place, message)
        return None if faults else text

    def _merge(self, path: Path, text: RuleText, seen: set[Path]) -> Iterator[_Fault]:
        if path in seen:
            return
        seen.add(path)
        place, (content, faults) = Place(str(path)), self._parsed(path)
        yield from faults
        for index, name in enumerate(content.get("include", ())):
            included = self._folder / SHARED / f"{name}.toml"
            if self._snapshot.is_file(included):
                yield from self._merge(included, text, seen)
            else:
                advice = did_you_mean(name, self.labels(included.parent))
                yield place / "include" / index, f"There is no {included}.{advice}"
        text.merge(content, place)


def _parse_file(snapshot: Snapshot, path: Path) -> tuple[dict[str, Any], list[_Fault]]:
    """Returns the file's content and its faults. The content is empty if there are faults."""
    place = Place(str(path))
    try:
        content = snapshot.read_toml(path)
    except ValueError as error:
        return {}, [(place, str(error))]
    faults = [
        (reduce(truediv, keys, place), message) for keys, message in schema_faults(content, _SCHEMA)
    ]
    return {} if faults else content, faults

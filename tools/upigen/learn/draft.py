"""A copy of a rules folder, which is edited and proved again and again."""

import codecs
import tomllib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from .._errors import CannotRunError
from ..spec import CatalogueSpec, Place, Problems, RuleFolder, RuleText, Sources, with_rules
from .editing import Keys, Stated, with_value


class UnprovedError(CannotRunError):
    """The rules do not fit the templates."""

    def __init__(self, message: str, problems: Problems) -> None:
        super().__init__(message)
        self.faults = {
            label: text for (_, text), labels in problems.found.items() for label in labels
        }
        """One for each product that they touch."""


class Draft:
    def __init__(self, sources: Sources, templates: CatalogueSpec, folder: Path) -> None:
        self.source = sources.rules
        self._sources = replace(sources, rules=folder)
        self._templates, self._folder = templates, folder
        self.original = RuleFolder(sources.rules).contents()
        self.files: dict[str, bytes] = {}
        folder.mkdir()
        for name, content in self.original.items():
            self._write(name, content)

    @property
    def changed(self) -> list[str]:
        return sorted(name for name, each in self.files.items() if each != self.original[name])

    def compiled(self) -> tuple[CatalogueSpec, Problems]:
        problems = Problems()
        return with_rules(self._templates, self._sources, problems), problems

    def refusal(self, problems: Problems) -> UnprovedError:
        """Names the user's files, not their copies."""
        lines = "\n".join(problems.lines())
        return UnprovedError(self.worded(lines), problems)

    def worded(self, message: str) -> str:
        return message.replace(str(self._folder), str(self.source))

    def restore(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            if content != self.files[name]:
                self._write(name, content)

    @cached_property
    def _reader(self) -> RuleFolder:
        return RuleFolder(self._folder)

    def text(self, label: str) -> RuleText:
        """What a product's files say now."""
        problems = Problems()
        if (text := self._reader.read(label, problems)) is None:
            raise self.refusal(problems)
        return text

    def located(self, place: Place) -> tuple[str, list[str]]:
        """The file's name within the folder, and the keys within the file."""
        return Path(place.file).relative_to(self._folder).as_posix(), place.keys

    def get(self, name: str, keys: Keys) -> Any:
        value: Any = tomllib.loads(self.files[name].decode("utf-8-sig"))
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def put(self, name: str, keys: Keys, value: object, is_section: bool = False) -> None:
        """None removes the key."""
        old = self.files[name]
        wanted = _with(self.get(name, ()), keys, value)
        try:
            text = with_value(
                old.decode("utf-8-sig").replace("\r\n", "\n"), keys, value, is_section
            )
            is_right = _pruned(tomllib.loads(text)) == _pruned(wanted)
        except (TOMLKitError, ValueError):
            is_right = False
        if not is_right:
            raise CannotRunError(
                f"{self.source / name}: cannot edit {'.'.join(keys)} as it is written. "
                f"Put it under a heading, [{'.'.join(keys[:-1])}]."
            )
        mark = codecs.BOM_UTF8 * old.startswith(codecs.BOM_UTF8)
        self._write(name, mark + text.replace("\n", "\r\n" if b"\r\n" in old else "\n").encode())

    def put_cases(self, name: str, keys: Keys, cases: Sequence[Stated]) -> None:
        self.put(name, keys, cases[0] if len(cases) == 1 else list(cases))

    def _write(self, name: str, content: bytes) -> None:
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        self.files[name] = content
        vars(self).pop("_reader", None)


def own_file(label: str) -> str:
    return f"{label}.toml"


def as_cases(stated: object, bare: str = "value") -> list[Stated]:
    listed: list[Any] = stated if isinstance(stated, list) else [stated]
    return [{bare: each} if isinstance(each, str) else deepcopy(each) for each in listed]


def _with(content: Stated, keys: Keys, value: object) -> Stated:
    key, *rest = keys
    return content | {key: _with(content.get(key, {}), rest, value) if rest else value}


def _pruned(content: object) -> object:
    """A table that is left empty may go with its last key."""
    if not isinstance(content, dict):
        return content
    members = ((key, _pruned(each)) for key, each in content.items())
    return {key: each for key, each in members if each not in (None, {})}

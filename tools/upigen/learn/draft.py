"""A working copy of a rules folder, which `learn` edits and checks in every round."""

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
from .editing import Keys, TomlTable, with_value


class InvalidRulesError(CannotRunError):
    """The rules do not fit the templates."""

    def __init__(self, message: str, problems: Problems) -> None:
        super().__init__(message)
        self.faults = {
            label: text for (_, text), labels in problems.found.items() for label in labels
        }
        """One fault for each product that is affected, by its label."""


class Draft:
    """The rule files as edited so far, kept both in memory and in a scratch folder."""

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
        return sorted(
            name for name, content in self.files.items() if content != self.original[name]
        )

    def compile(self) -> tuple[CatalogueSpec, Problems]:
        problems = Problems()
        return with_rules(self._templates, self._sources, problems), problems

    def error_for(self, problems: Problems) -> InvalidRulesError:
        """Returns the error to raise for these problems."""
        lines = "\n".join(problems.lines())
        return InvalidRulesError(self.with_user_paths(lines), problems)

    def with_user_paths(self, message: str) -> str:
        """Makes a message name the user's files instead of their scratch copies."""
        return message.replace(str(self._folder), str(self.source))

    def restore(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            if content != self.files[name]:
                self._write(name, content)

    @cached_property
    def _reader(self) -> RuleFolder:
        return RuleFolder(self._folder)

    def text(self, label: str) -> RuleText:
        """Reads a product's rule text as the draft now has it."""
        problems = Problems()
        if (text := self._reader.read(label, problems)) is None:
            raise self.error_for(problems)
        return text

    def locate(self, place: Place) -> tuple[str, list[str]]:
        """Returns the file's name within the folder, and the keys within the file."""
        return Path(place.file).relative_to(self._folder).as_posix(), place.keys

    def get(self, name: str, keys: Keys) -> Any:
        value: Any = tomllib.loads(self.files[name].decode("utf-8-sig"))
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def put(self, name: str, keys: Keys, value: object, is_section: bool = False) -> None:
        """Sets a value in a file, or removes the key if the value is None."""
        old = self.files[name]
        expected = _with_key(self.get(name, ()), keys, value)
        try:
            text = with_value(
                old.decode("utf-8-sig").replace("\r\n", "\n"), keys, value, is_section
            )
            is_right = _without_empty_tables(tomllib.loads(text)) == _without_empty_tables(expected)
        except (TOMLKitError, ValueError):
            is_right = False
        if not is_right:
            raise CannotRunError(
                f"{self.source / name}: cannot edit {'.'.join(keys)} as it is written. "
                f"Put it under a heading, [{'.'.join(keys[:-1])}]."
            )
        bom = codecs.BOM_UTF8 * old.startswith(codecs.BOM_UTF8)
        self._write(name, bom + text.replace("\n", "\r\n" if b"\r\n" in old else "\n").encode())

    def put_cases(self, name: str, keys: Keys, cases: Sequence[TomlTable]) -> None:
        self.put(name, keys, cases[0] if len(cases) == 1 else list(cases))

    def _write(self, name: str, content: bytes) -> None:
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        self.files[name] = content
        vars(self).pop("_reader", None)


def own_file(label: str) -> str:
    return f"{label}.toml"


def as_cases(definition: object, bare: str = "value") -> list[TomlTable]:
    """Returns a copy of a definition as a list of cases.

    A plain string goes under the key `bare`.
    """
    listed: list[Any] = definition if isinstance(definition, list) else [definition]
    return [{bare: case} if isinstance(case, str) else deepcopy(case) for case in listed]


def _with_key(content: TomlTable, keys: Keys, value: object) -> TomlTable:
    key, *rest = keys
    return content | {key: _with_key(content.get(key, {}), rest, value) if rest else value}


def _without_empty_tables(content: object) -> object:
    """Drops empty tables, since tomlkit may remove a table along with its last key."""
    if not isinstance(content, dict):
        return content
    members = ((key, _without_empty_tables(value)) for key, value in content.items())
    return {key: value for key, value in members if value not in (None, {})}

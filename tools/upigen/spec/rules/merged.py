"""Writes one product's rule as a single TOML text, with the file that each entry comes from."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..._wording import printable
from .files import RuleText, Stated
from .toml_text import toml_key, toml_pairs, toml_value

_BLOCKS = ("validate", "normalise", "older_records")
_MAIN_SECTIONS = ("derived", "helpers", "attributes")


def merged_rule(text: RuleText, folder: Path) -> str:
    """The text is itself a valid rule. It leaves out the tables and reasons that are not used."""
    return "\n\n".join(filter(None, map("\n".join, _Writer(text, folder).paragraphs()))) + "\n"


class _Writer:
    def __init__(self, text: RuleText, folder: Path) -> None:
        self._text, self._folder = text, folder

    def paragraphs(self) -> Iterator[Iterable[str]]:
        text = self._text
        yield self._top_level()
        for name in _MAIN_SECTIONS:
            yield self._section(name, text.section(name))
        for name in _BLOCKS:
            yield from (self._block(f"[[{name}]]", stated) for stated in text.items(name))
        for key, stated in text.settings.items():
            if key.startswith("versions/"):
                yield from self._version(key, stated)
        tables, reasons = _used_tables_and_reasons(text)
        for section, entries in (("cfi", text.section("cfi")), ("tables", tables)):
            for name, stated in entries.items():
                yield self._block(f"[{section}.{toml_key(name)}]", stated)
        yield self._section("reasons", reasons)
        yield self._section("iso4914", text.section("iso4914"))

    def _top_level(self) -> Iterator[str]:
        for key, stated in self._text.settings.items():
            if key != "include" and not key.startswith("versions/"):
                yield from self._entry(key, stated)
        for key, items in self._text.lists.items():
            if key not in _BLOCKS:
                distinct = {stated.value: stated for stated in items}.values()
                yield f"{key} = ["
                yield from (f"  {toml_value(item.value)},{self._source(item)}" for item in distinct)
                yield "]"

    def _version(self, key: str, stated: Stated) -> Iterator[Iterable[str]]:
        name = f"versions.{toml_key(key.removeprefix('versions/'))}"
        grade = {word: why for word, why in stated.value.items() if word not in _MAIN_SECTIONS}
        yield self._block(f"[{name}]", stated._replace(value=grade))
        for section in _MAIN_SECTIONS:
            yield self._section(f"{name}.{section}", self._text.section(f"{key}/{section}"))

    def _section(self, name: str, entries: Mapping[str, Stated]) -> Iterator[str]:
        if entries:
            yield f"[{name}]"
        for key, stated in entries.items():
            yield from self._entry(key, stated)

    def _entry(self, key: str, stated: Stated) -> Iterator[str]:
        if isinstance(stated.value, list):
            yield f"{toml_key(key)} = [{self._source(stated)}"
            yield from (f"  {toml_value(case)}," for case in stated.value)
            yield "]"
        else:
            yield f"{toml_key(key)} = {toml_value(stated.value)}{self._source(stated)}"

    def _block(self, heading: str, stated: Stated) -> Iterator[str]:
        yield heading + self._source(stated)
        if heading.startswith("[tables."):  # whose keys are values, so `when` is no condition
            yield from (f"{toml_key(key)} = {toml_value(v)}" for key, v in stated.value.items())
        else:
            yield from toml_pairs(stated.value)

    def _source(self, stated: Stated) -> str:
        return f"  # {printable(Path(stated.place.file).relative_to(self._folder).as_posix())}"


def _used_tables_and_reasons(text: RuleText) -> tuple[dict[str, Stated], dict[str, Stated]]:
    users = [*text.settings.values(), *(item for items in text.lists.values() for item in items)]
    for name, section in text.sections.items():
        if name not in ("tables", "reasons"):
            users += section.values()
    texts = {string for stated in users for string in _strings(stated.value)}
    tables = {
        name: stated
        for name, stated in text.section("tables").items()
        if name in texts or any(f"|{name}}}" in string for string in texts)
    }
    texts.update(string for stated in tables.values() for string in _strings(stated.value))
    reasons = text.section("reasons").items()
    return tables, {name: stated for name, stated in reasons if f"{{{name}}}" in texts}


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _strings(member)

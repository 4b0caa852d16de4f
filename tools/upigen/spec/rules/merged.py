"""Writes one product's rule as a single TOML text, with the file that each entry comes from."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..._wording import printable
from .files import Located, RuleText
from .toml_text import toml_key, toml_pairs, toml_value

_BLOCKS = ("validate", "normalise", "older_records")
_MAIN_SECTIONS = ("derived", "helpers", "attributes")


def merged_rule(text: RuleText, folder: Path) -> str:
    """Returns the merged rule as a valid rule file, without unused tables and reasons."""
    return "\n\n".join(filter(None, map("\n".join, _Writer(text, folder).paragraphs()))) + "\n"


class _Writer:
    """Lays out a merged rule as paragraphs of TOML lines."""

    def __init__(self, text: RuleText, folder: Path) -> None:
        self._text, self._folder = text, folder

    def paragraphs(self) -> Iterator[Iterable[str]]:
        text = self._text
        yield self._top_level()
        for name in _MAIN_SECTIONS:
            yield self._section(name, text.section(name))
        for name in _BLOCKS:
            yield from (self._block(f"[[{name}]]", entry) for entry in text.items(name))
        for key, entry in text.settings.items():
            if key.startswith("versions/"):
                yield from self._version(key, entry)
        tables, reasons = _used_tables_and_reasons(text)
        for section, entries in (("cfi", text.section("cfi")), ("tables", tables)):
            for name, entry in entries.items():
                yield self._block(f"[{section}.{toml_key(name)}]", entry)
        yield self._section("reasons", reasons)
        yield self._section("iso4914", text.section("iso4914"))

    def _top_level(self) -> Iterator[str]:
        for key, entry in self._text.settings.items():
            if key != "include" and not key.startswith("versions/"):
                yield from self._entry(key, entry)
        for key, items in self._text.lists.items():
            if key not in _BLOCKS:
                distinct = {entry.value: entry for entry in items}.values()
                yield f"{key} = ["
                yield from (f"  {toml_value(item.value)},{self._source(item)}" for item in distinct)
                yield "]"

    def _version(self, key: str, entry: Located) -> Iterator[Iterable[str]]:
        name = f"versions.{toml_key(key.removeprefix('versions/'))}"
        grading = {
            field: reason for field, reason in entry.value.items() if field not in _MAIN_SECTIONS
        }
        yield self._block(f"[{name}]", entry._replace(value=grading))
        for section in _MAIN_SECTIONS:
            yield self._section(f"{name}.{section}", self._text.section(f"{key}/{section}"))

    def _section(self, name: str, entries: Mapping[str, Located]) -> Iterator[str]:
        if entries:
            yield f"[{name}]"
        for key, entry in entries.items():
            yield from self._entry(key, entry)

    def _entry(self, key: str, entry: Located) -> Iterator[str]:
        if isinstance(entry.value, list):
            yield f"{toml_key(key)} = [{self._source(entry)}"
            yield from (f"  {toml_value(case)}," for case in entry.value)
            yield "]"
        else:
            yield f"{toml_key(key)} = {toml_value(entry.value)}{self._source(entry)}"

    def _block(self, heading: str, entry: Located) -> Iterator[str]:
        yield heading + self._source(entry)
        if heading.startswith("[tables."):  # a table's key `when` is a value, not a condition
            yield from (
                f"{toml_key(key)} = {toml_value(value)}" for key, value in entry.value.items()
            )
        else:
            yield from toml_pairs(entry.value)

    def _source(self, entry: Located) -> str:
        return f"  # {printable(Path(entry.place.file).relative_to(self._folder).as_posix())}"


def _used_tables_and_reasons(text: RuleText) -> tuple[dict[str, Located], dict[str, Located]]:
    users = [*text.settings.values(), *(item for items in text.lists.values() for item in items)]
    for name, section in text.sections.items():
        if name not in ("tables", "reasons"):
            users += section.values()
    texts = {string for entry in users for string in _strings(entry.value)}
    tables = {
        name: entry
        for name, entry in text.section("tables").items()
        if name in texts or any(f"|{name}}}" in string for string in texts)
    }
    texts.update(string for entry in tables.values() for string in _strings(entry.value))
    reasons = text.section("reasons").items()
    return tables, {name: entry for name, entry in reasons if f"{{{name}}}" in texts}


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _strings(member)

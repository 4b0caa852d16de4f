"""Reads a mapping file, and reports all its faults at once."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from .. import _resources
from .._errors import CannotRunError
from .._packages import open_package, product_named
from .._toml_files import TEXT_PIECE, Keys, parse_toml, schema_faults
from .._wording import did_you_mean, show
from ..inputs import MappingFile, ReadOptions
from ..runtime import Catalogue
from .cells import folded
from .mapping_model import (
    Condition,
    Entry,
    MappingFault,
    Reference,
    Source,
    Text,
    TradeMapping,
    WordTable,
    mapping_error,
)
from .mapping_proof import template_faults

_SCHEMA = _resources.SCHEMAS / "mapping.schema.json"


def with_mapping(reading: ReadOptions, path: Path | None) -> ReadOptions:
    """Adds the mapping in a file, if there is one, after proving it."""
    if path is None:
        return reading
    if reading.defaults:
        raise CannotRunError("A mapping names each row's product, so give no product beside it.")
    file = MappingFile.read(path)
    parsed_mapping(file, reading.products)
    return replace(reading, mapping=file)


@lru_cache(maxsize=8)
def parsed_mapping(file: MappingFile, products: Path | None) -> TradeMapping:
    """Parses a mapping and proves it against a package's templates."""
    try:
        content = parse_toml(file.content)
    except ValueError as error:
        raise CannotRunError(f"{file.name}: {error}") from None
    if faults := schema_faults(content, _SCHEMA):
        raise mapping_error(file, faults)
    parser = _Parser(content, open_package(products))
    if faults := [*parser.faults, *template_faults(parser.entries, parser.unproved)]:
        raise mapping_error(file, faults)
    if not parser.columns:
        raise mapping_error(file, [((), "It reads no column; name one in `when` or as {Column}.")])
    return TradeMapping(file, parser.patterns, tuple(parser.entries), parser.columns)


def _as_cell(value: object) -> str:
    return value if isinstance(value, str) else show(value)


class _Parser:
    """Resolves the names in a mapping whose shape is valid."""

    def __init__(self, content: dict[str, Any], catalogue: Catalogue) -> None:
        self.faults: list[MappingFault] = []
        self.columns: dict[str, tuple[str, Keys]] = {}
        self.patterns: dict[str, re.Pattern[str]] = {}
        self.entries: list[Entry] = []
        self.unproved: list[Text] = []
        """The texts of the entries whose product is unknown."""
        self._groups: dict[str, Source] = {}
        for column, pattern in content.get("split", {}).items():
            self._add_pattern(column, pattern)
        self._tables = {
            name: self._table(name, words) for name, words in content.get("tables", {}).items()
        }
        self._times_tested = Counter(
            folded(name) for entry in content["trades"] for name in entry.get("when", ())
        )
        for index, entry in enumerate(content["trades"]):
            self._add_entry(("trades", index), entry, catalogue)

    def _column(self, name: str, keys: Keys) -> str:
        self.columns.setdefault(folded(name), (name.strip(), keys))
        return folded(name)

    def _add_pattern(self, name: str, text: str) -> None:
        keys = ("split", name)
        column = self._column(name, keys)
        try:
            pattern = re.compile(text)
        except (re.error, OverflowError, RecursionError) as error:
            self.faults.append((keys, f"{show(text)} is not a regular expression: {error}."))
            return
        if column in self.patterns:
            self.faults.append((keys, "This column has a pattern already."))
        if not pattern.groupindex:
            self.faults.append((keys, f"{show(text)} names no group; write one as (?P<name>...)."))
        self.patterns[column] = pattern
        for group in pattern.groupindex:
            if self._groups.setdefault(group, Source(column, group)).column != column:
                self.faults.append((keys, f"Another pattern has a group {show(group)} too."))

    def _table(self, name: str, entries: dict[str, object]) -> WordTable:
        values: dict[str, str] = {}
        words: dict[str, str] = {}
        for word, value in entries.items():
            first = words.setdefault(folded(word), word)
            if values.setdefault(folded(word), _as_cell(value)) != _as_cell(value):
                message = f"{show(first)} has another value, and letter case does not count."
                self.faults.append((("tables", name, word), message))
        return WordTable(name, values, words)

    def _source(self, name: str, keys: Keys) -> Source:
        return self._groups.get(name.strip()) or Source(self._column(name, keys))

    def _add_entry(self, keys: Keys, entry: dict[str, Any], catalogue: Catalogue) -> None:
        conditions = []
        # The commonest test comes first, so that a refusal names the column that matters most.
        when = entry.get("when", {})
        for name in sorted(when, key=lambda name: -self._times_tested[folded(name)]):
            words = map(_as_cell, when[name] if isinstance(when[name], list) else [when[name]])
            source = self._source(name, (*keys, "when", name))
            conditions.append(Condition(source, {folded(word): word for word in words}))
        # A pattern is tried only on a row that passes the other tests.
        conditions.sort(key=lambda condition: condition.source.group is not None)
        attributes = {
            name: tuple(self._pieces(_as_cell(text), (*keys, "attributes", name)))
            for name, text in entry.get("attributes", {}).items()
        }
        try:
            product = product_named(catalogue, entry["product"])
        except CannotRunError as error:
            self.faults.append(((*keys, "product"), str(error)))
            self.unproved += attributes.values()
        else:
            self.entries.append(Entry(keys, tuple(conditions), product, attributes))

    def _pieces(self, text: str, keys: Keys) -> Iterator[str | Reference]:
        for match in TEXT_PIECE.finditer(text):
            name, table = match[1], (match[2] or "").strip()
            if table and table not in self._tables:
                advice = did_you_mean(table, list(self._tables))
                self.faults.append((keys, f"There is no table {show(table)}.{advice}"))
            if name:
                yield Reference(self._source(name, keys), self._tables.get(table))
            elif match[0] in ("{", "}"):
                message = f"{show(text)} has a stray {match[0]}; double it to keep it."
                self.faults.append((keys, message))
                yield Reference(Source(""), None)  # so that its value is not reported as well
                return
            else:
                yield match[0][0] if match[0] in ("{{", "}}") else match[0]

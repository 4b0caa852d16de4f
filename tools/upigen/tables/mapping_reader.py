"""Reads a table's rows as requests through a mapping, and refuses them in the table's own words."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from .._packages import open_package
from .._suggestions import suggest_value
from .._wording import did_you_mean, first_few, listing, show
from .._words import suggest_products
from ..inputs import Notes, RecurringFault
from ..runtime import REQUIRED, Document, Fault, RefusedError
from .cells import folded
from .mapping_model import Entry, MappingFault, Reference, Source, mapping_error, references
from .mapping_parser import parsed_mapping
from .mapping_proof import likely_values
from .request_columns import nodes_named
from .request_reader import RequestReader
from .row_readers import RowReader, Table
from .template_tree import attributes_of

_MOST_WORDS_LISTED = 8


@lru_cache(maxsize=64)
def mapped_reader(table: Table) -> "MappedReader":
    return MappedReader(table)


class MappedReader(RowReader):
    """Reads the rows of one table. It cannot be made for a table that lacks a mapped column."""

    def __init__(self, table: Table) -> None:
        assert table.reading.mapping
        self._table = table
        self._mapping = parsed_mapping(table.reading.mapping, table.reading.products)
        self._indexes = self._find_columns()
        self.relevant_columns = set(self._indexes.values())
        self._readers: dict[Entry, RequestReader] = {}

    def _find_columns(self) -> dict[str, int]:
        table, indexes = self._table, {}
        faults: list[MappingFault] = []
        groups = [
            group for pattern in self._mapping.patterns.values() for group in pattern.groupindex
        ]
        for column, (name, keys) in self._mapping.columns.items():
            matches = [index for index, own in enumerate(table.columns) if folded(own) == column]
            if len(matches) == 1:
                indexes[column] = matches[0]
            elif matches:
                faults.append((keys, f"{table.name} has {len(matches)} columns {show(name)}."))
            else:
                advice = did_you_mean(name, [*table.columns, *groups * (keys[0] != "split")])
                faults.append((keys, f"{table.name} has no column {show(name)}.{advice}"))
        if faults:
            raise mapping_error(self._mapping.file, faults)
        return indexes

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        entry = self._entry_for(texts)
        cells: list[str] = []
        faults: dict[Fault, None] = {}
        for attribute, text in entry.attributes.items():
            pieces = []
            for piece in text:
                try:
                    pieces.append(self._value(piece, texts, entry, attribute))
                except RefusedError as error:
                    faults |= dict.fromkeys(error.faults)
            cells.append("".join(pieces).strip() if all(pieces) else "")
        if faults:
            raise RefusedError(faults)
        if entry not in self._readers:
            columns = Table(self._table.name, tuple(entry.attributes), self._table.reading)
            self._readers[entry] = RequestReader(columns, entry.product)
        return self._readers[entry].document(cells, notes)

    def _column_name(self, source: Source) -> str:
        return self._table.columns[self._indexes[source.column]]

    def _word(self, source: Source, texts: Sequence[str]) -> str:
        cell = texts[self._indexes[source.column]]
        if source.group is None or not cell:
            return cell
        pattern = self._mapping.patterns[source.column]
        if match := pattern.fullmatch(cell):
            return (match[source.group] or "").strip()
        message = f"{show(cell)} does not fit this column's pattern in [split], {pattern.pattern}"
        raise RefusedError([RecurringFault(self._column_name(source), message, cell, cell)])

    def _value(
        self, piece: str | Reference, texts: Sequence[str], entry: Entry, attribute: str
    ) -> str:
        if isinstance(piece, str):
            return piece
        word, table = self._word(piece.source, texts), piece.table
        if table is None:
            return word
        value = table.values.get(folded(word), None if word else "")
        if value is None:
            nodes = tuple(nodes_named(attribute, attributes_of(entry.product)))
            problem = f"The mapping's table {show(table.name)} has no {show(word)}"
            message = f"{problem}; add it, with its {attribute}.{_likely_values(word, nodes)}"
            cause = f"{table.name}|{folded(word)}"
            raise RefusedError(
                [RecurringFault(self._column_name(piece.source), message, word, cause)]
            )
        return value

    def _entry_for(self, texts: Sequence[str]) -> Entry:
        passed: dict[Entry, int] = {}
        unsplit: RefusedError | None = None
        for entry in self._mapping.entries:
            try:
                for count, condition in enumerate(entry.conditions):
                    if folded(self._word(condition.source, texts)) not in condition.words:
                        passed[entry] = count
                        break
                else:
                    return entry
            except RefusedError as error:  # a later entry may serve the cell as it is
                unsplit = unsplit or error
        raise unsplit or RefusedError([self._no_entry_fault(passed, texts)])

    def _no_entry_fault(self, passed: dict[Entry, int], texts: Sequence[str]) -> Fault:
        """Names only the cells that the nearest entry tests, so that rows share a cause."""
        most = max(passed.values())
        nearest = [entry for entry, count in passed.items() if count == most]
        *held, failed = (condition.source for condition in nearest[0].conditions[: most + 1])
        word = self._word(failed, texts)
        others = [
            f"{self._column_name(source)} {show(self._word(source, texts))}" for source in held
        ]
        case = show(word) if word else "an empty cell"
        case += f" with {listing(others, 'and')}" if others else ""
        conditions = (entry.conditions[most] for entry in nearest)
        served = dict.fromkeys(
            own
            for condition in conditions
            if condition.source == failed
            for own in condition.words.values()
        )
        labels = (product.label for product in open_package(self._table.reading.products).products)
        advice = (
            suggest_value(word, served)
            or suggest_products(word, labels)
            or f" The entries are for {first_few(map(show, served), _MOST_WORDS_LISTED)}."
        )
        message = f"No [[trades]] entry of the mapping serves {case}.{advice}"
        return RecurringFault(self._column_name(failed), message, word, folded(case))

    def in_own_words(self, texts: Sequence[str], faults: Iterable[Fault]) -> list[Fault]:
        """Restates the faults of a row's request, so that they name the table's columns."""
        by_cause: dict[tuple[str, str], Fault] = {}
        for fault in faults:
            own = fault if isinstance(fault, RecurringFault) else self._restated(fault, texts)
            by_cause.setdefault((own.path, own.cause), own)
        return list(by_cause.values())

    def _restated(self, fault: Fault, texts: Sequence[str]) -> RecurringFault:
        """Puts the columns that an attribute came from in the place of the attribute's path."""
        entry = self._entry_for(texts)
        is_absent = fault.found is None and fault.message.startswith(REQUIRED)
        names = _names_at(entry, fault.path, or_below=is_absent)
        sources = [piece.source for name in names for piece in references(entry.attributes[name])]
        if not sources:
            message = f"{entry.product.label}: {fault.message}"
            return RecurringFault(
                fault.path.removeprefix("Attributes."), message, fault.found, message
            )
        empty = [source for source in sources if not texts[self._indexes[source.column]]]
        if is_absent and empty:
            message = f"The cell is empty, and {entry.product.label} requires {names[0]}."
            return RecurringFault(self._column_name(empty[0]), message, None, entry.product.label)
        columns = listing(dict.fromkeys(map(self._column_name, sources)), "and")
        message = f"As {names[0]}: {fault.message}"
        return RecurringFault(columns, message, fault.found, folded(message))


def _names_at(entry: Entry, path: str, or_below: bool) -> list[str]:
    """The entry's attributes that a row fills at this path, or else those within it."""
    root = attributes_of(entry.product)
    paths = [
        (".".join(node.path), name)
        for name, text in entry.attributes.items()
        if any(references(text))
        for node in nodes_named(name, root)
    ]
    below = [name for own, name in paths if or_below and own.startswith(f"{path}.")]
    return list(dict.fromkeys([name for own, name in paths if own == path] or below))


_likely_values = lru_cache(maxsize=4096)(likely_values)

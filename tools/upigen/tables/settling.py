"""Finds the reader of a row. Where its product's name is shared, the other cells settle it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

from .._packages import open_package
from .._wording import listing, squashed
from ..inputs import Notes
from ..runtime import PREFIX, Document, Fault, FindRecord, RefusedError, at
from .column_names import header_key
from .header_cells import Header, ambiguity, candidates, label
from .record_reader import RecordReader
from .request_reader import RequestReader
from .row_readers import RowReader, Table, TemplateReader


def _is_version(column: str) -> bool:
    return squashed(column) == "templateversion"


@lru_cache(maxsize=64)
def key_columns_of(table: Table) -> list[int]:
    """The columns that decide a row's reader."""
    return [n for n, name in enumerate(table.columns) if header_key(name) or _is_version(name)]


@lru_cache(maxsize=4096)
def reader_for(table: Table, key_cells: tuple[str, ...]) -> RowReader:
    named = zip(key_columns_of(table), key_cells, strict=True)
    cells = [(table.columns[index], text) for index, text in named if text]
    version = next((text for column, text in cells if _is_version(column)), "")
    try:
        found = candidates(cells, open_package(table.reading.products), table.reading.defaults)
    except RefusedError as error:
        return _Refuser(error.faults)
    readers, fallbacks = (
        [_template_reader(table, tuple(header.items()), version) for header in headers]
        for headers in (found.named, found.fallbacks)
    )
    if len(readers + fallbacks) == 1 and not found.warning:
        return readers[0]
    return _Settler(table.name, readers, fallbacks, found.warning)


@lru_cache(maxsize=1024)
def _template_reader(
    table: Table, header_items: tuple[tuple[str, str], ...], version: str
) -> TemplateReader:
    header = dict(header_items)
    product = open_package(table.reading.products).product(*header.values())
    if table.reading.holds_records or version:
        return RecordReader(table, header, product, version)
    if product is None or not product.has_request:
        # Its header alone gets it refused.
        return RecordReader(Table(table.name, (), table.reading), header, None, "")
    return RequestReader(table, product)


class _Refuser(RowReader):
    def __init__(self, faults: Sequence[Fault]) -> None:
        self.watched, self._faults = set(), faults

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        raise RefusedError(self._faults)


@dataclass
class _Trial:
    reader: TemplateReader
    texts: Sequence[str]
    is_fallback: bool
    unused: set[int]
    """Filled cells that it has no place for, though another candidate has."""

    @cached_property
    def draft(self) -> tuple[Document, list[Fault]]:
        return self.reader.draft(self.texts)

    @cached_property
    def faults(self) -> list[Fault]:
        document, faults = self.draft
        paths = {fault.path for fault in faults}
        return faults + [f for f in self.reader.template_faults(document) if f.path not in paths]

    def rank(self) -> tuple[bool, int]:
        return self.is_fallback, len(self.unused)

    def distance(self) -> tuple[int, int, bool]:
        return len(self.unused) + len(self.faults), len(self.unused), self.is_fallback

    def is_outdone_by(self, other: "_Trial") -> bool:
        return other.unused < self.unused and other.is_fallback <= self.is_fallback


class _Settler(RowReader):
    def __init__(
        self,
        name: str,
        readers: list[TemplateReader],
        fallbacks: list[TemplateReader],
        warning: str | None,
    ) -> None:
        self._name, self._warning = name, warning
        self._lookup: FindRecord | None = None
        used = {index for each in readers + fallbacks for index in each.used}
        self._readers = [
            (each, each in fallbacks, used - each.used) for each in readers + fallbacks
        ]
        self.watched = {index for each in readers + fallbacks for index in each.watched}

    def with_library(self, lookup: FindRecord) -> RowReader:
        informed = copy(self)
        informed._lookup = lookup
        return informed

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        if self._warning:
            notes[f"{self._name}: {self._warning}"] += 1
        trials = [
            _Trial(reader, texts, is_fallback, {index for index in foreign if texts[index]})
            for reader, is_fallback, foreign in self._readers
        ]
        chosen = self._fitting(trials, notes) or _nearest(trials)
        document, faults = chosen.draft
        chosen.reader.warn(texts, notes, bool(faults))
        if faults:
            raise RefusedError(faults)
        return document

    def _fitting(self, trials: list[_Trial], notes: Notes) -> _Trial | None:
        """A product fits by leaving cells out only if no other has a place for more of them."""
        for _, group in groupby(sorted(trials, key=_Trial.rank), _Trial.rank):
            equals = [each for each in group if not any(map(each.is_outdone_by, trials))]
            fitting = [each for each in equals if not each.faults]
            if len(fitting) > 1:
                raise ambiguity(_headers(fitting), ", and the cells fit each")
            if fitting:
                return self._beside_gaps(fitting[0], equals, notes)
        return None

    def _beside_gaps(self, chosen: _Trial, equals: list[_Trial], notes: Notes) -> _Trial:
        """A cell that was left empty by mistake must not change the product unremarked."""
        rivals = [e for e in equals if e.faults and all(f.found is None for f in e.faults)]
        underlying = self._underlying_classes(chosen) if rivals else set()
        if chosen.reader.header["AssetClass"] in underlying:
            return chosen
        for other in rivals:
            if other.reader.header["AssetClass"] in underlying:
                return other
        for other in rivals:
            keys = listing((fault.path.rpartition(".")[2] for fault in other.faults), "and")
            taken, rival = map(label, _headers([chosen, other]))
            notes[f"{self._name}: taken for {taken}, since {rival} would need {keys}"] += 1
        return chosen

    def _underlying_classes(self, trial: _Trial) -> set[object]:
        """The asset classes that the library has for the UPIs among the attributes."""
        cells = (trial.texts[index].upper() for index in trial.reader.used)
        codes = [each for each in cells if each.startswith(PREFIX)]
        records = map(self._lookup, codes) if self._lookup else ()
        return {at(each, "Header", "AssetClass") for each in records if each}


def _nearest(trials: list[_Trial]) -> _Trial:
    """Its faults are the ones to report."""
    least = min(each.distance() for each in trials)
    first, *others = nearest = [each for each in trials if each.distance() == least]
    if not others:
        return first
    error = ambiguity(_headers(nearest), ", and the cells fit none")
    shared = [f for f in first.faults if all(f.path in (g.path for g in o.faults) for o in others)]
    raise RefusedError([*shared, *error.faults])


def _headers(trials: list[_Trial]) -> list[Header]:
    return [each.reader.header for each in trials]

"""Chooses the reader for a row. If its product name fits several, its other cells decide."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

from .._packages import open_package
from .._wording import listing, squashed
from ..inputs import Notes
from ..runtime import PREFIX, Document, Fault, FindRecord, RefusedError, at
from .candidate_products import Header, ambiguity_error, candidate_products, label
from .column_names import header_key
from .mapping_reader import mapped_reader
from .record_reader import RecordReader
from .request_reader import RequestReader
from .row_readers import RowReader, Table, TemplateReader


def _is_version(column: str) -> bool:
    return squashed(column) == "templateversion"


@lru_cache(maxsize=64)
def key_columns_of(table: Table) -> list[int]:
    """The columns that decide a row's reader."""
    if table.reading.mapping:
        return []
    return [
        index for index, name in enumerate(table.columns) if header_key(name) or _is_version(name)
    ]


@lru_cache(maxsize=4096)
def reader_for(table: Table, key_cells: tuple[str, ...]) -> RowReader:
    if table.reading.mapping:
        return mapped_reader(table)
    named = zip(key_columns_of(table), key_cells, strict=True)
    cells = [(table.columns[index], text) for index, text in named if text]
    version = next((text for column, text in cells if _is_version(column)), "")
    try:
        candidates = candidate_products(
            cells, open_package(table.reading.products), table.reading.defaults
        )
    except RefusedError as error:
        return _RefusingReader(error.faults)
    readers, fallbacks = (
        [_template_reader(table, tuple(header.items()), version) for header in headers]
        for headers in (candidates.named, candidates.fallbacks)
    )
    if len(readers + fallbacks) == 1 and not candidates.warning:
        return readers[0]
    return _BestFitReader(table.name, readers, fallbacks, candidates.warning)


@lru_cache(maxsize=1024)
def _template_reader(
    table: Table, header_items: tuple[tuple[str, str], ...], version: str
) -> TemplateReader:
    header = dict(header_items)
    product = open_package(table.reading.products).product(*header.values())
    if table.reading.holds_records or version:
        return RecordReader(table, header, product, version)
    if product is None or not product.has_request:
        # The header alone is enough for validation to refuse the row.
        return RecordReader(Table(table.name, (), table.reading), header, None, "")
    return RequestReader(table, product)


class _RefusingReader(RowReader):
    """Refuses every row, because its key cells name no usable product."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.relevant_columns, self._faults = set(), faults

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        raise RefusedError(self._faults)


@dataclass
class _Trial:
    """A row read as one of its candidate products."""

    reader: TemplateReader
    texts: Sequence[str]
    is_fallback: bool
    unused: set[int]
    """The columns with filled cells that another candidate uses and this one does not."""

    @cached_property
    def draft(self) -> tuple[Document, list[Fault]]:
        return self.reader.draft(self.texts)

    @cached_property
    def faults(self) -> list[Fault]:
        document, faults = self.draft
        paths = {fault.path for fault in faults}
        return faults + [
            fault for fault in self.reader.template_faults(document) if fault.path not in paths
        ]

    def rank(self) -> tuple[bool, int]:
        return self.is_fallback, len(self.unused)

    def distance(self) -> tuple[int, int, bool]:
        return len(self.unused) + len(self.faults), len(self.unused), self.is_fallback

    def is_outdone_by(self, rival: "_Trial") -> bool:
        return rival.unused < self.unused and rival.is_fallback <= self.is_fallback


class _BestFitReader(RowReader):
    """Reads a row as each candidate product, and takes the one that the cells fit."""

    def __init__(
        self,
        name: str,
        readers: list[TemplateReader],
        fallbacks: list[TemplateReader],
        warning: str | None,
    ) -> None:
        self._name, self._warning = name, warning
        self._lookup: FindRecord | None = None
        used_columns = {index for reader in readers + fallbacks for index in reader.used_columns}
        self._readers = [
            (reader, reader in fallbacks, used_columns - reader.used_columns)
            for reader in readers + fallbacks
        ]
        self.relevant_columns = {
            index for reader in readers + fallbacks for index in reader.relevant_columns
        }

    def with_library(self, lookup: FindRecord) -> RowReader:
        reader = copy(self)
        reader._lookup = lookup
        return reader

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        if self._warning:
            notes[f"{self._name}: {self._warning}"] += 1
        trials = [
            _Trial(reader, texts, is_fallback, {index for index in foreign_columns if texts[index]})
            for reader, is_fallback, foreign_columns in self._readers
        ]
        chosen = self._fitting_trial(trials, notes) or _nearest_trial(trials)
        document, faults = chosen.draft
        chosen.reader.warn(texts, notes, bool(faults))
        if faults:
            raise RefusedError(faults)
        return document

    def _fitting_trial(self, trials: list[_Trial], notes: Notes) -> _Trial | None:
        """The trial without faults, if any. One is skipped if another uses its cells and more."""
        for _, group in groupby(sorted(trials, key=_Trial.rank), _Trial.rank):
            tied = [trial for trial in group if not any(map(trial.is_outdone_by, trials))]
            fitting = [trial for trial in tied if not trial.faults]
            if len(fitting) > 1:
                raise ambiguity_error(_headers(fitting), ", and the cells fit each")
            if fitting:
                return self._check_incomplete_rivals(fitting[0], tied, notes)
        return None

    def _check_incomplete_rivals(self, chosen: _Trial, tied: list[_Trial], notes: Notes) -> _Trial:
        """Decides between the chosen trial and rivals whose only fault is an empty cell.

        A cell that was left empty by mistake must not change the product without a warning. If the
        library has the underlier, its asset class decides.
        """
        rivals = [
            trial
            for trial in tied
            if trial.faults and all(fault.found is None for fault in trial.faults)
        ]
        underlying = self._underlying_classes(chosen) if rivals else set()
        if chosen.reader.header["AssetClass"] in underlying:
            return chosen
        for rival in rivals:
            if rival.reader.header["AssetClass"] in underlying:
                return rival
        for rival in rivals:
            keys = listing((fault.path.rpartition(".")[2] for fault in rival.faults), "and")
            chosen_label, rival_label = map(label, _headers([chosen, rival]))
            note = f"taken for {chosen_label}, since {rival_label} would need {keys}"
            notes[f"{self._name}: {note}"] += 1
        return chosen

    def _underlying_classes(self, trial: _Trial) -> set[object]:
        """The asset classes that the library has for the UPIs among the attributes."""
        cells = (trial.texts[index].upper() for index in trial.reader.used_columns)
        codes = [cell for cell in cells if cell.startswith(PREFIX)]
        records = map(self._lookup, codes) if self._lookup else ()
        return {at(record, "Header", "AssetClass") for record in records if record}


def _nearest_trial(trials: list[_Trial]) -> _Trial:
    """The trial whose faults are reported when none fits. A tie refuses the row."""
    least = min(trial.distance() for trial in trials)
    first, *rivals = nearest = [trial for trial in trials if trial.distance() == least]
    if not rivals:
        return first
    error = ambiguity_error(_headers(nearest), ", and the cells fit none")
    rival_paths = [{fault.path for fault in rival.faults} for rival in rivals]
    shared = [fault for fault in first.faults if all(fault.path in paths for paths in rival_paths)]
    raise RefusedError([*shared, *error.faults])


def _headers(trials: list[_Trial]) -> list[Header]:
    return [trial.reader.header for trial in trials]

"""Adds each row's product to tables that have a column of UPIs."""

import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import IO, Any, Self

import orjson

from ..inputs import Input, Notes, ReadOptions, where
from ..runtime import Document, Fault
from ..tables import TableRows, columns_and_inputs, escape_formula_unless_numbers, flattened
from .batches import BatchOutcome
from .csv_lines import cell_text, csv_lines
from .results import Layout, ResultFormat, unused_names

_FIELDS = (
    *("Status", "StatusReason", "AssetClass", "InstrumentType", "UseCase"),
    *("ClassificationType", "ShortName", "UnderlierName"),
)


@dataclass(frozen=True, slots=True)
class Description:
    fields: tuple[str, ...] = ("",) * len(_FIELDS)
    attributes: Document = field(default_factory=dict)
    """By their flattened paths."""
    error: str = ""
    is_local: bool = False

    @classmethod
    def of(cls, values: Document, attributes: Document, error: str, is_local: bool) -> Self:
        numbers = {key: each for key, each in attributes.items() if type(each) is int}
        cells = (flattened(attributes) if attributes else {}) | numbers
        return cls(tuple(cell_text(values.get(key)) for key in _FIELDS), cells, error, is_local)

    def values(self, attribute_names: Iterable[str]) -> list[object]:
        """Under `described_names`. None where there is nothing."""
        values = [*self.fields, *map(self.attributes.get, attribute_names), self.error]
        return [None if each == "" else each for each in values]


def described_names(attribute_names: Iterable[str], taken: Iterable[str]) -> list[str]:
    return unused_names((*_FIELDS, *attribute_names, "Error"), taken)


def describe_files(
    paths: Sequence[str],
    reading: ReadOptions,
    format: str,
    describe: Callable[[str], Description],
    notes: Notes,
    stack: ExitStack,
) -> tuple[list[str], Iterator[BatchOutcome]]:
    """The names of the columns, and the outcome of each batch.

    Which attributes there are is known only at the end, so the rows wait in a temporary file.
    """
    reading = replace(reading, holds_codes=True, sorts_rows=True)
    columns, inputs = columns_and_inputs(paths, reading, notes, stack)
    output = ResultFormat(format).for_inputs(columns)
    given = [name for name, _ in output.given]
    waiting = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    attribute_names: dict[str, object] = {}
    for each in inputs:
        for part in _parts(each, output.layout(each.columns), describe):
            for description in part.new:
                attribute_names |= description.attributes
            pickle.dump(part, waiting)
    added = described_names(attribute_names, given)
    return given + added, _outcomes(_loaded(waiting), format, [*attribute_names], added)


@dataclass(frozen=True)
class _Part:
    openings: list[str]
    """Each row's own cells, as they are written."""
    kinds: list[int]
    first_new: int
    new: list[Description]
    messages: list[str]


def _parts(each: Input, layout: Layout, describe: Callable[[str], Description]) -> Iterator[_Part]:
    keys = unused_names([name for name, _ in layout.output.given], ())
    for batch in each.batches:
        assert isinstance(batch, TableRows) and batch.sorting  # JSON was refused on opening
        sorting, column = batch.sorting, batch.table.code_index or 0
        block, new, messages = sorting.new_rows, [], []
        for line, cells in zip(block.lines, block.rows, strict=True):
            fault = block.faults.get(line)
            new.append(Description(error=fault.message) if fault else describe(cells[column]))
            if new[-1].error:
                messages.append(where(each.name, True, line, Fault("", new[-1].error)))
        if layout.format == "csv":
            openings = layout.openings(batch, escape_formula_unless_numbers)
        else:
            rows = (layout.passed(batch.in_output_order(cells)) for cells in batch.block.rows)
            openings = [_json(keys, cells)[:-1] for cells in rows]
        yield _Part(openings, sorting.kinds, sorting.first_new, new, messages)


def _json(keys: Sequence[str], values: Sequence[object]) -> str:
    return orjson.dumps(dict(zip(keys, values, strict=True))).decode()


def _loaded(file: IO[bytes]) -> Iterator[Any]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


def _outcomes(
    parts: Iterable[_Part], format: str, attribute_names: list[str], added: list[str]
) -> Iterator[BatchOutcome]:
    endings: list[str] = []
    marks: list[tuple[bool, bool]] = []
    for part in parts:
        rows = [each.values(attribute_names) for each in part.new]
        if format == "csv":
            lines = csv_lines([list(map(cell_text, row)) for row in rows])
            endings[part.first_new :] = [f",{line}\r\n" for line in lines]
        else:
            endings[part.first_new :] = [f",{_json(added, row)[1:]}\n" for row in rows]
        marks[part.first_new :] = [(bool(each.error), each.is_local) for each in part.new]
        counts = Counter(rows=len(part.kinds))
        for (is_marked, is_local), count in Counter(map(marks.__getitem__, part.kinds)).items():
            counts.update(marked=count * is_marked, local=count * is_local)
        text = "".join(map(str.__add__, part.openings, map(endings.__getitem__, part.kinds)))
        yield BatchOutcome(text.encode(errors="replace"), messages=part.messages, counts=counts)

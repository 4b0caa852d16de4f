"""Adds each row's product to tables that have a column of UPIs."""

import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import IO, Any, Self

import orjson

from ..inputs import Input, Notes, ReadOptions, format_fault
from ..runtime import Document, Fault
from ..tables import TableRows, escape_formula_unless_numbers, flattened, headers_and_inputs
from .batches import BatchOutcome
from .csv_lines import cell_text, csv_lines
from .parquet_output import own_columns, text_columns
from .renderer import ResultRenderer
from .results import ERROR, Header, ResultFormat, unused_names

_FIELDS = (
    *("Status", "StatusReason", "AssetClass", "InstrumentType", "UseCase"),
    *("ClassificationType", "ShortName", "UnderlierName"),
)


@dataclass(frozen=True, slots=True)
class Description:
    """The cells that `library describe` adds for one UPI."""

    fields: tuple[str, ...] = ("",) * len(_FIELDS)
    attributes: Document = field(default_factory=dict)
    """The product's attributes, by their flattened paths."""
    error: str = ""
    is_local: bool = False

    @classmethod
    def of(cls, values: Document, attributes: Document, error: str, is_local: bool) -> Self:
        numbers = {key: value for key, value in attributes.items() if type(value) is int}
        cells = (flattened(attributes) if attributes else {}) | numbers
        return cls(tuple(cell_text(values.get(key)) for key in _FIELDS), cells, error, is_local)

    def values(self, attribute_names: Iterable[str]) -> list[object]:
        """The values in the order of `described_names`, with None for an empty one."""
        values = [*self.fields, *map(self.attributes.get, attribute_names), self.error]
        return [None if value == "" else value for value in values]


def described_names(attribute_names: Iterable[str], taken: Iterable[str]) -> list[str]:
    return unused_names((*_FIELDS, *attribute_names, ERROR), taken)


def describe_files(
    paths: Sequence[str],
    reading: ReadOptions,
    format: str,
    describe: Callable[[str], Description],
    notes: Notes,
    stack: ExitStack,
) -> tuple[Header, Iterator[BatchOutcome]]:
    """Returns the output's columns, and the outcome of each batch.

    The attribute columns are known only after the last row, so the rows wait in a temporary file.
    """
    reading = replace(reading, holds_codes=True, groups_rows=True)
    headers, inputs = headers_and_inputs(paths, reading, notes, stack)
    output = ResultFormat(format).for_inputs(headers, notes)
    input_names = output.input_names()
    spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    attribute_names: dict[str, object] = {}
    for table in inputs:
        for batch in _describe_batches(table, ResultRenderer.of(output, table.columns), describe):
            for description in batch.new:
                attribute_names |= description.attributes
            pickle.dump(batch, spool)
    added = described_names(attribute_names, input_names)
    outcomes = _outcomes(_unpickled(spool), format, [*attribute_names], added)
    return Header(input_names + added, output.input_schema), outcomes


@dataclass(frozen=True)
class _DescribedBatch:
    """A batch that waits for the columns to be known. Rows with the same UPI form one group."""

    prefixes: list[Any]
    """Each row's input cells, already formatted for output. For Parquet, the input's columns."""
    row_groups: list[int]
    """The number of each row's group."""
    first_new: int
    new: list[Description]
    """The description of each new group, numbered from `first_new`."""
    messages: list[str]


def _describe_batches(
    table: Input, renderer: ResultRenderer, describe: Callable[[str], Description]
) -> Iterator[_DescribedBatch]:
    keys = renderer.output.input_names()
    for batch in table.batches:
        assert isinstance(batch, TableRows) and batch.row_groups  # JSON was refused on opening
        groups, column = batch.row_groups, batch.table.code_index or 0
        block, new, messages = groups.new_rows, [], []
        for line, cells in zip(block.lines, block.rows, strict=True):
            fault = block.faults.get(line)
            new.append(Description(error=fault.message) if fault else describe(cells[column]))
            if new[-1].error:
                messages.append(format_fault(table.name, True, line, Fault("", new[-1].error)))
        if renderer.format == "csv":
            prefixes = renderer.prefixes(batch, escape_formula_unless_numbers)
        elif renderer.format == "parquet":
            prefixes = own_columns(batch, renderer.indexes, renderer.output.input_schema)
        else:
            rows = map(renderer.passed_through, map(batch.in_output_order, batch.block.rows))
            prefixes = [_json_object(keys, cells)[:-1] for cells in rows]
        yield _DescribedBatch(prefixes, groups.numbers, groups.first_new, new, messages)


def _json_object(keys: Sequence[str], values: Sequence[object]) -> str:
    return orjson.dumps(dict(zip(keys, values, strict=True))).decode()


def _unpickled(file: IO[bytes]) -> Iterator[Any]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


def _outcomes(
    batches: Iterable[_DescribedBatch], format: str, attribute_names: list[str], added: list[str]
) -> Iterator[BatchOutcome]:
    suffixes: list[Any] = []
    flags: list[tuple[bool, bool]] = []
    for batch in batches:
        rows = [description.values(attribute_names) for description in batch.new]
        if format == "csv":
            lines = csv_lines([list(map(cell_text, row)) for row in rows])
            suffixes[batch.first_new :] = [f",{line}\r\n" for line in lines]
        elif format == "parquet":
            suffixes[batch.first_new :] = [list(map(cell_text, row)) for row in rows]
        else:
            suffixes[batch.first_new :] = [f",{_json_object(added, row)[1:]}\n" for row in rows]
        flags[batch.first_new :] = [
            (bool(description.error), description.is_local) for description in batch.new
        ]
        counts = Counter(rows=len(batch.row_groups))
        rows_by_flags = Counter(map(flags.__getitem__, batch.row_groups))
        for (is_marked, is_local), count in rows_by_flags.items():
            counts.update(marked=count * is_marked, local=count * is_local)
        outcome = BatchOutcome(messages=batch.messages, counts=counts)
        by_row = map(suffixes.__getitem__, batch.row_groups)
        if format == "parquet":
            outcome.rendered = batch.prefixes + text_columns(by_row, len(added))
        else:
            outcome.rendered = "".join(map(str.__add__, batch.prefixes, by_row)).encode(
                errors="replace"
            )
        yield outcome

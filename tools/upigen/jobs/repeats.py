"""Works out the result of each group of equal rows once, and reuses it for the other rows."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, TypeAlias

from ..inputs import Row
from ..runtime import Document, Fault
from ..tables import RowGroups, TableRows
from .batches import BatchOutcome, Job

_Counts: TypeAlias = tuple[tuple[str, int], ...]
_Tally: TypeAlias = tuple[_Counts, _Counts]
_Remarks: TypeAlias = tuple[list[Fault], Document | None]


@dataclass
class GroupResults:
    """The results of groups of equal rows. Every list but `missing` is indexed by group number."""

    suffixes: list[Any] = field(default_factory=list)
    """What follows the input's cells in a row of the output."""
    tallies: list[_Tally] = field(default_factory=list)
    """What a row adds to the counts and to the notes."""
    remarks: list[_Remarks | None] = field(default_factory=list)
    """The group's faults, and its refusal if any. The refusal is rendered for each row, with that
    row's line number."""
    missing: list[tuple[bytes, bytes]] = field(default_factory=list)
    """The identity and the request of each product that the library lacks, in the latest batch."""

    def extend(self, start: int, new: "GroupResults") -> None:
        self.suffixes[start:] = new.suffixes
        self.tallies[start:] = new.tallies
        self.remarks[start:] = new.remarks
        self.missing = new.missing

    def outcome_of(self, job: Job, batch: TableRows, groups: RowGroups) -> BatchOutcome:
        row_groups, renderer = groups.numbers, job.renderer
        outcome = BatchOutcome(missing=self.missing, counts=Counter(rows=len(row_groups)))
        for tally, rows in Counter(map(self.tallies.__getitem__, row_groups)).items():
            for total, counts in zip((outcome.counts, outcome.notes), tally, strict=True):
                total.update({name: count * rows for name, count in counts})
        refusals = {}
        remarks = list(map(self.remarks.__getitem__, row_groups))
        numbered = compress(range(len(row_groups)), remarks)
        for index, (faults, refusal) in zip(numbered, filter(None, remarks), strict=True):
            line = batch.block.lines[index]
            outcome.remarks += [(line, fault) for fault in faults]
            # In a table of results, only a row that could not be read needs its line's number.
            if refusal and (line in batch.block.faults or not renderer.output.has_columns):
                cells = batch.in_output_order(batch.block.row(index))
                refusals[index] = Row(line, None, cells=cells), refusal | {"Line": line}
        suffixes = list(map(self.suffixes.__getitem__, row_groups))
        outcome.rendered = renderer.joined(batch, suffixes, refusals)
        return job.format_remarks(outcome)


def resolve_groups(job: Job, batch: TableRows) -> GroupResults:
    """Resolves a batch that holds the first row of each new group."""
    outcome, contents = BatchOutcome(), []
    results = GroupResults(missing=outcome.missing)
    counts, notes, remarks = outcome.counts, outcome.notes, outcome.remarks
    tallies: dict[_Tally, _Tally] = {}  # equal tallies share one object, which is pickled once
    for _, result in job.results(batch, outcome) if batch.block.lines else ():
        contents.append(job.renderer.suffix_content(result))
        tally = tuple(counts.items()), tuple(notes.items())
        results.tallies.append(tallies.setdefault(tally, tally))
        refusal = result if "refused" in counts else None
        results.remarks.append(([fault for _, fault in remarks], refusal) if remarks else None)
        counts.clear()
        notes.clear()
        remarks.clear()
    results.suffixes = list(job.renderer.suffixes(contents))
    return results

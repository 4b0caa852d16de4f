"""Works out the result of each group of equal rows once, and reuses it for the other rows."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import compress
from typing import TypeAlias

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

    suffixes: list[str] = field(default_factory=list)
    """The part of an output line that follows the input's cells."""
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
        pieces = [""] * (2 * len(row_groups))
        pieces[1::2] = map(self.suffixes.__getitem__, row_groups)
        if renderer.format == "csv":
            pieces[::2] = renderer.prefixes(batch)
        remarks = list(map(self.remarks.__getitem__, row_groups))
        numbered = compress(range(len(row_groups)), remarks)
        for index, (faults, refusal) in zip(numbered, filter(None, remarks), strict=True):
            line = batch.block.lines[index]
            outcome.remarks += [(line, fault) for fault in faults]
            if refusal:
                row = Row(line, None, cells=batch.in_output_order(batch.block.row(index)))
                text = renderer.render([(row, refusal | {"Line": line})]).decode()
                pieces[2 * index : 2 * index + 2] = "", text
        outcome.rendered = "".join(pieces).encode(errors="replace")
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
    results.suffixes = job.renderer.suffixes(contents)
    return results

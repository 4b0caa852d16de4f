"""Answers each kind of row in a table once, and writes the others from that."""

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
class Answers:
    """Each list but the last has an item for each kind of row."""

    endings: list[str] = field(default_factory=list)
    """A line of output, after the cells that pass through."""
    tallies: list[_Tally] = field(default_factory=list)
    """What a row adds to the counts and to the notes."""
    remarks: list[_Remarks | None] = field(default_factory=list)
    """With the refusal, if it is one, which is written anew with each row's number."""
    missing: list[tuple[bytes, bytes]] = field(default_factory=list)

    def extend(self, start: int, new: "Answers") -> None:
        self.endings[start:] = new.endings
        self.tallies[start:] = new.tallies
        self.remarks[start:] = new.remarks
        self.missing = new.missing

    def outcome_of(self, job: Job, batch: TableRows, sorting: RowGroups) -> BatchOutcome:
        kinds, layout = sorting.kinds, job.layout
        outcome = BatchOutcome(missing=self.missing, counts=Counter(rows=len(kinds)))
        for tally, rows in Counter(map(self.tallies.__getitem__, kinds)).items():
            for total, counts in zip((outcome.counts, outcome.notes), tally, strict=True):
                total.update({name: count * rows for name, count in counts})
        pieces = [""] * (2 * len(kinds))
        pieces[1::2] = map(self.endings.__getitem__, kinds)
        if layout.format == "csv":
            pieces[::2] = layout.openings(batch)
        remarks = list(map(self.remarks.__getitem__, kinds))
        numbered = compress(range(len(kinds)), remarks)
        for at, (faults, refusal) in zip(numbered, filter(None, remarks), strict=True):
            line = batch.block.lines[at]
            outcome.remarks += [(line, each) for each in faults]
            if refusal:
                row = Row(line, None, cells=batch.in_output_order(batch.block.row(at)))
                text = layout.render([(row, refusal | {"Line": line})]).decode()
                pieces[2 * at : 2 * at + 2] = "", text
        outcome.rendered = "".join(pieces).encode(errors="replace")
        return job.with_messages(outcome)


def answers_to(job: Job, batch: TableRows) -> Answers:
    outcome, additions = BatchOutcome(), []
    answers = Answers(missing=outcome.missing)
    counts, notes, remarks = outcome.counts, outcome.notes, outcome.remarks
    tallies: dict[_Tally, _Tally] = {}  # equal ones as one object, which is pickled once
    for _, result in job.results(batch, outcome) if batch.block.lines else ():
        additions.append(job.layout.addition(result))
        tally = tuple(counts.items()), tuple(notes.items())
        answers.tallies.append(tallies.setdefault(tally, tally))
        refusal = result if "refused" in counts else None
        answers.remarks.append(([each for _, each in remarks], refusal) if remarks else None)
        counts.clear()
        notes.clear()
        remarks.clear()
    answers.endings = job.layout.endings(additions)
    return answers

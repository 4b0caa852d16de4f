"""Verifies the records in users' files. A record's underlier may be in any of the files."""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import orjson

from .._moments import last_update
from .._packages import open_package
from ..inputs import Notes, ReadOptions
from ..runtime import HEADER_KEYS, Catalogue, Document, FindRecord, RefusedError, at
from ..tables import open_inputs
from .verdicts import Failure, Verdict, verify


@dataclass(frozen=True, slots=True)
class VerifiedRecord:
    """A record's verdict, with the file and line that the record came from."""

    name: str
    is_table: bool
    line: int
    record: Any
    verdict: Verdict


@dataclass
class VerificationTotals:
    """The counts that `verify` reports at the end of a run."""

    conforming: int = 0
    failing: int = 0
    doubted: int = 0
    """Records that contradict an inferred rule, whether or not they conform."""
    without_rules: Counter[str] = field(default_factory=Counter)
    """The records that have no rule, counted by product."""
    not_compared: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The fields that were not compared, counted by path and reason."""

    @property
    def records(self) -> int:
        return self.conforming + self.failing + self.without_rules.total()

    def add(self, verified: VerifiedRecord) -> None:
        verdict = verified.verdict
        if verdict.failures:
            self.failing += 1
        elif verdict.has_rules:
            self.conforming += 1
        else:
            self.without_rules[".".join(verified.record["Header"][key] for key in HEADER_KEYS)] += 1
        self.doubted += bool(verdict.doubts)
        self.not_compared.update(verdict.not_compared.items())


def verify_files(
    paths: Sequence[str], reading: ReadOptions, from_library: FindRecord | None, notes: Notes
) -> Iterator[VerifiedRecord]:
    """Yields each record with its verdict.

    Records that have an underlier come last, so that its newest version is used, wherever it is.
    """
    catalogue = open_package(reading.products)
    # A database without a name is on disk, and is gone once closed.
    with closing(sqlite3.connect("")) as scratch:
        scratch.execute("CREATE TABLE seen (upi TEXT PRIMARY KEY, updated TEXT, record BLOB)")
        scratch.execute("CREATE TABLE waiting (entry BLOB)")
        for source in open_inputs(paths, reading, notes):
            origin = source.name, source.columns is not None
            for row in (row for batch in source.batches for row in batch.rows(notes)):
                if row.faults:
                    yield VerifiedRecord(
                        *origin, row.line, None, Verdict([*map(Failure.of, row.faults)])
                    )
                    continue
                _remember(scratch, row.document)
                if _has_underlying(catalogue, row.document):
                    entry = pickle.dumps((*origin, row.line, row.document))
                    scratch.execute("INSERT INTO waiting VALUES (?)", (entry,))
                else:
                    yield VerifiedRecord(
                        *origin, row.line, row.document, verify(catalogue, row.document)
                    )

        def lookup(code: str) -> Document | None:
            stored = from_library(code) if from_library else None
            query = "SELECT record FROM seen WHERE upi = ? AND updated >= ?"
            newer = scratch.execute(query, (code, last_update(stored))).fetchone()
            return orjson.loads(newer[0]) if newer else stored

        for (entry,) in scratch.execute("SELECT entry FROM waiting"):
            name, is_table, line, record = pickle.loads(entry)
            yield VerifiedRecord(name, is_table, line, record, verify(catalogue, record, lookup))


def _remember(scratch: sqlite3.Connection, record: Any) -> None:
    code = at(record, "Identifier", "UPI")
    if isinstance(code, str):
        needed = orjson.dumps({key: record.get(key) for key in ("Header", "Derived", "Attributes")})
        scratch.execute(
            "INSERT INTO seen VALUES (?, ?, ?) ON CONFLICT (upi) DO UPDATE "
            "SET updated = excluded.updated, record = excluded.record "
            "WHERE excluded.updated > updated",
            (code, last_update(record), needed),
        )


def _has_underlying(catalogue: Catalogue, record: Any) -> bool:
    try:
        product = catalogue.product_of(record)
    except RefusedError:
        return False
    return product.has_derivation and product.rules.underlying is not None

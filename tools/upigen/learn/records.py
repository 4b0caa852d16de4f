"""Stores the input records in a scratch database, so that each UPI counts once, at its latest."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import orjson

from .._errors import CannotRunError
from .._moments import sortable_time
from ..runtime import HEADER_KEYS, ISIN_LEVEL, Document, at, check_code
from ..spec import CatalogueSpec, Validators

DELETED = "deleted"
MISFIT = "not fitting their template"
NO_RULES = "of products that are not selected, or have no rules"
_MOST_CODES = 20
_CACHE_KIB = 30_000
_CREATE = "CREATE TABLE records (upi TEXT PRIMARY KEY, updated, product, passed_over, body, rival)"
# If two different records have the same code and time, we keep both, so that they conflict.
_PUT = """
    INSERT INTO records VALUES (?, ?, ?, ?, ?, NULL) ON CONFLICT (upi) DO UPDATE SET
        rival = iif(excluded.updated = updated, body, NULL),
        updated = excluded.updated, product = excluded.product, body = excluded.body,
        passed_over = iif(excluded.updated = updated AND passed_over IS NOT NULL,
            passed_over, excluded.passed_over)
    WHERE excluded.updated > updated OR excluded.updated = updated
        AND (excluded.body != body OR excluded.passed_over IS NOT NULL)
"""


@dataclass(slots=True)
class RecordTally:
    """A count of records, with the first few of their codes."""

    records: int = 0
    codes: list[str] = field(default_factory=list)

    def count(self, code: object) -> None:
        self.records += 1
        if len(self.codes) < _MOST_CODES and isinstance(code, str):
            self.codes.append(code)

    @classmethod
    def of(cls, parts: Iterable["RecordTally"]) -> "RecordTally":
        tallies = list(parts)
        codes = sorted({code for tally in tallies for code in tally.codes})
        return cls(sum(tally.records for tally in tallies), codes[:_MOST_CODES])


class LatestRecords:
    """The latest record of each UPI, and a count of those that are no evidence."""

    def __init__(self, catalogue: CatalogueSpec, given: Iterable[Any]) -> None:
        self._catalogue = catalogue
        self._validators = Validators(
            catalogue, lambda template: f"{template.name}: cannot hold records against it"
        )
        self.passed_over: dict[str, RecordTally] = defaultdict(RecordTally)
        """The records that are no evidence, by the reason."""
        self.underlying = lru_cache(maxsize=4096)(self._underlying)
        # A database without a name is on disk, and is gone once closed.
        self._database = sqlite3.connect("")
        self._database.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._database.execute(_CREATE)
        try:
            self._database.executemany(_PUT, filter(None, map(self._database_row, given)))
        except sqlite3.OperationalError as error:
            raise CannotRunError(
                f"Cannot set records aside in a temporary file: {error}."
            ) from None

    def close(self) -> None:
        self._database.close()

    def __iter__(self) -> Iterator[tuple[str, str, Document]]:
        """Yields the product's name, the code and the record, for each record that is evidence.

        Iterate only once, because this also counts the records that are passed over.
        """
        query = "SELECT upi, product, passed_over, body, rival FROM records"
        for code, product, reason, body, rival in self._database.execute(query):
            if reason:
                self.passed_over[reason].count(code)
                continue
            yield product, code, orjson.loads(body)
            if rival and (rival_record := orjson.loads(rival))["Product"] == product:
                yield product, code, rival_record

    def __contains__(self, code: object) -> bool:
        return self.underlying(code) is not None

    def _underlying(self, code: object) -> Document | None:
        query = (
            "SELECT body FROM records WHERE upi = ? AND (passed_over IS NULL OR passed_over = ?)"
        )
        match = self._database.execute(query, (code, NO_RULES)).fetchone()
        return orjson.loads(match[0]) if match else None

    def _database_row(self, record: Any) -> tuple[str, str, str, str | None, bytes] | None:
        """Returns a record's database row, or counts the record as passed over and returns None."""
        try:
            header, identifier = record["Header"], record["Identifier"]
            product = ".".join([header[key] for key in HEADER_KEYS])
            spec = self._catalogue.products.get(product)
            if header["Level"] == ISIN_LEVEL:  # An OTC ISIN's record may have a UPI too.
                self.passed_over[NO_RULES].count(None)
                return None
            code, moment = identifier["UPI"], sortable_time(identifier["LastUpdateDateTime"])
            check_code(code)
            version = str(record["TemplateVersion"])
            body = {key: record[key] for key in ("Attributes", "Derived")}
            body |= {"Product": product, "Version": version}
            if identifier["Status"].strip().capitalize() == "Deleted":
                reason: str | None = DELETED
            elif spec and spec.rule:
                reason = None if self._fits(f"{product}.V{version}", record) else MISFIT
            else:
                reason = NO_RULES
            return code, moment, product, reason, orjson.dumps(body, option=orjson.OPT_SORT_KEYS)
        except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
            self.passed_over[MISFIT].count(at(record, "Identifier", "UPI"))
            return None

    def _fits(self, name: str, record: Document) -> bool:
        validator = self._validators.get(name)
        return validator is not None and validator.is_valid(record)

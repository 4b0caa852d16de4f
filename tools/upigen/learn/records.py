"""Sets records aside on disk, so that of each code only the latest counts, and only once."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import orjson

from .._errors import CannotRunError
from .._moments import sortable_moment
from ..runtime import HEADER_KEYS, ISIN_LEVEL, Document, at, check_code
from ..spec import CatalogueSpec, Validators

DELETED = "deleted"
MISFIT = "not fitting their template"
NO_RULES = "of products that are not selected, or have no rules"
_MOST_CODES = 20
_CACHE_KIB = 30_000
_CREATE = "CREATE TABLE records (upi TEXT PRIMARY KEY, updated, product, passed_over, body, rival)"
# Two records of one code and one moment that differ are both kept, and so seen to disagree.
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
class Tally:
    """Some records: how many, and the first codes."""

    records: int = 0
    codes: list[str] = field(default_factory=list)

    def count(self, code: object) -> None:
        self.records += 1
        if len(self.codes) < _MOST_CODES and isinstance(code, str):
            self.codes.append(code)

    @classmethod
    def of(cls, parts: Iterable["Tally"]) -> "Tally":
        tallies = list(parts)
        codes = sorted({code for each in tallies for code in each.codes})
        return cls(sum(each.records for each in tallies), codes[:_MOST_CODES])


class Records:
    def __init__(self, catalogue: CatalogueSpec, given: Iterable[Any]) -> None:
        self._catalogue = catalogue
        self._validators = Validators(
            catalogue, lambda each: f"{each.name}: cannot hold records against it"
        )
        self.passed_over: dict[str, Tally] = defaultdict(Tally)
        """By the reason why they are no evidence."""
        self.underlying = lru_cache(maxsize=4096)(self._underlying)
        # A database without a name is on disk, and is gone once closed.
        self._database = sqlite3.connect("")
        self._database.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._database.execute(_CREATE)
        try:
            self._database.executemany(_PUT, filter(None, map(self._row, given)))
        except sqlite3.OperationalError as error:
            raise CannotRunError(
                f"Cannot set records aside in a temporary file: {error}."
            ) from None

    def close(self) -> None:
        self._database.close()

    def __iter__(self) -> Iterator[tuple[str, str, Document]]:
        """Each that is evidence, after its product's name and its code. Go through them once."""
        query = "SELECT upi, product, passed_over, body, rival FROM records"
        for code, product, reason, body, rival in self._database.execute(query):
            if reason:
                self.passed_over[reason].count(code)
                continue
            yield product, code, orjson.loads(body)
            if rival and (other := orjson.loads(rival))["Product"] == product:
                yield product, code, other

    def __contains__(self, code: object) -> bool:
        return self.underlying(code) is not None

    def _underlying(self, code: object) -> Document | None:
        query = (
            "SELECT body FROM records WHERE upi = ? AND (passed_over IS NULL OR passed_over = ?)"
        )
        found = self._database.execute(query, (code, NO_RULES)).fetchone()
        return orjson.loads(found[0]) if found else None

    def _row(self, record: Any) -> tuple[str, str, str, str | None, bytes] | None:
        try:
            header, identifier = record["Header"], record["Identifier"]
            product = ".".join([header[key] for key in HEADER_KEYS])
            known = self._catalogue.products.get(product)
            if header["Level"] == ISIN_LEVEL:  # which may name its product's UPI too
                self.passed_over[NO_RULES].count(None)
                return None
            code, moment = identifier["UPI"], sortable_moment(identifier["LastUpdateDateTime"])
            check_code(code)
            version = str(record["TemplateVersion"])
            body = {key: record[key] for key in ("Attributes", "Derived")}
            body |= {"Product": product, "Version": version}
            if identifier["Status"].strip().capitalize() == "Deleted":
                reason: str | None = DELETED
            elif known and known.rule:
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

"""Reads and writes the library's tables."""

from collections.abc import Container, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple, Self

import orjson

from ..runtime import Document
from ._connection import Connection
from ._entries import StoreEntry
from ._queries import QueryError, SqlCondition, all_words, parse_query, whole_value

WRITER_TIMEOUT = 120.0
_NOT_LIVE = ("Deleted", "Deprecated")
_IMPORT_CACHE_KIB = 80_000
_SELECT_STORED = "SELECT upi, status, is_local, document FROM records"
_UPSERT = """
    INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (upi) DO UPDATE SET
        (id, identity, product, status, updated, is_local, document) = (
            excluded.id, excluded.identity, excluded.product, excluded.status,
            excluded.updated, excluded.is_local, excluded.document
        )
    WHERE excluded.updated > updated
"""


def is_live(status: str) -> bool:
    return status.strip().capitalize() not in _NOT_LIVE


class StoredRecord(NamedTuple):
    """A record as the library has it. `text` is its JSON, which is parsed only on demand."""

    upi: str
    status: str
    is_local: bool
    text: str

    @property
    def is_live(self) -> bool:
        return is_live(self.status)

    @property
    def record(self) -> Document:
        record: Document = orjson.loads(self.text)
        return record


class Count(NamedTuple):
    """How many records of a product have a status, and how many of those are local."""

    product: str
    status: str
    records: int
    local: int


class Store:
    """An open library, with the queries that upigen runs on it."""

    def __init__(
        self, path: Path, patience: float = WRITER_TIMEOUT, name: Path | None = None
    ) -> None:
        """We wait `patience` seconds for a writer. Error messages use `name`, or else `path`."""
        self.path = name or path
        self._connection = Connection(path, self.path, patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def reopen(self) -> "Store":
        """A second store on the same library, with a connection of its own."""
        return Store(self._connection.path, name=self.path)

    def writing(self) -> AbstractContextManager[None]:
        return self._connection.writing()

    def reading(self) -> AbstractContextManager[None]:
        return self._connection.reading()

    def snapshot(self) -> AbstractContextManager[None]:
        return self._connection.snapshot()

    def _rows(self, query: str, *parameters: object) -> list[Any]:
        return self._connection.rows(query, parameters)

    def _select(self, clauses: str, *parameters: object) -> list[StoredRecord]:
        rows = self._rows(f"{_SELECT_STORED} {clauses}", *parameters)
        return [
            StoredRecord(upi, status, bool(is_local), text) for upi, status, is_local, text in rows
        ]

    @property
    def is_sandbox(self) -> bool:
        return bool(self._rows("SELECT is_sandbox FROM library")[0][0])

    def count(self) -> int:
        return int(self._rows("SELECT count(*) FROM records")[0][0])

    def get(self, code: str) -> StoredRecord | None:
        records = self._select("WHERE upi = ?", code) if code.isascii() else None
        return records[0] if records else None

    def record(self, code: str) -> Document | None:
        stored = self.get(code)
        return stored.record if stored else None

    def with_identity(self, identity: bytes) -> list[StoredRecord]:
        """The records that have this identity, newest first."""
        return self._select("WHERE identity = ? ORDER BY updated DESC, upi", identity)

    def all_records(self) -> Iterator[StoredRecord]:
        """Yields every record in the order of storing. Call it within `snapshot`."""
        return map(StoredRecord._make, self._connection.stream(f"{_SELECT_STORED} ORDER BY id"))

    def records_of(self, products: Container[str]) -> Iterator[StoredRecord]:
        """Like `all_records`, for the products with these labels."""
        query = "SELECT product, upi, status, is_local, document FROM records ORDER BY id"
        rows = self._connection.stream(query)
        return (StoredRecord(*values) for product, *values in rows if product in products)

    def stats(self) -> list[Count]:
        query = "SELECT product, status, count(*), sum(is_local) FROM records GROUP BY 1, 2"
        return sorted(Count(*row) for row in self._rows(query))

    def search(self, query: str, limit: int, offset: int) -> tuple[int, list[StoredRecord]]:
        """Returns the number of matching records and one page of them. Raises `QueryError`."""
        with self.reading():
            where, parameters = self._condition(query)
            if "has_phrase" in where:  # too slow to run once for the count and again for the page
                ids = self._rows(f"SELECT id FROM records WHERE {where} ORDER BY id", *parameters)
                page_ids = ",".join(str(row_id) for (row_id,) in ids[offset : offset + limit])
                return len(ids), self._select(f"WHERE id IN ({page_ids}) ORDER BY id")
            (total,) = self._rows(f"SELECT count(*) FROM records WHERE {where}", *parameters)[0]
            page = (*parameters, limit, min(offset, total))
            return total, self._select(f"WHERE {where} ORDER BY id LIMIT ? OFFSET ?", *page)

    def _condition(self, query: str) -> SqlCondition:
        try:
            return parse_query(query)
        except QueryError:
            where, parameters = whole_value(query)
            if self._rows(f"SELECT 1 FROM records WHERE {where} LIMIT 1", *parameters):
                return all_words(query)  # a name that only looks like syntax
            raise

    def enlarge_cache(self) -> None:
        """Keeps the indexes in memory, as new UPIs land all over them. Call it within `writing`."""
        self._rows(f"PRAGMA cache_size = -{_IMPORT_CACHE_KIB}")

    def conflicting_codes(self, entries: Sequence[StoreEntry]) -> list[str]:
        """The UPIs stored with their entry's update time, but with another status or product."""
        query = (
            "SELECT 1 FROM records WHERE upi = ? AND updated = ? AND (identity, status) != (?, ?)"
        )
        return [
            upi
            for upi, identity, _, status, updated, *_ in entries
            if self._rows(query, upi, updated, identity, status)
        ]

    def put(self, entries: Sequence[StoreEntry]) -> int:
        """Stores the entries that are new or newer, and counts them. Call it within `writing`."""
        first_id = self._rows("SELECT coalesce(max(id), 0) + 1 FROM records")[0][0]
        rows = [(row_id, *values[:-1]) for row_id, values in enumerate(entries, first_id)]
        written = self._connection.write_many(_UPSERT, rows)
        if written == len(entries):
            words = [(row_id, values[-1]) for row_id, values in enumerate(entries, first_id)]
        else:
            kept = self._rows("SELECT id FROM records WHERE id >= ? ORDER BY id", first_id)
            words = [(row_id, entries[row_id - first_id][-1]) for (row_id,) in kept]
        self._connection.write_many("INSERT INTO words (rowid, text) VALUES (?, ?)", words)
        return written

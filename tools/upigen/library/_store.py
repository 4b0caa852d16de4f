"""The library's SQL."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple, Self

import orjson

from ..runtime import Document
from ._connection import Connection
from ._entries import Entry
from ._queries import Condition, QueryError, all_words, condition, whole_value

WRITER_TIMEOUT = 120.0
_NOT_LIVE = ("Deleted", "Deprecated")
_IMPORT_CACHE_KIB = 80_000
_STORED = "SELECT upi, status, is_local, document FROM records"
_PUT = """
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


class Stored(NamedTuple):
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
    def __init__(
        self, path: Path, patience: float = WRITER_TIMEOUT, name: Path | None = None
    ) -> None:
        """`name` is what messages call the library, if not `path`."""
        self.path = name or path
        self._connection = Connection(path, self.path, patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def another(self) -> "Store":
        return Store(self._connection.path, name=self.path)

    def writing(self) -> AbstractContextManager[None]:
        return self._connection.writing()

    def reading(self) -> AbstractContextManager[None]:
        return self._connection.reading()

    def frozen(self) -> AbstractContextManager[None]:
        return self._connection.frozen()

    def _rows(self, query: str, *parameters: object) -> list[Any]:
        return self._connection.rows(query, parameters)

    def _stored(self, clauses: str, *parameters: object) -> list[Stored]:
        return [
            Stored(upi, status, bool(is_local), text)
            for upi, status, is_local, text in self._rows(f"{_STORED} {clauses}", *parameters)
        ]

    @property
    def is_sandbox(self) -> bool:
        return bool(self._rows("SELECT is_sandbox FROM library")[0][0])

    def count(self) -> int:
        return int(self._rows("SELECT count(*) FROM records")[0][0])

    def get(self, code: str) -> Stored | None:
        found = self._stored("WHERE upi = ?", code) if code.isascii() else None
        return found[0] if found else None

    def record(self, code: str) -> Document | None:
        stored = self.get(code)
        return stored.record if stored else None

    def with_identity(self, identity: bytes) -> list[Stored]:
        """The newest first."""
        return self._stored("WHERE identity = ? ORDER BY updated DESC, upi", identity)

    def everything(self) -> Iterator[Stored]:
        """Within `frozen`."""
        return map(Stored._make, self._connection.stream(f"{_STORED} ORDER BY id"))

    def stats(self) -> list[Count]:
        query = "SELECT product, status, count(*), sum(is_local) FROM records GROUP BY 1, 2"
        return sorted(Count(*row) for row in self._rows(query))

    def search(self, query: str, limit: int, offset: int) -> tuple[int, list[Stored]]:
        """How many records match, and some of them. Raises `QueryError`."""
        with self.reading():
            where, parameters = self._condition(query)
            if "has_phrase" in where:  # too slow to ask twice
                ids = self._rows(f"SELECT id FROM records WHERE {where} ORDER BY id", *parameters)
                wanted = ",".join(str(number) for (number,) in ids[offset : offset + limit])
                return len(ids), self._stored(f"WHERE id IN ({wanted}) ORDER BY id")
            (total,) = self._rows(f"SELECT count(*) FROM records WHERE {where}", *parameters)[0]
            page = (*parameters, limit, min(offset, total))
            return total, self._stored(f"WHERE {where} ORDER BY id LIMIT ? OFFSET ?", *page)

    def _condition(self, query: str) -> Condition:
        try:
            return condition(query)
        except QueryError:
            where, parameters = whole_value(query)
            if self._rows(f"SELECT 1 FROM records WHERE {where} LIMIT 1", *parameters):
                return all_words(query)  # a name that only looks like syntax
            raise

    def expect_many(self) -> None:
        """Within `writing`: keeps the indexes in memory, which new codes touch all over."""
        self._rows(f"PRAGMA cache_size = -{_IMPORT_CACHE_KIB}")

    def contradicting(self, entries: Sequence[Entry]) -> list[str]:
        """The codes stored with the same time as their entry, but another status or product."""
        query = (
            "SELECT 1 FROM records WHERE upi = ? AND updated = ? AND (identity, status) != (?, ?)"
        )
        return [
            upi
            for upi, identity, _, status, updated, *_ in entries
            if self._rows(query, upi, updated, identity, status)
        ]

    def put(self, entries: Sequence[Entry]) -> int:
        """Within `writing`: adds those that are new or newer, and gives their number."""
        first = self._rows("SELECT coalesce(max(id), 0) + 1 FROM records")[0][0]
        rows = [(number, *each[:-1]) for number, each in enumerate(entries, first)]
        taken = self._connection.write_many(_PUT, rows)
        if taken == len(entries):
            words = [(number, each[-1]) for number, each in enumerate(entries, first)]
        else:
            kept = self._rows("SELECT id FROM records WHERE id >= ? ORDER BY id", first)
            words = [(number, entries[number - first][-1]) for (number,) in kept]
        self._connection.write_many("INSERT INTO words (rowid, text) VALUES (?, ?)", words)
        return taken

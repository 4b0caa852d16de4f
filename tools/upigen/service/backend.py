"""Calls the package and the library so that a slow call does not hold up other requests."""

import asyncio
import time
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path

from ..library import Match, Store, StoredRecord, find, issue, unmatched
from ..runtime import HEADER_KEYS, Catalogue, Derivation, Document, RefusedError, derive_again

_SECONDS_TO_WAIT_FOR_A_WRITER = 10.0
_THREADS = 4


class Backend:
    """Derives, looks up, searches and issues on behalf of the routes.

    A lookup by code or product takes microseconds and never waits, so it needs no thread.
    """

    def __init__(self, catalogue: Catalogue, library: Path | None) -> None:
        self.catalogue = catalogue
        self.library = library
        self._store: Store | None = None
        # The pools are separate, so that writers waiting for an import cannot hold up searches.
        self._searchers = ThreadPoolExecutor(_THREADS)
        self._writers = ThreadPoolExecutor(_THREADS)

    @asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        with ExitStack() as stack:
            if self.library:
                self._store = stack.enter_context(Store(self.library))
            stack.enter_context(self._searchers)
            stack.enter_context(self._writers)
            yield

    @property
    def is_sandbox(self) -> bool:
        return self._store is not None and self._store.is_sandbox

    def get(self, code: str) -> StoredRecord | None:
        return self._store.get(code) if self._store else None

    def derive(self, request: object, cfi: bool = False) -> Derivation:
        if self._store is None:
            return self.catalogue.derivation(request, None, cfi)
        return self.catalogue.derivation_to_find(request, self._store.record, cfi)

    def derive_again(self, record: Document) -> Derivation | None:
        product = self.catalogue.product(*map(record["Header"].get, HEADER_KEYS))
        if self._store and product and product.has_derivation:
            with suppress(RefusedError):
                return derive_again(product, record, self._store.record)
        return None

    async def match(self, derivation: Derivation, create: bool) -> Match:
        if self._store is None:
            return unmatched(derivation)
        match = find(self._store, derivation)
        if match.upi or match.not_derived or not (create and self.is_sandbox):
            return match
        path, deadline = self._store.path, time.monotonic() + _SECONDS_TO_WAIT_FOR_A_WRITER

        def write() -> Match:
            patience = max(deadline - time.monotonic(), 0.1)
            with Store(path, patience=patience) as store, store.writing():
                return issue(store, derivation)

        return await asyncio.wrap_future(self._writers.submit(write))

    async def search(self, query: str, limit: int, offset: int) -> tuple[int, list[StoredRecord]]:
        if (path := self.library) is None:
            return 0, []

        def read() -> tuple[int, list[StoredRecord]]:
            with Store(path) as store:
                return store.search(query, limit, offset)

        return await asyncio.wrap_future(self._searchers.submit(read))

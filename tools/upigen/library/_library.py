"""The library's Python API."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Protocol, Self, TypeAlias, TypeVar, cast

from .._errors import CannotRunError
from .._packages import open_package, products_named
from ..inputs import ReadOptions, parse_exactly
from ..runtime import Derivation, Model, as_document
from ..tables import with_mapping
from ._creating import initialise
from ._database import LibraryError
from ._importing import ImportReport, file_tasks, import_tasks
from ._matching import Match, find, issue
from ._record_sources import record_tasks
from ._resolvers import Finder
from ._store import Count, Store

_Frame = TypeVar("_Frame")
_File: TypeAlias = str | PathLike[str]
_Request: TypeAlias = Mapping[str, object] | str | bytes | Model


class _Columnar(Protocol):
    """A pandas, Polars or Arrow frame, for type checkers. None of the three need be installed."""

    @property
    def columns(self) -> Any: ...


class Library:
    """An open library. Any number of processes may have it open; each thread needs its own.

    Methods raise `LibraryError` where a file cannot be used.
    """

    def __init__(self, path: _File, *, products: _File | None = None) -> None:
        """Opens a library. `products` is a generated package that replaces the installed one."""
        self._products = None if products is None else Path(products)
        try:
            self._catalogue = open_package(self._products)
        except CannotRunError as error:
            raise LibraryError(str(error)) from None
        self._path = Path(path).absolute()
        self._store = Store(Path(path))

    @classmethod
    def create(cls, path: _File, *, sandbox: bool = False, products: _File | None = None) -> Self:
        """Creates a library, or opens the existing one if it is of the same kind."""
        initialise(Path(path), sandbox)
        return cls(path, products=products)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    @property
    def is_sandbox(self) -> bool:
        return self._store.is_sandbox

    def import_files(self, *paths: _File) -> ImportReport:
        """Imports the files' valid records. If a file cannot be read, nothing is imported."""
        report = ImportReport()
        options = ReadOptions(self._products, holds_records=True, library=self._path)
        try:
            tasks = file_tasks([fspath(path) for path in paths], options, report.warnings)
            import_tasks(self._store, tasks, report)
        except (CannotRunError, OSError) as error:
            raise LibraryError(str(error)) from error
        return report

    def import_records(
        self, records: Iterable[Mapping[str, object] | Model] | _Columnar
    ) -> ImportReport:
        """Imports dicts, models, or a data frame with the columns that `library import` reads."""
        report = ImportReport()
        with _as_value_error():
            tasks = record_tasks(records, self._products, report.warnings)
            import_tasks(self._store, tasks, report)
        return report

    def get(self, code: str) -> dict[str, Any] | None:
        stored = self._store.get(code)
        return parse_exactly(stored.text) if stored else None

    def is_local(self, code: str) -> bool:
        """Whether the library has this code from a sandbox, and not from DSB."""
        stored = self._store.get(code)
        return stored is not None and stored.is_local

    def find(self, request: _Request) -> Match:
        """Finds a request's record.

        Raises `RefusedError` for a bad request, and its subclass `AmbiguousProductError` if the
        product has several live records.
        """
        return find(self._store, self._derivation(request))

    def find_frame(
        self,
        trades: _Frame,
        *,
        product: str | None = None,
        compare: str | None = None,
        mapping: _File | None = None,
        explain: bool = False,
    ) -> _Frame:
        """Returns a pandas, Polars or Arrow frame with the columns that `library find` adds.

        The options work like those of the command. A refusal goes in the Error column.
        """
        from ._frames import with_results  # narwhals is slow to load

        with _as_value_error():
            candidates = products_named(self._catalogue, product) if product else []
            names = tuple(candidate.name for candidate in candidates)
            options = ReadOptions(self._products, defaults=names, code_column=compare)
            options = with_mapping(options, None if mapping is None else Path(mapping))
            finder = Finder(self._path, compares=compare is not None, notes_warnings=True)
            return cast(_Frame, with_results(trades, options, finder, explain))

    def describe_frame(self, reports: _Frame, *, column: str | None = None) -> _Frame:
        """Returns a frame of UPIs with the columns that `library describe` adds."""
        from ._frames import with_descriptions

        with _as_value_error():
            options = ReadOptions(self._products, code_column=column, holds_codes=True)
            return cast(_Frame, with_descriptions(reports, options, self._store))

    def issue(self, request: _Request) -> Match:
        """Like `find`, but gives a missing product a local code. It works only in a sandbox."""
        with self._store.writing():
            return issue(self._store, self._derivation(request))

    def export(self) -> Iterator[dict[str, Any]]:
        with self._store.reopen() as store, store.snapshot():
            yield from (parse_exactly(stored.text) for stored in store.all_records())

    def stats(self) -> list[Count]:
        return self._store.stats()

    def _derivation(self, request: _Request) -> Derivation:
        return self._catalogue.derivation_to_find(as_document(request), self._store.record)


@contextmanager
def _as_value_error() -> Iterator[None]:
    """Raises `ValueError` for an unknown column or product, which is not the library's fault."""
    try:
        yield
    except LibraryError:
        raise
    except CannotRunError as error:
        raise ValueError(str(error)) from None

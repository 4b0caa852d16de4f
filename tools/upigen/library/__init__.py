"""A local store of issued records in one SQLite file, which finds a product's UPI offline."""

from ._database import LibraryError
from ._importing import ImportReport
from ._library import Library
from ._matching import AmbiguousProductError, Match
from ._store import Count

__all__ = ["AmbiguousProductError", "Count", "ImportReport", "Library", "LibraryError", "Match"]

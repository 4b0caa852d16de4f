"""A local store of issued records in one SQLite file, which finds a product's UPI offline."""

from ._database import LibraryError
from ._importing import ImportReport
from ._join_table import JoinTable as JoinTable
from ._library import Library
from ._matching import AmbiguousProductError, Match
from ._store import Count

# isort: split
# Private: for upigen's other folders.
from ._comparing import AGREES as AGREES
from ._comparing import DIFFERS as DIFFERS
from ._comparing import NOT_LIVE as NOT_LIVE
from ._creating import initialise as initialise
from ._describing import description as description
from ._entries import LOCAL_REASON as LOCAL_REASON
from ._importing import file_tasks as file_tasks
from ._importing import import_into as import_into
from ._matching import find as find
from ._matching import inferred_fields as inferred_fields
from ._matching import issue as issue
from ._matching import require_sandbox as require_sandbox
from ._matching import unmatched as unmatched
from ._queries import QueryError as QueryError
from ._queries import paths_in as paths_in
from ._resolvers import LOCAL_NOTE as LOCAL_NOTE
from ._resolvers import Finder as Finder
from ._resolvers import Issuer as Issuer
from ._resolvers import UnderlyingResolver as UnderlyingResolver
from ._store import Store as Store
from ._store import StoredRecord as StoredRecord

__all__ = ["AmbiguousProductError", "Count", "ImportReport", "Library", "LibraryError", "Match"]

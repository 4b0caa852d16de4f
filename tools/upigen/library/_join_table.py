"""Lists every request that leads to a stored record, as the rows of a table to join trades to.

Candidates come from undoing the product's rule. Each is then read back as a row and looked up, so
a row is listed only if `find` gives its record.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .._errors import CannotRunError
from .._packages import open_package
from ..inputs import Notes, ReadOptions
from ..jobs import cell_text
from ..runtime import HEADER_KEYS, Attributes, Document, Product, RefusedError, at
from ..tables import RequestReader, Table, columns_of, request_cells
from ._matching import AmbiguousProductError, find
from ._requests_of import sections_giving
from ._resolvers import LOCAL_NOTE
from ._store import Store, StoredRecord
from ._undoing import earlier_forms

_RESULTS = (
    ("Identifier", "UPI"),
    ("Identifier", "Status"),
    ("Derived", "ClassificationType"),
    ("Derived", "ShortName"),
)
_AMBIGUOUS = "the library has more than one live record for the product"
_REPLACED = "another record of the product is live or newer"
_UNREACHED = "no request in a table reaches the record"
_NO_RULES = "the package has no rules for the product"


class JoinTable:
    """The join table of one library, for some of a package's products."""

    def __init__(self, store: Store, folder: Path | None, products: Sequence[Product]) -> None:
        """Use the store within its `snapshot`, so that all rows are of one state of the library."""
        self._store, self._catalogue = store, open_package(folder)
        if any(product.rules.steps is None for product in products):
            raise CannotRunError(
                f"{folder or 'The installed package'} is from an earlier upigen, and lacks what "
                "--as-requests needs. Generate it again."
            )
        names = tuple(dict.fromkeys(name for item in products for name in columns_of(item)))
        self._request_columns = names
        self._readers = {
            product.name: RequestReader(
                Table("", tuple(columns_of(product)), ReadOptions(folder)), product
            )
            for product in products
        }
        self.columns = [*HEADER_KEYS[:-1], *names, *(key for _, key in _RESULTS)]
        self.records_without_rows: Counter[str] = Counter()
        """The number of records that got no row, by the reason."""
        self.examples: dict[str, str] = {}
        """The UPI of the first such record for each reason."""
        self.notes: Notes = Counter()

    def rows_of(self, stored: StoredRecord) -> list[list[str | None]]:
        record = stored.record
        header = [record["Header"][key] for key in HEADER_KEYS]
        product = self._catalogue.product(*header)
        if product is None or product.name not in self._readers:
            self._leave_out(stored, _NO_RULES)
            return []
        rows: dict[tuple[str | None, ...], None] = {}
        reason = _UNREACHED
        for section in self._candidates(product, record):
            cells = request_cells(product, section)
            try:
                code = self._found(product, section, cells)
            except AmbiguousProductError:
                reason = _AMBIGUOUS
            except RefusedError:
                pass
            else:
                if code == stored.upi:
                    rows[tuple(map(cells.get, self._request_columns))] = None
                elif code and reason == _UNREACHED and self._has_same_product(code, record):
                    reason = _REPLACED
        if not rows:
            self._leave_out(stored, reason)
        elif stored.is_local:
            self.notes[LOCAL_NOTE] += len(rows)
        results = [cell_text(at(record, *path)) or None for path in _RESULTS]
        return [[*header[:-1], *cells, *results] for cells in rows]

    def _leave_out(self, stored: StoredRecord, reason: str) -> None:
        self.records_without_rows[reason] += 1
        self.examples.setdefault(reason, stored.upi)

    def _candidates(self, product: Product, record: Document) -> Iterator[Document]:
        rules = product.rules
        readings: list[Attributes] = []
        for version in rules.versions:  # a record is found whichever version it names
            attributes = rules.recorded(version, record["Attributes"])
            if (attributes := dict.fromkeys(rules.sources or ()) | attributes) not in readings:
                readings.append(attributes)
        for attributes in readings:
            with suppress(TypeError):  # an imported record may have an object for a value
                for form in earlier_forms(attributes, rules.steps or ()):
                    yield from sections_giving(form, product)

    def _found(self, product: Product, section: Document, cells: dict[str, str]) -> str | None:
        """The UPI that `find` gives for these cells, if they state exactly this request."""
        texts = [cells.get(name, "").strip() for name in columns_of(product)]
        request, faults = self._readers[product.name].draft(texts)
        if faults or request["Attributes"] != section:
            return None
        return find(self._store, self._catalogue.derivation_to_find(request)).upi

    def _has_same_product(self, code: str, record: Document) -> bool:
        return bool(at(self._store.record(code), "Attributes") == record["Attributes"])

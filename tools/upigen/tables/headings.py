"""What makes a row the header of a table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache

from .._packages import open_package
from ..inputs import Reading
from .column_names import is_known
from .places import attributes_of, places_named

_MOST_REMEMBERED = 50_000


@dataclass(frozen=True)
class Heading:
    is_name: Callable[[str], bool]
    wanted: str
    """What a header names, for a message."""
    fewest: int = 2
    """Names that a header must have."""
    surely: int = 3
    """With this many, a row is the header even if a later one has more."""

    _no_names: set[str] = field(default_factory=set)

    def count(self, cells: Iterable[str]) -> int:
        return sum(map(self.is_name, cells))

    def has_name(self, cells: set[str]) -> bool:
        """Quick for cells that were seen before, as most of a column's are."""
        new = cells - self._no_names
        if any(map(self.is_name, new)):
            return True
        if len(self._no_names) < _MOST_REMEMBERED:
            self._no_names.update(new)
        return False


@cache
def heading_for(reading: Reading) -> Heading:
    catalogue = open_package(reading.products)
    products = [catalogue.product(*name.split(".")) for name in reading.defaults]
    roots = [attributes_of(each) for each in products if each and each.has_request]

    def is_name(cell: str) -> bool:
        return is_known(cell, catalogue) or any(
            place.alternatives for root in roots for place in places_named(cell, root)
        )

    has_one_attribute = any(len(root.members) == 1 == len([*root.inside()]) for root in roots)
    wanted = "attributes, such as NotionalCurrency and DeliveryType"
    return Heading(is_name, wanted, 1 if has_one_attribute else 2)

"""What makes a row the header of a table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache, partial

from .._packages import open_package
from .._wording import show
from ..inputs import ReadOptions
from .column_names import is_code_column, is_known
from .request_columns import nodes_named
from .template_tree import attributes_of

_USUAL_COLUMN = "a column UPI or Unique Product Identifier; name yours with --column"


@dataclass(frozen=True)
class Heading:
    is_name: Callable[[str], bool]
    wanted: str
    """What a header names, for a message."""
    fewest: int = 2
    """Names that a header must have."""
    surely: int = 3
    """With this many, a row is the header even if a later one has more."""

    def count(self, cells: Iterable[str]) -> int:
        return sum(map(self.is_name, cells))


@cache
def heading_for(reading: ReadOptions) -> Heading:
    if reading.holds_codes:
        wanted = show(reading.code_column) if reading.code_column else _USUAL_COLUMN
        return Heading(partial(is_code_column, reading.code_column), wanted, fewest=1, surely=1)
    catalogue = open_package(reading.products)
    products = [catalogue.product(*name.split(".")) for name in reading.defaults]
    roots = [attributes_of(each) for each in products if each and each.has_request]

    @lru_cache(maxsize=4096)
    def is_name(cell: str) -> bool:
        return is_known(cell, catalogue) or any(
            place.alternatives for root in roots for place in nodes_named(cell, root)
        )

    has_one_attribute = any(len(root.members) == 1 == len([*root.descendants()]) for root in roots)
    wanted = "attributes, such as NotionalCurrency and DeliveryType"
    return Heading(is_name, wanted, 1 if has_one_attribute else 2)

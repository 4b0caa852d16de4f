"""Says what a row must contain to be a table's header."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

from .._packages import open_package
from .._wording import first_few, show
from ..inputs import ReadOptions
from .cells import folded
from .column_names import is_code_column, is_known
from .mapping_parser import parsed_mapping
from .request_columns import nodes_named
from .template_tree import attributes_of

_USUAL_COLUMN = "a column UPI or Unique Product Identifier; name yours with --column"


@dataclass(frozen=True)
class HeaderCriteria:
    """The names that make a row a header, and how many of them it needs."""

    is_name: Callable[[str], bool]
    wanted: str
    """Describes those names in an error message."""
    min_names: int = 2
    decisive_names: int = 3
    """With this many, a row is the header even if a later one has more."""

    def count(self, cells: Iterable[str]) -> int:
        return sum(map(self.is_name, cells))


@lru_cache(maxsize=64)
def header_criteria(reading: ReadOptions) -> HeaderCriteria:
    if reading.holds_codes:
        wanted = show(reading.code_column) if reading.code_column else _USUAL_COLUMN
        return HeaderCriteria(
            partial(is_code_column, reading.code_column), wanted, min_names=1, decisive_names=1
        )
    if reading.mapping:
        columns = parsed_mapping(reading.mapping, reading.products).columns
        names = first_few(show(name) for name, _ in columns.values())
        return HeaderCriteria(
            lambda cell: folded(cell) in columns,
            f"a column of the mapping {reading.mapping.name} ({names})",
            min_names=1,
            decisive_names=min(len(columns), HeaderCriteria.decisive_names),
        )
    catalogue = open_package(reading.products)
    products = [catalogue.product(*name.split(".")) for name in reading.defaults]
    roots = [attributes_of(product) for product in products if product and product.has_request]

    @lru_cache(maxsize=4096)
    def is_name(cell: str) -> bool:
        return is_known(cell, catalogue) or any(
            node.alternatives for root in roots for node in nodes_named(cell, root)
        )

    has_one_attribute = any(len(root.members) == 1 == len([*root.descendants()]) for root in roots)
    wanted = "attributes, such as NotionalCurrency and DeliveryType"
    return HeaderCriteria(is_name, wanted, 1 if has_one_attribute else 2)

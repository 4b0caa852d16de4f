"""Writes the Markdown pages: one for each product and code set, an index, and the shared parts.

`generate` writes a product's pages without reading other products. So `product_pages` may read only
the product and its counterpart at the other level, and `overview_pages` may read only what
`listings` returns for each product.
"""

from .listing import Listing, listings
from .overview import overview_pages
from .paths import RECORDS, code_set_page
from .product import product_pages

__all__ = ["RECORDS", "Listing", "code_set_page", "listings", "overview_pages", "product_pages"]

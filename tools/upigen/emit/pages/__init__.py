"""The Markdown pages: one for each product and code set, an index, and what all records share.

`generate` writes a product's pages without reading other products. So `product_pages` may look only
at a product and its other level, and `overview_pages` only at what `listings` says of each.
"""

from .listing import Listing, listings
from .overview import overview_pages
from .paths import RECORDS, code_set_page
from .product import product_pages

__all__ = ["RECORDS", "Listing", "code_set_page", "listings", "overview_pages", "product_pages"]

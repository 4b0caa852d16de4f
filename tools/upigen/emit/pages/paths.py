"""Where the pages are."""

from ...spec import Product
from .. import names

CODE_SETS = "codesets"
RECORDS = "records.md"


def page_path(product: Product) -> str:
    # A site takes index.md for its folder's own page.
    path = names.product_module(product).replace(".", "/")
    return f"{path}_.md" if path.endswith("/index") else f"{path}.md"

"""The paths of the pages, relative to the index."""

from ...spec import ProductSpec
from .. import names

RECORDS = "records.md"


def code_set_page(name: str) -> str:
    return f"codesets/{names.file_name(name)}.md"


def page_path(product: ProductSpec) -> str:
    # A site takes index.md for its folder's own page.
    path = names.product_module(product).replace(".", "/")
    return f"{path}_.md" if path.endswith("/index") else f"{path}.md"

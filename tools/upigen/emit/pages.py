"""The Markdown pages: an index, one for each product, and one for each code set.

`generate` writes a product's pages without reading other products. So `product_pages` may look only
at a product and its other level, and `overview_pages` only at what `listings` says of each.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ..runtime import ISIN_LEVEL, UPI_LEVEL
from ..spec import Catalogue, Product, code_set_names, sample
from . import names, prose
from .layout import Layout, value_note
from .rendering import render

CODE_SETS = "codesets"


class Listing(NamedTuple):
    """What other pages say of a product at one level. Plain values, which a cache compares."""

    name: str
    label: str
    asset_class: str
    instrument_type: str
    use_case: str
    is_upi: bool
    page: str
    versions: tuple[str, ...]
    is_derivable: bool
    code_sets: tuple[str, ...]


def pages(catalogue: Catalogue, package: str, schemas: str | None = None) -> dict[str, str]:
    """`schemas` is the folder of the published schemas, relative to the index, to link to."""
    overview = overview_pages(listings(catalogue), catalogue, schemas)
    return overview | product_pages(catalogue, package, schemas)


def listings(catalogue: Catalogue) -> list[Listing]:
    return [
        Listing(
            each.name,
            each.label,
            each.asset_class,
            each.instrument_type,
            each.use_case,
            each.is_upi,
            page_path(each),
            tuple(str(record.version) for record in each.records),
            catalogue.is_derivable(each),
            tuple(name for template in each.templates for name in code_set_names(template.root)),
        )
        for each in catalogue.products.values()
    ]


def product_pages(catalogue: Catalogue, package: str, schemas: str | None = None) -> dict[str, str]:
    return {
        page_path(product): _product_page(product, catalogue, package, schemas)
        for product in catalogue.products.values()
    }


def overview_pages(
    products: Sequence[Listing], common: Catalogue, schemas: str | None = None
) -> dict[str, str]:
    """`common` gives the code sets and the release; it may have no products."""
    files = {"index.md": _index(products, common)}
    for name, node in common.code_sets.items():
        files[f"{CODE_SETS}/{name}.md"] = render(
            "docs/code_set.md.jinja",
            name=name,
            node=node,
            values=[(value, value_note(node, value)) for value in node.enum or ()],
            users={each.page: each for each in products if name in each.code_sets},
            schemas=schemas,
        )
    return files


def page_path(product: Product) -> str:
    # A site takes index.md for its folder's own page.
    path = names.product_module(product).replace(".", "/")
    return f"{path}_.md" if path.endswith("/index") else f"{path}.md"


def example_request(product: Product) -> Mapping[str, Any] | None:
    if product.examples:
        return product.examples[0].request
    return sample(product.request.root) if product.request else None


def _index(products: Sequence[Listing], common: Catalogue) -> str:
    levels = {(each.label, each.is_upi): each for each in products}
    rows = [
        (each, levels.get((label, True)), levels.get((label, False)))
        for label, each in {each.label: each for each in products}.items()
    ]
    return render(
        "docs/index.md.jinja",
        catalogue=common,
        groups=[(name, list(group)) for name, group in groupby(rows, lambda r: r[0].asset_class)],
        count=len(rows),
        with_rules=sum(each.is_upi and each.is_derivable for each in products),
    )


def _product_page(product: Product, catalogue: Catalogue, package: str, schemas: str | None) -> str:
    top = "../" * page_path(product).count("/")
    layout = Layout(top + CODE_SETS)
    other = catalogue.counterpart(product, ISIN_LEVEL if product.is_upi else UPI_LEVEL)
    newest_first = [*filter(None, [product.request]), *reversed(product.records)]
    return render(
        "docs/product.md.jinja",
        product=product,
        rule=product.rule,
        description=product.templates[0].root.description,
        is_derivable=catalogue.is_derivable(product),
        other_level=other and top + page_path(other),
        schemas=schemas and top + schemas,
        layouts=[(template, layout.sections(template)) for template in newest_first],
        package=package,
        module=names.product_module(product),
        request=example_request(product),
        prose=prose,
    )

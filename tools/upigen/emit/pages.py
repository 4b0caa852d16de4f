"""The Markdown pages: an index, one for each product, and one for each code set."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from ..runtime import ISIN_LEVEL, UPI_LEVEL
from ..spec import Catalogue, Product, code_set_names, sample
from . import names, prose
from .layout import Layout, value_note
from .rendering import render

CODE_SETS = "codesets"


def pages(catalogue: Catalogue, package: str, schemas: str | None = None) -> dict[str, str]:
    """`schemas` is the folder of the published schemas, relative to the index, to link to."""
    files = {"index.md": _index(catalogue)}
    users: dict[str, dict[str, Product]] = {name: {} for name in catalogue.code_sets}
    for product in catalogue.products.values():
        files[page_path(product)] = _product_page(product, catalogue, package, schemas)
        for template in product.templates:
            for name in code_set_names(template.root):
                users[name][page_path(product)] = product
    for name, node in catalogue.code_sets.items():
        files[f"{CODE_SETS}/{name}.md"] = render(
            "docs/code_set.md.jinja",
            name=name,
            node=node,
            values=[(value, value_note(node, value)) for value in node.enum or ()],
            users=users[name],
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


def _index(catalogue: Catalogue) -> str:
    by_label = {each.label: each for each in catalogue.products.values()}
    rows = [
        (each, catalogue.counterpart(each, UPI_LEVEL), catalogue.counterpart(each, ISIN_LEVEL))
        for each in by_label.values()
    ]
    return render(
        "docs/index.md.jinja",
        catalogue=catalogue,
        groups=[(name, list(group)) for name, group in groupby(rows, lambda r: r[0].asset_class)],
        count=len(rows),
        with_rules=sum(bool(each.rule) for each in catalogue.products.values()),
        page_path=page_path,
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

"""A product's page: what it is, an example, the request, the rules, and the record."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..._wording import listing
from ...runtime import ISIN_LEVEL, UPI_LEVEL
from ...spec import CatalogueSpec, DerivedFields, Grade, Node, ProductSpec, Rule, sample
from .. import names
from ..rendering import code, markdown, render
from . import isin, markup, record, sentences, versions
from .layout import Layout, Sources
from .limits import conditions
from .listing import own_description, results
from .paths import RECORDS, page_path
from .rules import CFI_CODE, SHORT_NAME, Fields, usual_derivation


def product_pages(
    catalogue: CatalogueSpec, package: str, schemas: str | None = None
) -> dict[str, str]:
    """`schemas` is the folder of the published schemas, relative to the index, to link to."""
    return {
        page_path(product): _page(product, catalogue, package, schemas)
        for product in catalogue.products.values()
    }


def _page(product: ProductSpec, catalogue: CatalogueSpec, package: str, schemas: str | None) -> str:
    top = "../" * page_path(product).count("/")
    layout, request, rule = Layout(top), product.request, product.rule
    other = catalogue.counterpart(product, ISIN_LEVEL if product.is_upi else UPI_LEVEL)
    examples = product.examples if rule else ()
    return render(
        "docs/product.md.jinja",
        product=product,
        rule=rule,
        description=own_description(product),
        other=other,
        other_page=other and top + page_path(other),
        records_page=top + RECORDS,
        examples=examples,
        sample=request and not examples and sample(request.root),
        request=request and list(_parts(request.root, layout)),
        record=product.records and _record(product, layout, top),
        rules=rule and _rules(product, rule),
        schemas=schemas and top + schemas,
        package=package,
        module=names.product_module(product),
        markup=markup,
    )


def _parts(root: Node, layout: Layout, sources: Sources | None = None) -> Iterator[tuple[str, str]]:
    """The titles and texts of a document's sections."""
    rest, level = {}, 4 if "Derived" in root.properties else 3
    for key, node in sorted(root.properties.items(), key=lambda each: each[0] != "Attributes"):
        if key == "Header" and _is_fixed(node):
            values = (f"{code(k)} {markdown(*n.enum or ())}" for k, n in node.properties.items())
            text = layout.once(f"The {code(key)} is always: {', '.join(values)}.")
            yield "", text or f"The {code(key)} is that of the request."
        elif key in ("Attributes", "Derived") and node.is_object:
            yield key, layout.section(node, level, sources if key == "Attributes" else None)
        else:
            rest[key] = node
    if rest or any(conditions(root)):
        yield "Top level", layout.section(replace(root, properties=rest), level)


def _is_fixed(node: Node) -> bool:
    values = node.properties.values()
    is_whole = len(node.required) == len(values) > 0 and not any(conditions(node))
    return is_whole and all(len(each.enum or ()) == 1 and not each.nullable for each in values)


def _record(product: ProductSpec, layout: Layout, top: str) -> dict[str, Any]:
    newest, rule = product.records[-1], product.rule
    shared, own = record.shared_parts(newest), record.own_parts(newest)
    sources = record.sources(rule, str(newest.version)) if rule else None
    return {
        "versions": [each.version for each in reversed(product.records)],
        "given": versions.version_given(rule) if rule else "",
        "shared": shared
        and listing((record.shared_link(k, product.is_upi, top) for k in shared), "and"),
        "parts": list(_parts(own, layout, sources)),
        "older": list(versions.differences(product, layout, top)),
    }


def _rules(product: ProductSpec, rule: Rule) -> dict[str, Any]:
    usual = Fields(product, rule, usual_derivation(product, rule))
    others = (each for each in reversed(rule.derivations) if each is not usual.derivation)
    return {
        "results": results(usual, rule.grades),
        "usual": usual,
        "versions": [Fields(product, rule, each) for each in others],
        "example": _example_fields(product, usual.derivation),
        "checks": list(map(sentences.check, rule.checks)),
        "steps": list(sentences.steps(rule)),
        "isin": isin.mapping(rule) if rule.isin else "",
    }


def _example_fields(product: ProductSpec, derivation: DerivedFields) -> dict[str, Any]:
    """What is worth saying of the first example's derived fields."""
    stated = product.examples[0].product.get("Derived") if product.examples else None
    given = stated if isinstance(stated, dict) else {}
    grades = {
        n: derivation.grades.get(n, ()) for n, path in derivation.paths.items() if not path[1:]
    }
    doubtful = {Grade.UNKNOWN, Grade.OUTSIDE}
    return {
        "results": [
            f"the {noun} {code(given[key])}"
            for key, noun in ((CFI_CODE, "CFI code"), (SHORT_NAME, "short name"))
            if key in given
        ],
        "inferred": [
            n for n, each in grades.items() if n in given and {*each} - doubtful == {Grade.INFERRED}
        ],
        "left_out": [n for n, each in grades.items() if n not in given and {*each} & doubtful],
    }

"""Writes a product's page: its description, examples, request, rules and record."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..._wording import listing
from ...runtime import ISIN_LEVEL, UPI_LEVEL
from ...spec import CatalogueSpec, DerivedFields, Grade, Node, ProductSpec, Rule, fits, sample
from .. import names
from ..classes import Planner, ProductModule
from ..rendering import code, markdown, render
from ..typed_example import TypedExample
from . import isin, markup, record, sentences, versions
from .layout import AttributeSources, PageTables
from .limits import conditions
from .listing import description_of, results
from .paths import RECORDS, page_path
from .rules import CFI_CODE, SHORT_NAME, DerivedFieldsSection, usual_derivation


def product_pages(
    catalogue: CatalogueSpec,
    package: str,
    planner: Planner,
    modules: Mapping[str, ProductModule],
    schemas: str | None = None,
) -> dict[str, str]:
    """Returns the text of each product's page by its path.

    `modules` has each product's planned module by name. `schemas` is the folder of published
    schemas to link to, relative to the index.
    """
    return {
        page_path(product): _page(
            product, catalogue, package, TypedExample(planner, modules[name]), schemas
        )
        for name, product in catalogue.products.items()
    }


def _page(
    product: ProductSpec,
    catalogue: CatalogueSpec,
    package: str,
    typed: TypedExample,
    schemas: str | None,
) -> str:
    top = "../" * page_path(product).count("/")
    layout, request, rule = PageTables(top), product.request, product.rule
    counterpart = catalogue.counterpart(product, ISIN_LEVEL if product.is_upi else UPI_LEVEL)
    examples = product.examples if rule else ()
    shown = request and (examples[0].request if examples else sample(request.root))
    return render(
        "docs/product.md.jinja",
        product=product,
        rule=rule,
        description=description_of(product),
        counterpart=counterpart,
        counterpart_page=counterpart and top + page_path(counterpart),
        records_page=top + RECORDS,
        examples=examples,
        sample=shown,
        typed=request and fits(request.root, shown) and typed.request(request.root, shown),
        classes=sorted(typed.classes),
        request=request and list(_parts(request.root, layout)),
        record=product.records and _record(product, layout, top),
        rules=rule and _rules(product, rule),
        schemas=schemas and top + schemas,
        package=package,
        module=names.product_module(product),
        markup=markup,
    )


def _parts(
    root: Node, layout: PageTables, sources: AttributeSources | None = None
) -> Iterator[tuple[str, str]]:
    """The titles and texts of a document's sections."""
    rest, level = {}, 4 if "Derived" in root.properties else 3
    for key, node in sorted(root.properties.items(), key=lambda item: item[0] != "Attributes"):
        if key == "Header" and _is_fixed(node):
            values = (
                f"{code(name)} {markdown(*child.enum or ())}"
                for name, child in node.properties.items()
            )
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
    return is_whole and all(len(child.enum or ()) == 1 and not child.nullable for child in values)


def _record(product: ProductSpec, layout: PageTables, top: str) -> dict[str, Any]:
    newest, rule = product.records[-1], product.rule
    shared, own_parts = record.shared_parts(newest), record.own_parts(newest)
    sources = record.sources(rule, str(newest.version)) if rule else None
    return {
        "versions": [template.version for template in reversed(product.records)],
        "given": versions.version_given(rule) if rule else "",
        "shared": shared
        and listing((record.shared_link(key, product.is_upi, top) for key in shared), "and"),
        "parts": list(_parts(own_parts, layout, sources)),
        "older": list(versions.differences(product, layout, top)),
    }


def _rules(product: ProductSpec, rule: Rule) -> dict[str, Any]:
    usual = DerivedFieldsSection(product, rule, usual_derivation(product, rule))
    others = (
        derivation
        for derivation in reversed(rule.derivations)
        if derivation is not usual.derivation
    )
    return {
        "results": results(usual, rule.grades),
        "usual": usual,
        "versions": [DerivedFieldsSection(product, rule, derivation) for derivation in others],
        "example": _example_fields(product, usual.derivation),
        "checks": list(map(sentences.check, rule.checks)),
        "steps": list(sentences.steps(rule)),
        "isin": isin.mapping(rule) if rule.isin else "",
    }


def _example_fields(product: ProductSpec, derivation: DerivedFields) -> dict[str, Any]:
    """Picks what the page says about the first example's derived fields."""
    derived = product.examples[0].product.get("Derived") if product.examples else None
    given = derived if isinstance(derived, dict) else {}
    grades = {
        name: derivation.grades.get(name, ())
        for name, path in derivation.paths.items()
        if not path[1:]
    }
    doubtful = {Grade.UNKNOWN, Grade.OUTSIDE}
    return {
        "results": [
            f"the {noun} {code(given[key])}"
            for key, noun in ((CFI_CODE, "CFI code"), (SHORT_NAME, "short name"))
            if key in given
        ],
        "inferred": [
            name
            for name, field_grades in grades.items()
            if name in given and {*field_grades} - doubtful == {Grade.INFERRED}
        ],
        "left_out": [
            name
            for name, field_grades in grades.items()
            if name not in given and {*field_grades} & doubtful
        ],
    }

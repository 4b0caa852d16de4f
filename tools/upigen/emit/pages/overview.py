"""Writes the pages that cover many products: the index, the shared parts and the code sets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ...spec import CatalogueSpec, Node
from ..rendering import code, render
from . import markup
from .layout import PageTables
from .limits import value_notes
from .listing import Listing, SharedPart
from .paths import RECORDS, code_set_page
from .record import shared_title

_GRADED_RESULTS = ("Attributes", "CFI code", "Short name")
_GRADE_HEADINGS = ("Established", "Inferred, wholly or in part", "Unknown in part", "Unknown")


class _Variant(NamedTuple):
    """One form of a shared part, with the record templates that use it."""

    versions: list[str]
    templates: list[str]
    table: str


def overview_pages(
    products: Sequence[Listing], common: CatalogueSpec, schemas: str | None = None
) -> dict[str, str]:
    """Returns the text of each page by its path.

    `common` supplies the code sets and the release, and need not have any products. `schemas` is
    the folder of published schemas to link to, relative to the index.
    """
    files = {
        "index.md": _index(products, common),
        RECORDS: render("docs/records.md.jinja", parts=list(_shared_parts(products))),
    }
    for name, node in common.code_sets.items():
        files[code_set_page(name)] = render(
            "docs/code_set.md.jinja",
            name=name,
            node=node,
            values=_values(node),
            users=[product for product in products if name in product.code_sets],
            schemas=schemas,
        )
    return files


def _values(code_set: Node) -> str:
    values = list(map(code, code_set.enum or ()))
    if notes := value_notes(code_set):
        return markup.table(("Value", "Meaning"), zip(values, notes, strict=True))
    return markup.paragraphs('<div class="columns" markdown>', "- " + "\n- ".join(values), "</div>")


def _index(products: Sequence[Listing], common: CatalogueSpec) -> str:
    levels = {(product.label, product.is_upi): product for product in products}
    rows = [
        (levels.get((label, True), product), levels.get((label, False)))
        for label, product in {product.label: product for product in products}.items()
    ]
    grades = [product.results.grades for product in products if product.results]
    counts = [Counter(map(_grade_heading, column)) for column in zip(*grades, strict=True)]
    return render(
        "docs/index.md.jinja",
        catalogue=common,
        groups=[
            (name, list(group)) for name, group in groupby(rows, lambda row: row[0].asset_class)
        ],
        count=len(rows),
        with_rules=len(grades),
        grade_headings=_GRADE_HEADINGS,
        totals=[
            (name, [count[heading] for heading in _GRADE_HEADINGS])
            for name, count in zip(_GRADED_RESULTS, counts, strict=False)
        ],
        markup=markup,
    )


def _grade_heading(grades: str) -> str:
    established, inferred, partly, unknown = _GRADE_HEADINGS
    if "unknown" in grades:
        return unknown if grades == "unknown" else partly
    return inferred if "inferred" in grades else established


def _shared_parts(products: Sequence[Listing]) -> Iterator[tuple[str, list[_Variant]]]:
    """Yields each shared part with its variants, commonest first. Wording is not compared."""
    forms_by_title: dict[str, dict[object, list[SharedPart]]] = {}
    for product in sorted(products, key=lambda product: not product.is_upi):
        for part in product.shared:
            form = frozenset(
                [(row.keys, row.forms, row.permitted, row.is_optional) for row in part.rows]
            )
            title = shared_title(part.key, product.is_upi)
            forms_by_title.setdefault(title, {}).setdefault(form, []).append(part)
    for title, forms in forms_by_title.items():
        yield title, [_variant(parts) for parts in sorted(forms.values(), key=len, reverse=True)]


def _variant(parts: Sequence[SharedPart]) -> _Variant:
    layout = PageTables("")
    return _Variant(
        sorted({part.version for part in parts}),
        [part.template for part in parts],
        markup.paragraphs(layout.table(parts[0].rows), layout.trees()),
    )

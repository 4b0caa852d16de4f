"""The pages about many products: the index, what all records share, and the code sets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ...spec import CatalogueSpec, Node
from ..rendering import code, render
from . import markup
from .layout import Layout
from .limits import value_notes
from .listing import Listing, SharedPart
from .paths import RECORDS, code_set_page
from .record import shared_title

_GRADED = ("Attributes", "CFI code", "Short name")
_STANDINGS = ("Established", "Inferred, wholly or in part", "Unknown in part", "Unknown")


class _Variant(NamedTuple):
    versions: list[str]
    templates: list[str]
    table: str


def overview_pages(
    products: Sequence[Listing], common: CatalogueSpec, schemas: str | None = None
) -> dict[str, str]:
    """`common` gives the code sets and the release; it may have no products.

    `schemas` is the folder of the published schemas, relative to the index, to link to.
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
            users=[each for each in products if name in each.code_sets],
            schemas=schemas,
        )
    return files


def _values(code_set: Node) -> str:
    values = list(map(code, code_set.enum or ()))
    if notes := value_notes(code_set):
        return markup.table(("Value", "Meaning"), zip(values, notes, strict=True))
    return markup.paragraphs('<div class="columns" markdown>', "- " + "\n- ".join(values), "</div>")


def _index(products: Sequence[Listing], common: CatalogueSpec) -> str:
    levels = {(each.label, each.is_upi): each for each in products}
    rows = [
        (levels.get((label, True), each), levels.get((label, False)))
        for label, each in {each.label: each for each in products}.items()
    ]
    grades = [each.results.grades for each in products if each.results]
    counts = [Counter(map(_standing, column)) for column in zip(*grades, strict=True)]
    return render(
        "docs/index.md.jinja",
        catalogue=common,
        groups=[(name, list(group)) for name, group in groupby(rows, lambda r: r[0].asset_class)],
        count=len(rows),
        with_rules=len(grades),
        standings=_STANDINGS,
        totals=[
            (name, [c[s] for s in _STANDINGS]) for name, c in zip(_GRADED, counts, strict=False)
        ],
        markup=markup,
    )


def _standing(grades: str) -> str:
    established, inferred, partly, unknown = _STANDINGS
    if "unknown" in grades:
        return unknown if grades == "unknown" else partly
    return inferred if "inferred" in grades else established


def _shared_parts(products: Sequence[Listing]) -> Iterator[tuple[str, list[_Variant]]]:
    """Each part's forms, the commonest first. Wording makes no other form."""
    found: dict[str, dict[object, list[SharedPart]]] = {}
    for product in sorted(products, key=lambda each: not each.is_upi):
        for part in product.shared:
            form = frozenset([(r.keys, r.forms, r.permitted, r.is_optional) for r in part.rows])
            title = shared_title(part.key, product.is_upi)
            found.setdefault(title, {}).setdefault(form, []).append(part)
    for title, forms in found.items():
        yield title, [_variant(each) for each in sorted(forms.values(), key=len, reverse=True)]


def _variant(parts: Sequence[SharedPart]) -> _Variant:
    layout = Layout("")
    return _Variant(
        sorted({each.version for each in parts}),
        [each.template for each in parts],
        markup.paragraphs(layout.table(parts[0].rows), layout.trees()),
    )

"""What other pages say of a product. Plain values, which a cache compares."""

from string import ascii_uppercase
from typing import NamedTuple

from ...runtime import Grades
from ...spec import CatalogueSpec, ProductSpec, code_set_names
from .forms import Form, Piece, options_of
from .letters import LETTERS, letters_of, possible
from .paths import page_path
from .record import shared_parts
from .rows import Row, Rows
from .rules import Fields, usual_derivation
from .texts import Legend

ANY_LETTER = "*"

Words = tuple[str, ...] | bool
"""What a piece of a text may be. If that has no list: whether it may hold a space."""


class Results(NamedTuple):
    """The CFI codes and short names that a product may have."""

    grades: Grades
    code: str
    """With a sign for each letter that varies; empty if none is known."""
    names: tuple[str, ...]
    """Patterns."""
    code_pieces: tuple[tuple[Words, ...], ...]
    name_pieces: tuple[tuple[Words, ...], ...]


class SharedPart(NamedTuple):
    template: str
    version: str
    key: str
    rows: tuple[Row, ...]


class Listing(NamedTuple):
    """Of a product at one level."""

    name: str
    label: str
    asset_class: str
    instrument_type: str
    use_case: str
    is_upi: bool
    page: str
    description: str
    is_derivable: bool
    code_sets: tuple[str, ...]
    results: Results | None
    shared: tuple[SharedPart, ...]


def listings(catalogue: CatalogueSpec) -> list[Listing]:
    return [_listing(each, catalogue) for each in catalogue.products.values()]


def _listing(product: ProductSpec, catalogue: CatalogueSpec) -> Listing:
    rule, rows = product.rule, Rows("")
    return Listing(
        product.name,
        product.label,
        product.asset_class,
        product.instrument_type,
        product.use_case,
        product.is_upi,
        page_path(product),
        own_description(product),
        catalogue.is_derivable(product),
        tuple(dict.fromkeys(n for each in product.templates for n in code_set_names(each.root))),
        results(Fields(product, rule, usual_derivation(product, rule)), rule.grades)
        if rule
        else None,
        tuple(
            SharedPart(record.name, str(record.version), key, tuple(rows.of(key, *part)))
            for record in product.records
            for key, part in shared_parts(record).items()
        ),
    )


def own_description(product: ProductSpec) -> str:
    """Nothing if it only says what kind of template this is, as DSB's do."""
    text = product.templates[0].root.description
    return "" if text.lower().startswith(("request template", "record template")) else text


def results(fields: Fields, grades: Grades) -> Results:
    codes, names = (
        [form for form in forms if not form.is_unknown]
        for forms in (fields.code_forms, fields.name_forms)
    )
    signs = ([*map(_sign, letters_of(form))] or [ANY_LETTER] * LETTERS for form in codes)
    mask = "".join(c[0] if len(set(c)) == 1 else ANY_LETTER for c in zip(*signs, strict=True))
    return Results(
        grades,
        mask,
        tuple(dict.fromkeys(map(Legend(names).pattern, names))),
        tuple(dict.fromkeys(map(_letters, codes))),
        tuple(dict.fromkeys(tuple(map(_words, form.pieces)) for form in names)),
    )


def _sign(letter: Piece) -> str:
    texts = {each.text for each in options_of(letter)}
    return (len(texts) == 1 and texts.pop()) or ANY_LETTER


def _letters(form: Form) -> tuple[Words, ...]:
    """A letter that is never known may be any."""
    letters = tuple(tuple(possible(each) or ascii_uppercase) for each in letters_of(form))
    return letters or tuple(map(_words, form.pieces))


def _words(piece: Piece) -> Words:
    if options := options_of(piece):
        return tuple(dict.fromkeys(each.text for each in options if each.text is not None))
    values = piece.slot and piece.slot.nodes[0].enum
    return not values or " " in "".join(map(str, values))

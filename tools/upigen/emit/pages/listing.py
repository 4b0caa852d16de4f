"""Summarises each product for the pages that cover many products.

The summaries are plain values, so that the cache can compare them.
"""

from string import ascii_uppercase
from typing import NamedTuple

from ..._words import own_description
from ...runtime import Grades
from ...spec import CatalogueSpec, ProductSpec, code_set_names
from .forms import TextForm, TextPiece, options_of
from .letters import CODE_LENGTH, letters_of, possible_letters
from .paths import page_path
from .record import shared_parts
from .rows import AttributeRow, AttributeRowBuilder
from .rules import DerivedFieldsSection, usual_derivation
from .texts import Legend

ANY_LETTER = "*"

Words = tuple[str, ...] | bool
"""The values that a piece of a text can have or, if unlisted, whether it may contain a space."""


class ResultPatterns(NamedTuple):
    """The CFI codes and short names that a product may have."""

    grades: Grades
    code: str
    """The CFI code with `*` for each letter that varies. It is empty if no code is known."""
    names: tuple[str, ...]
    """The patterns of the short name."""
    code_pieces: tuple[tuple[Words, ...], ...]
    name_pieces: tuple[tuple[Words, ...], ...]


class SharedPart(NamedTuple):
    """A part that all records share, as one record template defines it."""

    template: str
    version: str
    key: str
    rows: tuple[AttributeRow, ...]


class Listing(NamedTuple):
    """The summary of one product at one level."""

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
    results: ResultPatterns | None
    shared: tuple[SharedPart, ...]


def listings(catalogue: CatalogueSpec) -> list[Listing]:
    return [_listing(product, catalogue) for product in catalogue.products.values()]


def _listing(product: ProductSpec, catalogue: CatalogueSpec) -> Listing:
    rule, rows = product.rule, AttributeRowBuilder("")
    return Listing(
        product.name,
        product.label,
        product.asset_class,
        product.instrument_type,
        product.use_case,
        product.is_upi,
        page_path(product),
        description_of(product),
        catalogue.is_derivable(product),
        tuple(
            dict.fromkeys(
                name for template in product.templates for name in code_set_names(template.root)
            )
        ),
        results(DerivedFieldsSection(product, rule, usual_derivation(product, rule)), rule.grades)
        if rule
        else None,
        tuple(
            SharedPart(record.name, str(record.version), key, tuple(rows.of(key, *part)))
            for record in product.records
            for key, part in shared_parts(record).items()
        ),
    )


def description_of(product: ProductSpec) -> str:
    return own_description(product.templates[0].root.description)


def results(fields: DerivedFieldsSection, grades: Grades) -> ResultPatterns:
    codes, names = (
        [form for form in forms if not form.is_unknown]
        for forms in (fields.code_forms, fields.name_forms)
    )
    masks = (
        [*map(_mask_character, letters_of(form))] or [ANY_LETTER] * CODE_LENGTH for form in codes
    )
    mask = "".join(
        column[0] if len(set(column)) == 1 else ANY_LETTER for column in zip(*masks, strict=True)
    )
    return ResultPatterns(
        grades,
        mask,
        tuple(dict.fromkeys(map(Legend(names).pattern, names))),
        tuple(dict.fromkeys(map(_letters, codes))),
        tuple(dict.fromkeys(tuple(map(_words, form.pieces)) for form in names)),
    )


def _mask_character(letter: TextPiece) -> str:
    texts = {option.text for option in options_of(letter)}
    return (len(texts) == 1 and texts.pop()) or ANY_LETTER


def _letters(form: TextForm) -> tuple[Words, ...]:
    """Lists the possible letters at each position. A letter that is never known may be any."""
    letters = tuple(tuple(possible_letters(piece) or ascii_uppercase) for piece in letters_of(form))
    return letters or tuple(map(_words, form.pieces))


def _words(piece: TextPiece) -> Words:
    if options := options_of(piece):
        return tuple(dict.fromkeys(option.text for option in options if option.text is not None))
    values = piece.slot and piece.slot.nodes[0].enum
    return not values or " " in "".join(map(str, values))

"""Explains a record's CFI code letter by letter, from its product's rules."""

from collections.abc import Iterator

from .._wording import readable, squashed
from ..runtime import HEADER_KEYS, Catalogue, Document, at
from ..tables import record_columns_by_name

_FIELD = "ClassificationType"
# ISO 10962: every code starts with its category and its group, and two letters mean the same
# wherever they stand.
_FIRST_LETTERS = (
    ("Category", {"S": "Swap", "H": "Option", "J": "Forward"}),
    (
        "Group",
        {"R": "Rates", "C": "Credit", "E": "Equity", "T": "Commodities", "F": "Foreign Exchange"},
    ),
)
_COMMON_LETTERS = {"X": "Not applicable", "M": "Other"}


def cfi_letters(catalogue: Catalogue, record: Document) -> Iterator[dict[str, object]]:
    code = at(record, "Derived", _FIELD)
    product = catalogue.product(*map(record["Header"].get, HEADER_KEYS))
    sources = (
        product.rules.letter_sources.get(_FIELD, ()) if product and product.has_derivation else ()
    )
    for index, letter in enumerate(code if isinstance(code, str) else ""):
        name, meaning = f"Attribute {index - 1}", _COMMON_LETTERS.get(letter, "")
        source = sources[index] if index < len(sources) else None
        if index < len(_FIRST_LETTERS):
            name, meanings = _FIRST_LETTERS[index]
            meaning = meanings.get(letter, meaning)
        elif product and source:
            column = record_columns_by_name(product, product.versions[-1]).get(squashed(source))
            name = readable(source)
            if column:
                name = column.nodes[0].title or source
                meaning = at(record, *map(str, column.path))
        yield {"letter": letter, "name": name, "meaning": meaning}

"""Finds the products that a row may belong to, from the header cells that it has."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from .._packages import are_namesakes
from .._suggestions import suggest_value
from .._wording import listing, nearest, show, squashed
from .._words import suggest_products
from ..runtime import HEADER_KEYS, UPI_LEVEL, Catalogue, Fault, RefusedError
from .cells import disagreement
from .column_names import header_key

Header = dict[str, str]
_MIN_SIMILARITY = 0.88
_KEYS_BY_NAME_LENGTH = {2: HEADER_KEYS[1:], 3: HEADER_KEYS, 4: HEADER_KEYS}


@dataclass(frozen=True)
class CandidateProducts:
    """The headers that a row may have. Its other cells decide between them."""

    named: list[Header]
    fallbacks: list[Header] = field(default_factory=list)
    """The headers from `--product`, in case the row's `Product` is a word of the user's own."""
    warning: str | None = None


def candidate_products(
    cells: Iterable[tuple[str, str]], catalogue: Catalogue, default_names: Sequence[str]
) -> CandidateProducts:
    """The candidates for a row, given as pairs of column and cell.

    A complete header is returned as it is, even if the package lacks that product.
    """
    defaults = [dict(zip(HEADER_KEYS, name.split("."), strict=True)) for name in default_names]
    cells = [(column, text) for column, text in cells if header_key(column)]
    # Users may have a Product column of their own, with words such as Swap, Option or IRS.
    words = [text for column, text in cells if squashed(column) == "product"]
    other_cells = [cell for cell in cells if squashed(cell[0]) != "product"]
    header = _header_from(other_cells, catalogue)
    if not words or not ("UseCase" in header or _matching(header, defaults)):
        return CandidateProducts(
            _complete_headers(_header_from(cells, catalogue), catalogue, defaults)
        )
    without_word, word = _complete_headers(header, catalogue, defaults), words[0]
    by_word = _header_from([("UseCase", word)], catalogue)
    named = _matching({"Level": without_word[0]["Level"]} | by_word, _headers(catalogue))
    if agreed := [candidate for candidate in without_word if candidate in named]:
        return CandidateProducts(agreed)
    is_instrument_type = squashed(word) == squashed(without_word[0]["InstrumentType"])
    rivals = [
        candidate
        for candidate in named
        if not is_instrument_type and _matching(_family(candidate), without_word)
    ]
    if "UseCase" in header:
        if rivals or (named and "AssetClass" in by_word):
            # The two columns name different products, so this raises their disagreement.
            _header_from([*without_word[0].items(), *(rivals or named)[0].items()], catalogue)
        is_suspect = not is_instrument_type and any(
            candidate["AssetClass"] == without_word[0]["AssetClass"] for candidate in named
        )
        warning = f"the Product {show(word)} is not the UseCase, and was not used"
        return CandidateProducts(without_word, warning=warning if is_suspect else None)
    if not _matching(header, named):
        meant = nearest(word, _values(catalogue, "UseCase"), _MIN_SIMILARITY) if not named else []
        warning = f"the Product {show(word)} names no product, so --product was used"
        return CandidateProducts(without_word, warning=warning if meant else None)
    named = _complete_headers(_header_from(cells, catalogue), catalogue, defaults)
    return CandidateProducts(named, [] if rivals else without_word)


def _family(header: Header) -> Header:
    """The asset class and the instrument type."""
    return {key: header[key] for key in HEADER_KEYS[:2]}


def _headers(catalogue: Catalogue) -> list[Header]:
    return [product.header for product in catalogue.products]


def _matching(partial_header: Header, headers: Iterable[Header]) -> list[Header]:
    return [header for header in headers if partial_header.items() <= header.items()]


def _complete_headers(
    partial_header: Header, catalogue: Catalogue, defaults: list[Header]
) -> list[Header]:
    header = partial_header | {
        "Level": partial_header.get("Level", defaults[0]["Level"] if defaults else UPI_LEVEL)
    }
    if matches := _matching(header, defaults):
        return matches
    if len(header) == len(HEADER_KEYS):
        return [{key: header[key] for key in HEADER_KEYS}]
    for key, value in header.items():
        if value not in (values := _values(catalogue, key)):
            labels = map(label, _headers(catalogue)) if key == "UseCase" else ()
            advice = suggest_products(value, labels) or suggest_value(value, values)
            raise _refusal(key, f"No product has {key} {show(value)}.{advice}")
    if "UseCase" not in header:
        names = [".".join(default.values()) for default in defaults]
        advice = (
            f"and is no {listing(names)}"
            if names
            else "fill in a UseCase column, or give --product"
        )
        raise _refusal("UseCase", f"The row names no product; {advice}.")
    matches = _matching(header, _headers(catalogue))
    if not matches:
        parts = listing((f"{key} {show(value)}" for key, value in header.items()), "and")
        raise _refusal("UseCase", f"No product has {parts}.")
    if not are_namesakes(matches):
        raise ambiguity_error(matches)
    return matches


def ambiguity_error(headers: Sequence[Header], why: str = "") -> RefusedError:
    keys = [key for key in HEADER_KEYS if len({header[key] for header in headers}) > 1]
    name, labels = show(headers[0]["UseCase"]), listing(map(label, headers))
    return _refusal("UseCase", f"{name} could be {labels}{why}; give {listing(keys, 'and')}.")


def label(header: Header) -> str:
    return ".".join(header[key] for key in HEADER_KEYS[:-1])


def _header_from(cells: Iterable[tuple[str, str]], catalogue: Catalogue) -> Header:
    """The part of a header that the cells give, spelled as in the templates."""
    header: Header = {}
    for column, text in cells:
        key, pieces = str(header_key(column)), text.split(".")
        keys = _KEYS_BY_NAME_LENGTH.get(len(pieces)) if key == "UseCase" else None
        for name, part in zip(keys, pieces, strict=False) if keys else [(key, text)]:
            value = _spellings(catalogue, name).get(squashed(part), part)
            if header.setdefault(name, value) != value:
                raise _refusal(name, str(disagreement(header[name], value)))
    return header


@cache
def _spellings(catalogue: Catalogue, key: str) -> dict[str, str]:
    return {squashed(value): value for value in _values(catalogue, key)}


@cache
def _values(catalogue: Catalogue, key: str) -> list[str]:
    return sorted({product.header[key] for product in catalogue.products})


def _refusal(key: str, message: str) -> RefusedError:
    return RefusedError([Fault(f"Header.{key}", message)])

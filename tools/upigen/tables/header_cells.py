"""The products that a table's row may be of, from as much of a header as the row gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from .._packages import are_namesakes
from .._suggestions import suggest_value
from .._wording import listing, nearest, show, squashed
from ..runtime import HEADER_KEYS, UPI_LEVEL, Catalogue, Fault, RefusedError
from .cells import disagreement
from .column_names import header_key

Header = dict[str, str]
_NEARLY = 0.88
_NAME_PARTS = {2: HEADER_KEYS[1:], 3: HEADER_KEYS, 4: HEADER_KEYS}


@dataclass(frozen=True)
class Candidates:
    """The row's other cells settle which it is."""

    named: list[Header]
    fallbacks: list[Header] = field(default_factory=list)
    """Those of `--product`, where the row's `Product` may be a word of the user's own."""
    warning: str | None = None


def candidates(
    cells: Iterable[tuple[str, str]], catalogue: Catalogue, default_names: Sequence[str]
) -> Candidates:
    """From columns with their cells. A whole header that the package lacks is given as it is."""
    defaults = [dict(zip(HEADER_KEYS, each.split("."), strict=True)) for each in default_names]
    cells = [(column, text) for column, text in cells if header_key(column)]
    # Users have a Product column of their own too, with words such as Swap, Option or IRS.
    words = [text for column, text in cells if squashed(column) == "product"]
    keyed = [cell for cell in cells if squashed(cell[0]) != "product"]
    header = _stated(keyed, catalogue)
    if not words or not ("UseCase" in header or _matching(header, defaults)):
        return Candidates(_completed(_stated(cells, catalogue), catalogue, defaults))
    otherwise, word = _completed(header, catalogue, defaults), words[0]
    by_word = _stated([("UseCase", word)], catalogue)
    named = _matching({"Level": otherwise[0]["Level"]} | by_word, _headers(catalogue))
    if same := [each for each in otherwise if each in named]:
        return Candidates(same)
    is_general = squashed(word) == squashed(otherwise[0]["InstrumentType"])
    rivals = [each for each in named if not is_general and _matching(_family(each), otherwise)]
    if "UseCase" in header:
        if rivals or (named and "AssetClass" in by_word):
            _stated([*otherwise[0].items(), *(rivals or named)[0].items()], catalogue)
        is_odd = not is_general and any(
            each["AssetClass"] == otherwise[0]["AssetClass"] for each in named
        )
        warning = f"the Product {show(word)} is not the UseCase, and was not used"
        return Candidates(otherwise, warning=warning if is_odd else None)
    if not _matching(header, named):
        meant = nearest(word, _values(catalogue, "UseCase"), _NEARLY) if not named else []
        warning = f"the Product {show(word)} names no product, so --product was used"
        return Candidates(otherwise, warning=warning if meant else None)
    named = _completed(_stated(cells, catalogue), catalogue, defaults)
    return Candidates(named, [] if rivals else otherwise)


def _family(header: Header) -> Header:
    return {key: header[key] for key in HEADER_KEYS[:2]}


def _headers(catalogue: Catalogue) -> list[Header]:
    return [each.header for each in catalogue.products]


def _matching(stated: Header, headers: Iterable[Header]) -> list[Header]:
    return [each for each in headers if stated.items() <= each.items()]


def _completed(stated: Header, catalogue: Catalogue, defaults: list[Header]) -> list[Header]:
    header = stated | {
        "Level": stated.get("Level", defaults[0]["Level"] if defaults else UPI_LEVEL)
    }
    if found := _matching(header, defaults):
        return found
    if len(header) == len(HEADER_KEYS):
        return [{key: header[key] for key in HEADER_KEYS}]
    for key, value in header.items():
        if value not in (values := _values(catalogue, key)):
            raise _refusal(
                key, f"No product has {key} {show(value)}.{suggest_value(value, values)}"
            )
    if "UseCase" not in header:
        names = [".".join(each.values()) for each in defaults]
        advice = (
            f"and is no {listing(names)}"
            if names
            else "fill in a UseCase column, or give --product"
        )
        raise _refusal("UseCase", f"The row names no product; {advice}.")
    found = _matching(header, _headers(catalogue))
    if not found:
        parts = listing((f"{key} {show(value)}" for key, value in header.items()), "and")
        raise _refusal("UseCase", f"No product has {parts}.")
    if not are_namesakes(found):
        raise ambiguity(found)
    return found


def ambiguity(headers: Sequence[Header], why: str = "") -> RefusedError:
    keys = [key for key in HEADER_KEYS if len({each[key] for each in headers}) > 1]
    name, labels = show(headers[0]["UseCase"]), listing(map(label, headers))
    return _refusal("UseCase", f"{name} could be {labels}{why}; give {listing(keys, 'and')}.")


def label(header: Header) -> str:
    return ".".join(header[key] for key in HEADER_KEYS[:-1])


def _stated(cells: Iterable[tuple[str, str]], catalogue: Catalogue) -> Header:
    """Spelled as the templates spell it."""
    header: Header = {}
    for column, text in cells:
        key, pieces = str(header_key(column)), text.split(".")
        keys = _NAME_PARTS.get(len(pieces)) if key == "UseCase" else None
        for name, part in zip(keys, pieces, strict=False) if keys else [(key, text)]:
            value = _spellings(catalogue, name).get(squashed(part), part)
            if header.setdefault(name, value) != value:
                raise _refusal(name, str(disagreement(header[name], value)))
    return header


@cache
def _spellings(catalogue: Catalogue, key: str) -> dict[str, str]:
    return {squashed(each): each for each in _values(catalogue, key)}


@cache
def _values(catalogue: Catalogue, key: str) -> list[str]:
    return sorted({product.header[key] for product in catalogue.products})


def _refusal(key: str, message: str) -> RefusedError:
    return RefusedError([Fault(f"Header.{key}", message)])

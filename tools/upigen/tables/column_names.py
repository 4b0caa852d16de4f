"""Tells a column that upigen knows from one of the user's own, and from a slip."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from .._errors import CannotRunError
from .._wording import did_you_mean, listing, nearest, show, squashed
from ..inputs import ReadOptions
from ..runtime import HEADER_KEYS, ISIN_LEVEL, Catalogue
from .vocabulary import Attribute, vocabulary

SECTIONS = ("Header", "Identifier", "ISIN", "Derived", "Attributes")

_HEADER_NAMES = {
    **{squashed(prefix + key): key for key in HEADER_KEYS for prefix in ("", "Header")},
    "product": "UseCase",
}
_NEARLY = 0.88
_LONGEST_NAME = 300
_SECTION_PREFIX = re.compile(rf"\s*(?:{'|'.join(SECTIONS)})[_./]", re.IGNORECASE)
# As regulators, ISO 20022 and flattened records have it, squashed.
_CODE_COLUMN = re.compile(
    r"\d{0,3}"  # a field's number, as in "2.8 Unique product identifier (UPI)"
    r"((identifier|isinparents)?upi(code|id|upigen)?|(upi)?uniqueproduct(id|identifier)(upi)?"
    r"|unqpdctidr)"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def header_key(column: str) -> str | None:
    return _HEADER_NAMES.get(squashed(column))


@lru_cache(maxsize=4096)
def is_known(column: str, catalogue: Catalogue) -> bool:
    return bool(_SECTION_PREFIX.match(column)) or _is_name(column, catalogue)


def names_codes(wanted: str | None, column: str) -> bool:
    """Whether it is the column of UPIs that was asked for, or else has a usual name of one."""
    name = squashed(column[:_LONGEST_NAME])
    return name == squashed(wanted) if wanted else _CODE_COLUMN.fullmatch(name) is not None


def code_column_in(name: str, columns: Sequence[str], reading: ReadOptions) -> int | None:
    wanted = reading.code_column
    if wanted is None and not reading.holds_codes:
        return None
    found = [at for at, each in enumerate(columns) if each == wanted] or [
        at for at, each in enumerate(columns) if names_codes(wanted, each)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        names = listing((show(columns[at]) for at in found), "and")
        advice = "rename one" if wanted else "name the one to use"
        raise CannotRunError(f"{name} has the columns {names}; {advice}.")
    missing = show(wanted) if wanted else "of UPIs by a usual name; name the one to use"
    raise CannotRunError(f"{name} has no column {missing}.{did_you_mean(wanted, columns)}")


def _is_name(column: str, catalogue: Catalogue) -> bool:
    name = squashed(column[:_LONGEST_NAME])
    return (
        bool(header_key(name))
        or vocabulary(catalogue).has_path(name)
        or vocabulary(catalogue, ISIN_LEVEL).has_path(name)
    )


@lru_cache(maxsize=4096)
def attribute_meant(column: str, catalogue: Catalogue) -> Attribute | None:
    """The attribute that a column's name comes close to, if it is no name itself."""
    bare = _unknown_name(column, catalogue)
    attributes = {each.key: each for each in vocabulary(catalogue).attributes.values()}
    return attributes.get(close_to(bare, attributes) or "") if bare else None


def warning_about(column: str, catalogue: Catalogue) -> str | None:
    """For a column that is a slip whatever the product, and that comes close to no attribute."""
    bare = _unknown_name(column, catalogue)
    if bare is None or attribute_meant(column, catalogue):
        return None
    meant = close_to(bare, HEADER_KEYS)
    return slip(column, meant) if meant or column.lower().startswith("attributes") else None


def slip(column: str, meant: str | None) -> str:
    advice = f" Did you mean {show(meant)}?" if meant else ""
    return f"the column {show(column)} is not an attribute, and is not used.{advice}"


def _unknown_name(column: str, catalogue: Catalogue) -> str | None:
    bare = re.split(r"[_./]", column)[-1] if _SECTION_PREFIX.match(column) else column
    is_name = _is_name(column, catalogue) or _is_name(bare, catalogue)
    return None if is_name or squashed(bare) in vocabulary(catalogue).objects else bare


def close_to(name: str, keys: Iterable[str]) -> str | None:
    keys = sorted(keys, key=lambda key: (len(key), key))
    meant = nearest(name, keys, _NEARLY) or [key for key in keys if _abbreviates(name, key)]
    return meant[0] if meant else None


def _abbreviates(column: str, key: str) -> bool:
    """Whether two or more words each shorten one of the key's, in order, as in `Settle Ccy`."""
    words, remaining = _WORD.findall(column), iter(_WORD.findall(key))
    return len(words) > 1 and all(
        any(re.match(".*".join(word), each, re.IGNORECASE) for each in remaining) for word in words
    )

"""Tells whether a column's name is one that upigen knows, a misspelling, or the user's own."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from .._errors import CannotRunError
from .._wording import did_you_mean, listing, nearest, show, squashed
from ..inputs import ReadOptions
from ..runtime import HEADER_KEYS, ISIN_LEVEL, Catalogue
from .vocabulary import KnownAttribute, vocabulary

SECTIONS = ("Header", "Identifier", "ISIN", "Derived", "Attributes")

_HEADER_NAMES = {
    **{squashed(prefix + key): key for key in HEADER_KEYS for prefix in ("", "Header")},
    "product": "UseCase",
}
_MIN_SIMILARITY = 0.88
_LONGEST_NAME = 300
_SECTION_PREFIX = re.compile(rf"\s*(?:{'|'.join(SECTIONS)})[_./]", re.IGNORECASE)
# The squashed names that regulators, ISO 20022 and flattened records give a column of UPIs.
_CODE_COLUMN = re.compile(
    r"\d{0,3}"  # a field's number, as in "2.8 Unique product identifier (UPI)"
    r"((identifier|isinparents)?upi(code|id|upigen)?|(upi)?uniqueproduct(id|identifier)(upi)?"
    r"|unqpdctidr)"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def header_key(column: str) -> str | None:
    """The key of `Header` that a column names, if any."""
    return _HEADER_NAMES.get(squashed(column))


@lru_cache(maxsize=4096)
def is_known(column: str, catalogue: Catalogue) -> bool:
    return bool(_SECTION_PREFIX.match(column)) or _is_name(column, catalogue)


def is_code_column(wanted: str | None, column: str) -> bool:
    """Whether this is the wanted column of UPIs or, if none is named, has a usual name for one."""
    name = squashed(column[:_LONGEST_NAME])
    return name == squashed(wanted) if wanted else _CODE_COLUMN.fullmatch(name) is not None


def code_column_in(name: str, columns: Sequence[str], reading: ReadOptions) -> int | None:
    wanted = reading.code_column
    if wanted is None and not reading.holds_codes:
        return None
    matches = [index for index, column in enumerate(columns) if column == wanted] or [
        index for index, column in enumerate(columns) if is_code_column(wanted, column)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        names = listing((show(columns[index]) for index in matches), "and")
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
def attribute_meant(column: str, catalogue: Catalogue) -> KnownAttribute | None:
    """The attribute that a column's name comes close to, unless the name is known as it is."""
    bare = _unknown_name(column, catalogue)
    attributes = {
        attribute.key: attribute for attribute in vocabulary(catalogue).attributes.values()
    }
    return attributes.get(closest_key(bare, attributes) or "") if bare else None


def warning_about(column: str, catalogue: Catalogue) -> str | None:
    """A warning for a column that is misspelt whatever the product, and is near no attribute."""
    bare = _unknown_name(column, catalogue)
    if bare is None or attribute_meant(column, catalogue):
        return None
    meant = closest_key(bare, HEADER_KEYS)
    return (
        unused_column_warning(column, meant)
        if meant or column.lower().startswith("attributes")
        else None
    )


def unused_column_warning(column: str, meant: str | None) -> str:
    advice = f" Did you mean {show(meant)}?" if meant else ""
    return f"the column {show(column)} is not an attribute, and is not used.{advice}"


def _unknown_name(column: str, catalogue: Catalogue) -> str | None:
    """The column's name without its path, or None if upigen knows the name."""
    bare = re.split(r"[_./]", column)[-1] if _SECTION_PREFIX.match(column) else column
    is_name = _is_name(column, catalogue) or _is_name(bare, catalogue)
    return None if is_name or squashed(bare) in vocabulary(catalogue).objects else bare


def closest_key(name: str, keys: Iterable[str]) -> str | None:
    keys = sorted(keys, key=lambda key: (len(key), key))
    meant = nearest(name, keys, _MIN_SIMILARITY) or [key for key in keys if _abbreviates(name, key)]
    return meant[0] if meant else None


def _abbreviates(column: str, key: str) -> bool:
    """Whether two or more words each shorten one of the key's, in order, as in `Settle Ccy`."""
    words, remaining = _WORD.findall(column), iter(_WORD.findall(key))
    return len(words) > 1 and all(
        any(re.match(".*".join(word), key_word, re.IGNORECASE) for key_word in remaining)
        for word in words
    )

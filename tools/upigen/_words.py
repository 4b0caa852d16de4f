"""The words that people use for products and for coded values, from `schemas/words.toml`."""

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import Any

from . import _resources
from ._wording import first_few, readable, show, squashed

WORDS_FILE = _resources.SCHEMAS / "words.toml"

_WORD = re.compile(r"[^\W_]+")
_MOST_NAMED = 10


@cache
def _section(name: str) -> dict[str, Any]:
    import tomllib  # most runs need none of the words

    section: dict[str, Any] = tomllib.loads(WORDS_FILE.read_text("utf-8"))[name]
    return section


def listed_name(value: object) -> str:
    """The name that the list gives a code, such as `Put` for `PUTO`, or "" if it has none."""
    return str(_section("values").get(str(value), ""))


def plain_name(value: object, title: str | None) -> str:
    """A code's title in the template, or else its name in the list. Other values have no name."""
    if not (isinstance(value, str) and value.isupper()):
        return ""
    if not title or title == value:
        return listed_name(value)
    return readable(title.removesuffix(f"[{value}]").strip())


def own_description(description: str) -> str:
    """A template's description, or "" if it only names the kind of template, as DSB's do."""
    is_generic = description.lower().startswith(("request template", "record template"))
    return "" if is_generic else description


@lru_cache(maxsize=1024)
def other_names(label: str) -> list[str]:
    """What people call the product with this label, such as `IRS`."""
    return [
        name
        for name, patterns in _section("products").items()
        if any(fnmatchcase(label, pattern) for pattern in patterns)
    ]


def searched_text(label: str, description: str) -> str:
    """The text in which a search looks for a product.

    Only a description's first sentence counts, because later ones name look-alike products.
    """
    return " ".join([label, *other_names(label), description.partition(". ")[0]])


def search(query: str, descriptions: Mapping[str, str]) -> list[str]:
    """The labels of the products that a query finds. `descriptions` has every product's, by label.

    A listed word finds just its products. Otherwise, each word must start a word of the product.
    """
    return _listed_under(query, descriptions) or [
        label
        for label, description in descriptions.items()
        if _has_words(searched_text(label, description), query)
    ]


def suggest_products(text: str, labels: Iterable[str]) -> str:
    """A sentence that names the products which a listed word may mean, or nothing."""
    candidates = first_few(_listed_under(text, labels), _MOST_NAMED, "or")
    return candidates and f" {show(text)} may mean {candidates}."


def _listed_under(text: str, labels: Iterable[str]) -> list[str]:
    wanted = squashed(text)
    return [label for label in dict.fromkeys(labels) if wanted in map(squashed, other_names(label))]


def _has_words(text: str, query: str) -> bool:
    known = _WORD.findall(text.casefold())
    return all(
        any(word.startswith(wanted) for word in known) for wanted in _WORD.findall(query.casefold())
    )

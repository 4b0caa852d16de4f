"""Why a search found nothing, if that is because of a misspelt path."""

from collections.abc import Iterator
from functools import cache

from .._wording import did_you_mean, show
from ..library import paths_in
from ..runtime import UPI_LEVEL, Catalogue, Document


def advice_on(query: str, catalogue: Catalogue) -> str | None:
    for path in paths_in(query):
        known = _record_paths(catalogue)
        if "/".join(key for key in path.lower().split("/") if not key.isdigit()) not in known:
            return f"No record template has {show(path)}.{did_you_mean(path, [*known.values()])}"
    return None


@cache
def _record_paths(catalogue: Catalogue) -> dict[str, str]:
    """By their form in lower case."""
    return {
        path.lower(): path
        for product in catalogue.products
        if product.level == UPI_LEVEL
        for version in product.versions
        for path in _paths(product.schema(version), "")
    }


def _paths(schema: Document, path: str) -> Iterator[str]:
    for each in (*schema.get("oneOf", ()), schema.get("items")):
        if isinstance(each, dict):
            yield from _paths(each, path)
    for key, each in schema.get("properties", {}).items():
        yield f"{path}/{key}"
        yield from _paths(each, f"{path}/{key}")

"""Tells the user when a search found nothing because a path is misspelt."""

from collections.abc import Iterator
from functools import cache

from .._wording import did_you_mean, show
from ..library import paths_in
from ..runtime import UPI_LEVEL, Catalogue
from ..tables import TemplateNode, template_root


def advice_on_paths(query: str, catalogue: Catalogue) -> str | None:
    for path in paths_in(query):
        known = _record_paths(catalogue)
        if "/".join(key for key in path.lower().split("/") if not key.isdigit()) not in known:
            return f"No record template has {show(path)}.{did_you_mean(path, [*known.values()])}"
    return None


@cache
def _record_paths(catalogue: Catalogue) -> dict[str, str]:
    """Every path in the UPI record templates, keyed by its lower-case form."""
    return {
        path.lower(): path
        for product in catalogue.products
        if product.level == UPI_LEVEL
        for version in product.versions
        for path in _paths(template_root(product, version))
    }


def _paths(root: TemplateNode) -> Iterator[str]:
    for node in root.descendants():
        yield "/" + "/".join(node.path)
        item = node.item
        while item:  # an item may be an array again
            yield from _paths(item)
            item = item.item

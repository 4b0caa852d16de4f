"""Warns about a record that is imported although it lacks rules or does not fit its template."""

from functools import lru_cache

from .._quick_validator import QuickValidator
from ..runtime import HEADER_KEYS, Catalogue, Document, Product


def import_warning(record: Document, catalogue: Catalogue) -> str | None:
    """The warning, if any, for a record that has a header, an identifier and attributes."""
    product = catalogue.product(*map(record["Header"].get, HEADER_KEYS))
    if product is None or not product.has_rules:
        return "has no rules here, so its records can be got by code but not found"
    # The model is slower than the rest of an import, so we use it only to locate a fault.
    validator = _validator(product, str(record.get("TemplateVersion")))
    if validator and validator.is_valid(record):
        return None
    if faults := product.record_faults(record, suggests=False):
        return f"does not fit our template at {faults[0].path}; the record may be newer than it"
    return None


@lru_cache(maxsize=1024)
def _validator(product: Product, version: str) -> QuickValidator | None:
    """The template's validator, or None if the version is unknown or jsonschema-rs rejects it."""
    try:
        return QuickValidator(product.schema(version)) if version in product.versions else None
    except ValueError:
        return None

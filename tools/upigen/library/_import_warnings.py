"""Why a record that is imported all the same deserves a warning."""

from functools import lru_cache

import orjson

from ..runtime import HEADER_KEYS, AcceptedValues, Catalogue, Document, Product


def warning_about(record: Document, catalogue: Catalogue) -> str | None:
    """The record has a header, an identifier and attributes."""
    header, identifier = record["Header"], record["Identifier"]
    product = catalogue.product(*map(header.get, HEADER_KEYS))
    if product is None or not product.has_rules:
        return "has no rules here, so its records can be got by code but not found"
    # The model is slow beside the rest of an import, so it sees only records with something new.
    envelope = (
        f"{record.get('TemplateVersion')!r} {identifier['Status']}",
        *record,
        *header,
        *identifier,
    )
    derived, attributes = _accepted_values(product, envelope)
    if _is_known(record.get("Derived"), derived) and _is_known(record["Attributes"], attributes):
        return None
    if faults := product.record_faults(record, suggests=False):
        return f"does not fit our template at {faults[0].path}; the record may be newer than it"
    derived.add(_flat(record["Derived"]))
    attributes.add(_flat(record["Attributes"]))
    return None


@lru_cache(maxsize=256)
def _accepted_values(
    product: Product, envelope: tuple[str, ...]
) -> tuple[AcceptedValues, AcceptedValues]:
    return AcceptedValues(), AcceptedValues()


def _is_known(section: object, accepted_values: AcceptedValues) -> bool:
    if accepted_values.cover(section):
        return True
    return isinstance(section, dict) and accepted_values.cover(_flat(section))


def _flat(section: Document) -> Document:
    """With each nested value as its JSON, copied out of the large buffer that orjson gives."""
    return {
        key: bytes(memoryview(orjson.dumps(each))) if isinstance(each, dict | list) else each
        for key, each in section.items()
    }

"""Why a record that is imported all the same deserves a warning."""

from functools import cache, lru_cache
from typing import Any

import orjson

from ..runtime import HEADER_KEYS, AcceptedValues, Catalogue, Document, Product, at

_SECTIONS = ("Identifier", "Derived", "Attributes")
_EVER_NEW = {"UPI": "", "LastUpdateDateTime": ""}
_COMBINERS = frozenset(("oneOf", "anyOf", "allOf", "not", "enum", "$ref"))
_LIMITS_ON_TEXT = _COMBINERS | {"pattern", "format", "minLength", "maxLength"}


def warning_about(record: Document, catalogue: Catalogue) -> str | None:
    """The record has a header, an identifier and attributes."""
    header, identifier = record["Header"], record["Identifier"]
    product = catalogue.product(*map(header.get, HEADER_KEYS))
    if product is None or not product.has_rules:
        return "has no rules here, so its records can be got by code but not found"
    # The model is slow beside the rest of an import, so it sees only records with something new.
    envelope = (
        repr(record.get("TemplateVersion")),
        tuple(record),
        tuple(header),
        tuple(identifier),
    )
    sections = _sections_seen(product, envelope)
    if sections and all(
        _is_known(part, seen) for part, seen in zip(_parts(record), sections, strict=False)
    ):
        return None
    if faults := product.record_faults(record, suggests=False):
        return f"does not fit our template at {faults[0].path}; the record may be newer than it"
    if not sections and _is_judged_by_value(product, product.version_of(record)):
        sections += (AcceptedValues() for _ in _SECTIONS)
    for part, seen in zip(_parts(record), sections, strict=False):
        seen.add(_flat(part))
    return None


def _parts(record: Document) -> tuple[Any, ...]:
    """Without what is new in every record, and is known to be text."""
    identifier = record["Identifier"] | _EVER_NEW
    return identifier, record.get("Derived", {}), record["Attributes"]


@lru_cache(maxsize=1024)
def _sections_seen(product: Product, envelope: tuple[object, ...]) -> list[AcceptedValues]:
    """Empty until the model has accepted a record like this."""
    return []


@cache
def _is_judged_by_value(product: Product, version: str) -> bool:
    """Whether values that the template accepts one by one are also accepted together."""
    schema = product.schema(version)
    members = schema.get("properties", {})
    ever_new = [at(members, "Identifier", "properties", key) or {} for key in _EVER_NEW]
    return (
        members.keys() <= {"TemplateVersion", "Header", *_SECTIONS}
        and len(at(members, "Header", "properties") or ()) == len(HEADER_KEYS)
        and all(map(_is_plain_object, (schema, *(members.get(name, {}) for name in _SECTIONS))))
        and all(_LIMITS_ON_TEXT.isdisjoint(each) for each in ever_new)
    )


def _is_plain_object(schema: Document) -> bool:
    needs = schema.get("dependencies", {}).values()
    return _COMBINERS.isdisjoint(schema) and all(isinstance(each, list) for each in needs)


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

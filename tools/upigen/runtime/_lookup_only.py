"""Requests that are refused as they stand, but for which a library may still have the record."""

from .._wording import show
from ._derivation import Derivation
from ._documents import Document, at
from ._errors import RefusedError
from ._product import Product
from ._steps import DoubtfulChange
from ._texts import Unknown

_NOT_COMPARED = "upigen has no mapping for this OTC ISIN"


def with_withdrawn_values(
    product: Product, request: Document, refusal: RefusedError
) -> Derivation | None:
    """The attributes of a request whose only fault is a value that today's template lacks.

    DSB withdraws values from its requests, and keeps the records that were issued with them.
    """
    faults = product.faults(request, None, suggests=False)
    if not faults:
        return None
    rules = product.rules
    changes: list[str] = []
    try:
        section = request["Attributes"]
        as_given = rules.record_attributes(section)
        carried = {rules.request_path(name, section): value for name, value in as_given.items()}
        # A faulty value that the record does not hold would be passed over in silence.
        if not all(type(f.found) is str and carried.get(f.path) == f.found for f in faults):
            return None
        if Unknown in map(type, as_given.values()) or (rules.validate and rules.validate(as_given)):
            return None
        attributes = dict(as_given)
        if rules.normalise:
            rules.normalise(attributes, changes)
    except (AttributeError, KeyError, TypeError, ValueError):  # too broken for the rules to read
        return None
    if any(isinstance(change, DoubtfulChange) and change.is_refused for change in changes):
        return None
    result = _result(product, rules.laid_out(rules.reachable[0], attributes))
    values = " and ".join(f"{f.path.rpartition('.')[2]} {show(f.found)}" for f in faults)
    warning = f"DSB no longer takes a request with {values}. This record was issued earlier."
    derivation = Derivation(product, result, {}, {}, changes, attributes, as_given, request)
    derivation.refusal, derivation.warnings = refusal, [warning]
    return derivation


def by_parent(upi: Product, record: Document, refusal: RefusedError) -> Derivation | None:
    """For an OTC ISIN record without a mapping: just the UPI that it names as its parent."""
    parent = at(record, "ISIN", "Parents", "UPI")
    if not isinstance(parent, str):
        return None
    attributes = upi.rules.recorded(upi.rules.reachable[0], {})
    unknown = {"Attributes": _NOT_COMPARED}
    derivation = Derivation(upi, _result(upi, {}), unknown, {}, [], attributes, attributes, None)
    derivation.parent, derivation.refusal = parent, refusal
    derivation.warnings = [
        f"Found by ISIN.Parents.UPI. The attributes were not compared: {_NOT_COMPARED}."
    ]
    return derivation


def _result(product: Product, attributes: Document) -> Document:
    return {
        "TemplateVersion": product.rules.reachable[0],
        "Header": product.header.copy(),
        "Derived": {},
        "Attributes": attributes,
    }

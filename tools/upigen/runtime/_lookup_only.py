"""Handles requests that are refused, but for which a library may still have a record."""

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
    """Prepares a lookup for a request whose only fault is a value that today's template lacks.

    DSB withdraws values from its requests, but keeps the records that were issued with them.
    """
    faults = product.faults(request, None, suggests=False)
    if not faults:
        return None
    rules = product.rules
    changes: list[str] = []
    try:
        section = request["Attributes"]
        as_given = rules.record_attributes(section)
        values_by_path = {
            rules.request_path(name, section): value for name, value in as_given.items()
        }
        # Every faulty value must reach the record, or the lookup would silently ignore it.
        if not all(
            type(fault.found) is str and values_by_path.get(fault.path) == fault.found
            for fault in faults
        ):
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
    result = _bare_result(product, rules.laid_out(rules.reachable[0], attributes))
    values = " and ".join(
        f"{fault.path.rpartition('.')[2]} {show(fault.found)}" for fault in faults
    )
    warning = f"DSB no longer takes a request with {values}. This record was issued earlier."
    derivation = Derivation(product, result, {}, {}, changes, attributes, as_given, request)
    derivation.refusal, derivation.warnings = refusal, [warning]
    return derivation


def by_parent(upi: Product, record: Document, refusal: RefusedError) -> Derivation | None:
    """Prepares a lookup for an OTC ISIN record that has no mapping, by the parent UPI it names."""
    parent = at(record, "ISIN", "Parents", "UPI")
    if not isinstance(parent, str):
        return None
    attributes = upi.rules.recorded(upi.rules.reachable[0], {})
    unknown = {"Attributes": _NOT_COMPARED}
    derivation = Derivation(
        upi, _bare_result(upi, {}), unknown, {}, [], attributes, attributes, None
    )
    derivation.parent, derivation.refusal = parent, refusal
    derivation.warnings = [
        f"Found by ISIN.Parents.UPI. The attributes were not compared: {_NOT_COMPARED}."
    ]
    return derivation


def _bare_result(product: Product, attributes: Document) -> Document:
    return {
        "TemplateVersion": product.rules.reachable[0],
        "Header": product.header.copy(),
        "Derived": {},
        "Attributes": attributes,
    }

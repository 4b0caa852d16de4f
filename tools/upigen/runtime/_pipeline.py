"""From a request to its product: validate, map, normalise, derive."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from ._errors import Fault, NoRulesError, RefusedError
from ._faults import faults_of
from ._model import DerivedProduct
from ._product import Product, Rules
from ._steps import Attributes, Document, Unknown, at

FindRecord = Callable[[str], Document | None]


@dataclass(slots=True)
class Derivation:
    product: Product
    request: Document
    """The UPI request, which for OTC ISIN input is the mapped one."""
    result: Document
    not_derived: dict[str, str]
    changes: list[str]
    """What normalisation did, in words."""

    def typed(self) -> DerivedProduct:
        try:
            typed: DerivedProduct = self.product.models.Product.model_validate(self.result)
        except ValidationError as error:
            raise RefusedError(
                replace(fault, message=f"The record cannot hold this result. {fault.message}")
                for fault in faults_of(error)
            ) from None
        typed._not_derived.update(self.not_derived)
        return typed


def derive(
    given: Product, upi: Product | None, document: Document, lookup: FindRecord | None
) -> Derivation:
    """Derives a document of the `given` product, whose counterpart at UPI level is `upi`."""
    if upi is None or not given.has_rules:
        lacks = "rules" if given is upi else "rules that map an OTC ISIN to a UPI"
        reason = Fault("Header.UseCase", f"{given.label} has no {lacks}.", given.kind[-1])
        others = given.faults(document, None) if given is upi and given.has_request else []
        raise NoRulesError([reason, *others])
    if given is upi:
        return _from_request(upi, document, lookup)
    return _from_isin(given, upi, document, lookup)


def _from_request(product: Product, request: Document, lookup: FindRecord | None) -> Derivation:
    rules = product.rules
    is_bare = len(request) == 2 and request["Header"] == product.header
    if not (is_bare and product.accepted_values.cover(request.get("Attributes"))):
        if faults := product.faults(request, None):
            raise RefusedError(_with_rule_faults(rules, request, faults))
        if is_bare and not rules.HAS_ALTERNATIVES:
            product.accepted_values.add(request["Attributes"])
    attributes = rules.record_attributes(request["Attributes"])
    if faults := rules.validate(attributes):
        raise RefusedError(_in_request(rules, faults))
    changes: list[str] = []
    rules.normalise(attributes, changes)
    underlying = underlying_record(rules, attributes, lookup) if lookup else None
    derived = rules.derived_fields(attributes, underlying)
    not_derived: dict[str, str] = {}
    if not rules.IS_PLAIN:
        derived = _known(derived, "Derived", not_derived)
        attributes = _nested(rules, _known(attributes, "Attributes", not_derived))
    result = {
        "TemplateVersion": product.versions[-1],
        "Header": product.header.copy(),
        "Derived": derived,
        "Attributes": attributes,
    }
    derivation = Derivation(product, request, result, not_derived, changes)
    if rules.CHECKS_RESULT:
        derivation.typed()
    return derivation


def _from_isin(
    isin: Product, upi: Product, document: Document, lookup: FindRecord | None
) -> Derivation:
    is_record = not document.keys().isdisjoint(("TemplateVersion", "ISIN", "Derived"))
    version = isin.version_of(document) if is_record else None
    if faults := isin.faults(document, version):
        raise RefusedError(faults)
    to_request, isin_paths = upi.rules.FROM_ISIN[version]
    attributes = _without_absent(to_request(document["Attributes"]))
    try:
        return _from_request(upi, {"Header": upi.header.copy(), "Attributes": attributes}, lookup)
    except RefusedError as error:
        raise RefusedError(
            replace(fault, path=isin_paths.get(fault.path, fault.path)) for fault in error.faults
        ) from None


def underlying_record(
    rules: Rules, attributes: Attributes, lookup: FindRecord | None
) -> Document | None:
    if rules.UNDERLYING is None or lookup is None:
        return None
    code = attributes[rules.UNDERLYING]
    return lookup(code) if isinstance(code, str) else None


def _nested(rules: Rules, attributes: Attributes) -> Document:
    """Attributes in the layout of the record."""
    layout: Document = {}
    for name, value in attributes.items():
        *parents, key = rules.RECORD_PATHS[name]
        place = layout
        for parent in parents:
            place = place.setdefault(parent, {})
        place[key] = value
    return layout


def _known(values: Mapping[str, Any], section: str, not_derived: dict[str, str]) -> Document:
    known = {}
    for name, value in values.items():
        if type(value) is Unknown:
            not_derived[f"{section}.{name}"] = value.reason
        elif value is not None:
            known[name] = value
    return known


def _without_absent(values: Document) -> Document:
    return {
        key: _without_absent(value) if isinstance(value, dict) else value
        for key, value in values.items()
        if value is not None
    }


def _in_request(rules: Rules, faults: list[Fault]) -> list[Fault]:
    return [replace(each, path=rules.REQUEST_PATHS.get(each.path, "Attributes")) for each in faults]


def _with_rule_faults(rules: Rules, request: Document, faults: list[Fault]) -> list[Fault]:
    """Adds what the rules hold against a request that its template has already refused."""
    if at(request, "Identifier", "UPI") is not None:
        message = "This is an issued record, not a request. Records can be verified or imported."
        return [Fault("Identifier", message, request["Identifier"])]
    faulty = {fault.path for fault in faults}
    with suppress(KeyError, TypeError, ValueError):  # too broken for the rules to read
        given = defaultdict(lambda: None, request["Attributes"])
        others = _in_request(rules, rules.validate(rules.record_attributes(given)))
        return faults + [fault for fault in others if fault.path not in faulty]
    return faults

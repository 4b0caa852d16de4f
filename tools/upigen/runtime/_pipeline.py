"""Derives a product from a request: validate, map, normalise, choose the version, derive."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from .._wording import printable, show
from ._cfi import CFI_FIELD
from ._derivation import CANNOT_HOLD, Derivation
from ._documents import Attributes, Document, at, keys_along
from ._errors import Fault, NoRulesError, RefusedError, UnmappedError
from ._product import Product
from ._results import add_field_if_known, known_section, without_grades
from ._rules import Rules
from ._steps import DoubtfulChange
from ._texts import Unknown

FindRecord = Callable[[str], Document | None]

_NO_CFI = Unknown("no rule gives it for this product and version of the record")


def derive(
    product: Product, upi: Product | None, document: Document, lookup: FindRecord | None, cfi: bool
) -> Derivation:
    """Derives a request or OTC ISIN of `product`, whose counterpart at UPI level is `upi`."""
    if upi is None or not product.has_rules:
        raise NoRulesError(_no_rules_faults(product, upi, document))
    if product is upi:
        return _from_request(upi, document, lookup, cfi)
    derivation = _from_isin(product, upi, document, lookup, cfi)
    derivation.parent = at(document, "ISIN", "Parents", "UPI")
    return derivation


def derive_again(product: Product, record: Document, lookup: FindRecord | None) -> Derivation:
    """Derives a product from a record's own attributes, including the CFI array."""
    _raise_if_any(product.record_faults(record, suggests=False))
    attributes = product.rules.recorded(product.version_of(record), record["Attributes"])
    return _from_attributes(product, attributes, None, lookup, cfi=True)


def _no_rules_faults(product: Product, upi: Product | None, document: Document) -> list[Fault]:
    missing = "rules" if product is upi else "rules that map an OTC ISIN to a UPI"
    gap = f": {upi.rules.isin_gap}" if upi and upi.has_rules and upi.rules.isin_gap else ""
    reason = Fault("Header.UseCase", f"{product.label} has no {missing}{gap}.", product.kind[-1])
    return [
        reason,
        *(product.faults(document, None) if product is upi and product.has_request else []),
    ]


def _from_request(
    product: Product, request: Document, lookup: FindRecord | None, cfi: bool
) -> Derivation:
    rules = product.rules
    has_no_extras = len(request) == 2 and request["Header"] == product.header
    if not (has_no_extras and product.accepted_values.cover(request.get("Attributes"))):
        if faults := product.faults(request, None):
            raise RefusedError(_with_rule_faults(rules, request, faults))
        if has_no_extras and not rules.has_alternatives:
            product.accepted_values.add(request["Attributes"])
    section = request["Attributes"]
    if rules.open_objects:
        _raise_if_any(list(_unnamed_key_faults(rules, section)))
    try:
        return _from_attributes(product, rules.record_attributes(section), request, lookup, cfi)
    except _AttributesError as error:
        raise RefusedError(_with_request_paths(rules, section, error.faults)) from None


def _unnamed_key_faults(rules: Rules, section: Document) -> Iterable[Fault]:
    message = "The template permits this key without naming it, so no rule takes it to the record."
    for path, named_keys in rules.open_objects:
        open_object = at(section, *path)
        for key, value in open_object.items() if isinstance(open_object, dict) else ():
            if key not in named_keys:
                yield Fault(printable(".".join(("Attributes", *path, key))), message, value)


def _from_isin(
    isin: Product, upi: Product, document: Document, lookup: FindRecord | None, cfi: bool
) -> Derivation:
    is_record = not document.keys().isdisjoint(("TemplateVersion", "ISIN", "Derived"))
    version = isin.version_of(document) if is_record else None
    if faults := isin.faults(document, version):
        raise RefusedError(faults)
    route, section = upi.rules.from_isin[version], document["Attributes"]
    converted = route.convert(section)
    try:
        if route.gives_request:
            request = {"Header": upi.header.copy(), "Attributes": _without_absent(converted)}
            return _from_request(upi, request, lookup, cfi)
        attributes = {name: None if value == "" else value for name, value in converted.items()}
        if faults := _unmapped_faults(upi.rules, attributes):
            raise UnmappedError(faults)
        _version_for(upi, attributes)  # no request template has validated them
        return _from_attributes(upi, attributes, None, lookup, cfi)
    except RefusedError as error:
        paths = {
            key: path if type(path) is str else ".".join(("Attributes", *keys_along(section, path)))
            for key, path in route.paths.items()
        }
        raise (UnmappedError if isinstance(error, UnmappedError) else RefusedError)(
            replace(fault, path=paths.get(fault.path, fault.path if route.gives_request else ""))
            for fault in error.faults
        ) from None


def _unmapped_faults(rules: Rules, attributes: Attributes) -> list[Fault]:
    """Explains why an OTC ISIN's attributes cannot be mapped to a UPI's, if they cannot."""
    faults = [
        Fault(name, f"The UPI's {name} cannot be derived: {value.reason}.")
        for name, value in attributes.items()
        if type(value) is Unknown
    ]
    for name, value, other_name, other_value, other_in_words in rules.unstated_pairs:
        actual = attributes[other_name]
        if (
            not faults
            and attributes[name] == value
            and actual is not None
            and other_value in (None, actual)
        ):
            message = (
                f"No UPI request can state {show(value)} with {other_in_words}, and no source says "
                "which UPI DSB gives such an OTC ISIN."
            )
            faults.append(Fault(name, message, value))
    return faults


class _AttributesError(RefusedError):
    """A refusal whose faults name record attributes. The caller turns the names into paths."""


def _raise_if_any(faults: list[Fault]) -> None:
    if faults:
        raise _AttributesError(faults)


def _from_attributes(
    product: Product,
    attributes: Attributes,
    request: Document | None,
    lookup: FindRecord | None,
    cfi: bool,
) -> Derivation:
    rules = product.rules
    if rules.validate and (faults := rules.validate(attributes)):
        # Report only the first fault of each attribute, which is the most informative.
        first_faults: dict[str, Fault] = {}
        for fault in faults:
            first_faults.setdefault(fault.path, fault)
        raise _AttributesError(first_faults.values())
    as_given = attributes if rules.is_plain and request else dict(attributes)
    changes: list[str] = []
    if rules.normalise:
        rules.normalise(attributes, changes)
    checks_fit = rules.checks_fit or not request
    version = _version_for(product, attributes) if checks_fit else rules.reachable[0]
    underlying = underlying_record(rules, attributes, lookup) if rules.underlying else None
    derived = rules.derived(version, attributes, underlying)
    result = {
        "TemplateVersion": version,
        "Header": product.header.copy(),
        "Derived": derived,
        "Attributes": attributes,
    }
    derivation = Derivation(
        product, result, {}, {}, changes, attributes, as_given, request, underlying
    )
    if rules.warn:
        derivation.warnings = [fault.message for fault in rules.warn(attributes)]
    if not rules.is_plain:
        layout = rules.versions[version]
        _note_doubtful_changes(derivation, as_given)
        result["Derived"] = known_section(derived, "Derived", layout.derived_paths, derivation)
        section = known_section(attributes, "Attributes", layout.attribute_paths, derivation)
        needs_blanks = layout.blanks and Unknown not in map(type, attributes.values())
        result["Attributes"] = rules.with_blanks(version, section) if needs_blanks else section
    if cfi:
        entries = rules.cfi(version, derived, attributes, underlying) or _NO_CFI
        add_field_if_known(CFI_FIELD, entries, derivation)
    return derivation


def _version_for(product: Product, attributes: Attributes) -> str:
    """Returns the newest record version that the known attributes fit, or refuses them."""
    rules, refusals = product.rules, []
    unknown = {name for name, value in attributes.items() if type(value) is Unknown}
    known = {
        name: without_grades(value) for name, value in attributes.items() if name not in unknown
    }
    for version in rules.reachable:
        unknown_paths = [f"{rules.record_path(version, name)}." for name in unknown]
        faults = [
            fault
            for fault in product.attribute_faults(rules.laid_out(version, known), version)
            if not any(path.startswith(f"{fault.path}.") for path in unknown_paths)
        ]
        if not faults:
            return version
        names = {rules.record_path(version, name): name for name in attributes}
        refusals.append([_cannot_hold_fault(names.get(fault.path, ""), fault) for fault in faults])
    raise _AttributesError(refusals[0])


def _cannot_hold_fault(name: str, fault: Fault) -> Fault:
    is_missing = name and fault.found is None
    message = f"The record needs its {name}." if is_missing else f"{CANNOT_HOLD} {fault.message}"
    return Fault(name, message, fault.found)


def underlying_record(
    rules: Rules, attributes: Attributes, lookup: FindRecord | None
) -> Document | None:
    code = attributes[rules.underlying] if rules.underlying else None
    return lookup(code) if lookup and isinstance(code, str) else None


def _note_doubtful_changes(derivation: Derivation, as_given: Attributes) -> None:
    """Notes what doubtful changes touched as inferred, or refuses a change that is not allowed."""
    rules, version = derivation.product.rules, derivation.result["TemplateVersion"]
    for change in derivation.changes:
        if isinstance(change, DoubtfulChange):
            if change.is_refused:
                _raise_if_any([_order_fault(change, as_given)])
            for name in change.names:
                if derivation.attributes[name] is not None:
                    derivation.inferred[rules.record_path(version, name)] = change.reason


def _order_fault(change: DoubtfulChange, as_given: Attributes) -> Fault:
    first, second = change.names[:2]
    message = (
        f"DSB records {show(as_given[second])} before {show(as_given[first])}. State the product "
        f"in that order: {change.reason}."
    )
    return Fault(first, message, as_given[first])


def _without_absent(values: Document) -> Document:
    return {
        key: _without_absent(value) if isinstance(value, dict) else value
        for key, value in values.items()
        if value is not None
    }


def _with_request_paths(rules: Rules, section: object, faults: Iterable[Fault]) -> list[Fault]:
    return [replace(fault, path=rules.request_path(fault.path, section)) for fault in faults]


def _with_rule_faults(rules: Rules, request: Document, faults: list[Fault]) -> list[Fault]:
    """Adds the faults that the rules find in a request which its template has already refused."""
    if at(request, "Identifier", "UPI") is not None:
        message = "This is an issued record, not a request. Records can be verified or imported."
        return [Fault("Identifier", message, request["Identifier"])]
    faulty = {fault.path for fault in faults}
    with suppress(KeyError, TypeError, ValueError):  # too broken for the rules to read
        section = defaultdict(lambda: None, request["Attributes"])
        rule_faults = rules.validate(rules.record_attributes(section)) if rules.validate else []
        return faults + [
            fault
            for fault in _with_request_paths(rules, section, rule_faults)
            if fault.path not in faulty
        ]
    return faults

"""From a request to its product: validate, map, normalise, choose the version, derive."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from .._wording import printable, show
from ._cfi import CFI_FIELD
from ._derivation import CANNOT_HOLD, Derivation
from ._documents import Attributes, Document, at, keys_along
from ._errors import Fault, NoRulesError, RefusedError, UnmappedError
from ._marks import add_whole, known_part, unmarked
from ._product import Product
from ._rules import Rules
from ._steps import DoubtfulChange
from ._texts import Unknown

FindRecord = Callable[[str], Document | None]

_NO_CFI = Unknown("no rule gives it for this product and version of the record")


def derive(
    given: Product, upi: Product | None, document: Document, lookup: FindRecord | None, cfi: bool
) -> Derivation:
    """Derives a document of the `given` product, whose counterpart at UPI level is `upi`."""
    if upi is None or not given.has_rules:
        raise NoRulesError(_why_no_rules(given, upi, document))
    if given is upi:
        return _from_request(upi, document, lookup, cfi)
    derivation = _from_isin(given, upi, document, lookup, cfi)
    derivation.parent = at(document, "ISIN", "Parents", "UPI")
    return derivation


def derive_again(product: Product, record: Document, lookup: FindRecord | None) -> Derivation:
    """What the rules make of a record's own attributes, with the CFI array."""
    _refuse(product.record_faults(record, suggests=False))
    attributes = product.rules.recorded(product.version_of(record), record["Attributes"])
    return _from_attributes(product, attributes, None, lookup, cfi=True)


def _why_no_rules(given: Product, upi: Product | None, document: Document) -> list[Fault]:
    lacks = "rules" if given is upi else "rules that map an OTC ISIN to a UPI"
    gap = f": {upi.rules.isin_gap}" if upi and upi.has_rules and upi.rules.isin_gap else ""
    reason = Fault("Header.UseCase", f"{given.label} has no {lacks}{gap}.", given.kind[-1])
    return [reason, *(given.faults(document, None) if given is upi and given.has_request else [])]


def _from_request(
    product: Product, request: Document, lookup: FindRecord | None, cfi: bool
) -> Derivation:
    rules = product.rules
    is_bare = len(request) == 2 and request["Header"] == product.header
    if not (is_bare and product.accepted_values.cover(request.get("Attributes"))):
        if faults := product.faults(request, None):
            raise RefusedError(_with_rule_faults(rules, request, faults))
        if is_bare and not rules.has_alternatives:
            product.accepted_values.add(request["Attributes"])
    section = request["Attributes"]
    if rules.open_objects:
        _refuse(list(_unnamed_keys(rules, section)))
    try:
        return _from_attributes(product, rules.record_attributes(section), request, lookup, cfi)
    except _AttributesError as error:
        raise RefusedError(_in_request(rules, section, error.faults)) from None


def _unnamed_keys(rules: Rules, section: Document) -> Iterable[Fault]:
    message = "The template permits this key without naming it, so no rule takes it to the record."
    for path, named in rules.open_objects:
        found = at(section, *path)
        for key, value in found.items() if isinstance(found, dict) else ():
            if key not in named:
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
        attributes = {name: None if each == "" else each for name, each in converted.items()}
        if faults := _unmapped(upi.rules, attributes):
            raise UnmappedError(faults)
        _version_for(upi, attributes)  # no request template has vouched for them
        return _from_attributes(upi, attributes, None, lookup, cfi)
    except RefusedError as error:
        paths = {
            key: each if type(each) is str else ".".join(("Attributes", *keys_along(section, each)))
            for key, each in route.paths.items()
        }
        raise (UnmappedError if isinstance(error, UnmappedError) else RefusedError)(
            replace(each, path=paths.get(each.path, each.path if route.gives_request else ""))
            for each in error.faults
        ) from None


def _unmapped(rules: Rules, attributes: Attributes) -> list[Fault]:
    """Why an OTC ISIN's attributes give no UPI's."""
    faults = [
        Fault(name, f"The UPI's {name} cannot be derived: {value.reason}.")
        for name, value in attributes.items()
        if type(value) is Unknown
    ]
    for name, value, other, other_value, words in rules.unstated_pairs:
        found = attributes[other]
        if (
            not faults
            and attributes[name] == value
            and found is not None
            and other_value in (None, found)
        ):
            message = (
                f"No UPI request can state {show(value)} with {words}, and no source says "
                "which UPI DSB gives such an OTC ISIN."
            )
            faults.append(Fault(name, message, value))
    return faults


class _AttributesError(RefusedError):
    """Its faults are under the names of record attributes, which the caller turns into paths."""


def _refuse(faults: list[Fault]) -> None:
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
        # One fault is enough for an attribute, and the first says most.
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
        _note_changes(derivation, as_given)
        result["Derived"] = known_part(derived, "Derived", layout.derived_paths, derivation)
        section = known_part(attributes, "Attributes", layout.attribute_paths, derivation)
        is_whole = layout.blanks and Unknown not in map(type, attributes.values())
        result["Attributes"] = rules.with_blanks(version, section) if is_whole else section
    if cfi:
        entries = rules.cfi(version, derived, attributes, underlying) or _NO_CFI
        add_whole(CFI_FIELD, entries, derivation)
    return derivation


def _version_for(product: Product, attributes: Attributes) -> str:
    """The newest version of the record that the attributes fit, as far as they are known."""
    rules, refusals = product.rules, []
    unknown = {name for name, each in attributes.items() if type(each) is Unknown}
    known = {name: unmarked(each) for name, each in attributes.items() if name not in unknown}
    for version in rules.reachable:
        gaps = [f"{rules.record_path(version, name)}." for name in unknown]
        faults = [
            each
            for each in product.attribute_faults(rules.laid_out(version, known), version)
            if not any(gap.startswith(f"{each.path}.") for gap in gaps)
        ]
        if not faults:
            return version
        names = {rules.record_path(version, name): name for name in attributes}
        refusals.append([_cannot_hold(names.get(each.path, ""), each) for each in faults])
    raise _AttributesError(refusals[0])


def _cannot_hold(name: str, fault: Fault) -> Fault:
    is_missing = name and fault.found is None
    message = f"The record needs its {name}." if is_missing else f"{CANNOT_HOLD} {fault.message}"
    return Fault(name, message, fault.found)


def underlying_record(
    rules: Rules, attributes: Attributes, lookup: FindRecord | None
) -> Document | None:
    code = attributes[rules.underlying] if rules.underlying else None
    return lookup(code) if lookup and isinstance(code, str) else None


def _note_changes(derivation: Derivation, as_given: Attributes) -> None:
    rules, version = derivation.product.rules, derivation.result["TemplateVersion"]
    for change in derivation.changes:
        if isinstance(change, DoubtfulChange):
            if change.is_refused:
                _refuse([_out_of_order(change, as_given)])
            for name in change.names:
                if derivation.attributes[name] is not None:
                    derivation.inferred[rules.record_path(version, name)] = change.reason


def _out_of_order(change: DoubtfulChange, as_given: Attributes) -> Fault:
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


def _in_request(rules: Rules, section: object, faults: Iterable[Fault]) -> list[Fault]:
    return [replace(each, path=rules.request_path(each.path, section)) for each in faults]


def _with_rule_faults(rules: Rules, request: Document, faults: list[Fault]) -> list[Fault]:
    """Adds what the rules hold against a request that its template has already refused."""
    if at(request, "Identifier", "UPI") is not None:
        message = "This is an issued record, not a request. Records can be verified or imported."
        return [Fault("Identifier", message, request["Identifier"])]
    faulty = {fault.path for fault in faults}
    with suppress(KeyError, TypeError, ValueError):  # too broken for the rules to read
        given = defaultdict(lambda: None, request["Attributes"])
        found = rules.validate(rules.record_attributes(given)) if rules.validate else []
        return faults + [f for f in _in_request(rules, given, found) if f.path not in faulty]
    return faults

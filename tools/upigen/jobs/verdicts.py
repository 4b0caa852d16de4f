"""Checks an issued record against its template, its check character and its product's rule."""

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from typing import Any

from .._wording import show, similarity, squashed
from ..runtime import (
    CFI_FIELD,
    HEADER_KEYS,
    ISIN_LEVEL,
    UPI_LEVEL,
    Attributes,
    Catalogue,
    Document,
    DoubtfulChange,
    Fault,
    FindRecord,
    Inferred,
    RefusedError,
    Rules,
    Unknown,
    at,
    could_be,
    faults_of_code,
    nested,
    outline,
    underlying_record,
)

_MIN_SIMILARITY = 0.7
_CODE_EDITION = "2015"
"""The edition of ISO 10962 that every record's ClassificationType follows."""
_NO_RULE = "no rule derives it"


@dataclass(frozen=True, slots=True)
class Failure:
    """One field in which a record is not as expected."""

    path: str
    expected: object
    """The value that the rules give or, where no one value is right, a description."""
    found: object
    message: str

    @classmethod
    def of(cls, fault: Fault) -> "Failure":
        return cls(fault.path, fault.message, fault.found, fault.message)


@dataclass(slots=True)
class Verdict:
    """What verifying one record found."""

    failures: list[Failure] = field(default_factory=list)
    not_compared: dict[str, str] = field(default_factory=dict)
    """The reason for each field that was not compared."""
    has_rules: bool = True
    doubts: list[Failure] = field(default_factory=list)
    """Differences from an inferred rule, where the rule may be what is wrong."""

    @property
    def findings(self) -> list[Failure]:
        return [*self.failures, *self.doubts]

    def add(self, path: str, expected: object, found: object, inferred_from: str | None) -> None:
        if inferred_from:
            message = f"an inferred rule gives {show(expected)} ({inferred_from})"
        else:
            message = f"the rules give {show(expected)}"
        failure = Failure(path, expected, found, f"Found {show(found)}; {message}.")
        (self.doubts if inferred_from else self.failures).append(failure)

    def skip(self, path: tuple[str | int, ...], reason: str) -> None:
        """Notes that a field was not compared. An array counts as one field."""
        keys = takewhile(lambda key: isinstance(key, str), path)
        self.not_compared.setdefault(".".join(map(str, keys)), reason)


def verify(catalogue: Catalogue, record: Any, lookup: FindRecord | None = None) -> Verdict:
    code = at(record, "Identifier", "UPI")
    verdict = Verdict([Failure.of(fault) for fault in faults_of_code(code, "Identifier.UPI")])
    try:
        product = catalogue.product_of(record)
    except RefusedError as error:
        if _is_unknown_product(catalogue, record):
            verdict.has_rules = False
        else:
            verdict.failures += map(Failure.of, error.faults)
        return verdict
    faults = product.record_faults(record)
    verdict.failures += map(Failure.of, faults)
    verdict.has_rules = product.has_derivation
    if verdict.has_rules and not faults:
        _apply_rules(product.rules, record, product.version_of(record), lookup, verdict)
    return verdict


def _is_unknown_product(catalogue: Catalogue, record: Any) -> bool:
    """Whether this looks like a whole record of a product that the package lacks."""
    header = at(record, "Header")
    return (
        isinstance(header, dict)
        and all(isinstance(header.get(key), str) for key in HEADER_KEYS)
        and header["Level"] in (UPI_LEVEL, ISIN_LEVEL)
        and not _is_misspelt(catalogue, tuple(header[key] for key in HEADER_KEYS))
        and all(isinstance(record.get(key), dict) for key in ("Derived", "Attributes"))
    )


@lru_cache(maxsize=1024)
def _is_misspelt(catalogue: Catalogue, header: tuple[str, ...]) -> bool:
    """Whether a typo of a letter or two, in one value, is all that differs from a known header."""
    for product in catalogue.products:
        pairs = zip(header, product.header.values(), strict=True)
        differing = [(squashed(given), squashed(known)) for given, known in pairs if given != known]
        if len(differing) == 1 and similarity(*differing[0]) > _MIN_SIMILARITY:
            given, known = map(Counter, differing[0])
            if ((given - known) + (known - given)).total() <= 2:
                return True
    return False


def _apply_rules(
    rules: Rules, record: Document, version: str, lookup: FindRecord | None, verdict: Verdict
) -> None:
    recorded = rules.recorded(version, record["Attributes"])
    for fault in rules.validate(recorded) if rules.validate else ():
        path = rules.record_path(version, fault.path)
        verdict.failures.append(Failure.of(Fault(path, fault.message, fault.found)))
    _compare_normal_form(rules, version, recorded, verdict)

    underlying = underlying_record(rules, recorded, lookup)
    best = _derived_verdict(rules, version, record["Derived"], recorded, underlying)
    # Without the underlier's record, assume the kind of underlier that fits this record best.
    findings = best.findings
    for candidate in rules.telling_underlyings if findings and underlying is None else ():
        alternative = _derived_verdict(rules, version, record["Derived"], recorded, candidate)
        is_compared = any(finding.path not in alternative.not_compared for finding in findings)
        if is_compared and len(alternative.findings) <= len(best.findings):
            best = alternative
    verdict.failures += best.failures
    verdict.doubts += best.doubts
    verdict.not_compared |= best.not_compared


def _derived_verdict(
    rules: Rules, version: str, actual: Document, recorded: Attributes, underlying: Document | None
) -> Verdict:
    derived = rules.derived(version, recorded, underlying)
    expected = nested(derived, rules.versions[version].derived_paths)
    if isinstance(actual.get(CFI_FIELD), list):
        derived_editions = rules.cfi(version, derived, recorded, underlying) or ()
        editions = {_CODE_EDITION: {"Value": actual.get("ClassificationType")}}
        editions |= {edition["Version"]: edition for edition in derived_editions}
        expected[CFI_FIELD] = [
            editions.get(str(at(edition, "Version"))) for edition in actual[CFI_FIELD]
        ]
    verdict = Verdict()
    _compare(actual, expected, ("Derived",), verdict)
    for name, path in rules.versions[version].derived_paths.items():
        # A field of an optional object must be present exactly when the rules give it a value.
        if len(path) > 1 and not isinstance(value := derived[name], Unknown):
            in_record = at(actual, *path)
            source = value.reason if isinstance(value, Inferred) else None
            if (value is None) != (in_record is None):
                verdict.add(".".join(("Derived", *path)), value and str(value), in_record, source)
    return verdict


def _compare_normal_form(
    rules: Rules, version: str, recorded: Attributes, verdict: Verdict
) -> None:
    normal = dict(recorded)
    changes: list[str] = []
    if rules.normalise:
        rules.normalise(normal, changes)
    doubted = {
        name: change.reason
        for change in changes
        if isinstance(change, DoubtfulChange)
        for name in change.names
    }
    for name, expected in normal.items() if changes else ():
        if recorded[name] != expected:
            path = rules.record_path(version, name)
            verdict.add(path, expected, recorded[name], doubted.get(name))


def _compare(actual: Any, expected: Any, path: tuple[str | int, ...], verdict: Verdict) -> None:
    """Compares each part of a record's derived field with what the rules know about that part."""
    if actual == expected:
        return
    if isinstance(actual, dict) and isinstance(expected, dict):
        for key, value in actual.items():
            _compare(value, expected.get(key), (*path, key), verdict)
    elif isinstance(actual, list) and isinstance(expected, list):
        for index, pair in enumerate(zip(actual, expected, strict=False)):
            _compare(*pair, (*path, index), verdict)
    elif not (isinstance(actual, str) and isinstance(expected, str | Unknown)):
        verdict.skip(path, expected.reason if isinstance(expected, Unknown) else _NO_RULE)
    elif isinstance(expected, Unknown) and could_be(expected, actual):
        verdict.skip(path, expected.reason)
    else:
        pieces = outline(expected)
        source = next((piece.reason for piece in pieces if isinstance(piece, Inferred)), None)
        verdict.add(
            ".".join(map(str, path)),
            "".join("…" if piece is None else piece for piece in pieces),
            actual,
            source if could_be(expected, actual, trusts_inferred=False) else None,
        )

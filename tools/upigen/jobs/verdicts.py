"""Holds an issued record against its template, its check character and its product's rules."""

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from .._wording import show, similarity, squashed
from ..runtime import (
    HEADER_KEYS,
    ISIN_LEVEL,
    UPI_LEVEL,
    Catalogue,
    Document,
    Fault,
    FindRecord,
    RefusedError,
    Rules,
    Unknown,
    at,
    faults_of_code,
    underlying_record,
)

_ALIKE = 0.7


@dataclass(frozen=True, slots=True)
class Failure:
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
    failures: list[Failure] = field(default_factory=list)
    not_compared: dict[str, str] = field(default_factory=dict)
    """The reason for each field that was not compared."""
    has_rules: bool = True


def verify(catalogue: Catalogue, record: Any, lookup: FindRecord | None = None) -> Verdict:
    code = at(record, "Identifier", "UPI")
    verdict = Verdict([Failure.of(each) for each in faults_of_code(code, "Identifier.UPI")])
    try:
        product = catalogue.product_of(record)
    except RefusedError as error:
        if _is_foreign_product(catalogue, record):
            verdict.has_rules = False
        else:
            verdict.failures += map(Failure.of, error.faults)
        return verdict
    faults = product.record_faults(record)
    verdict.failures += map(Failure.of, faults)
    verdict.has_rules = product.has_derivation
    if verdict.has_rules and not faults:
        _apply_rules(product.rules, record, lookup, verdict)
    return verdict


def _is_foreign_product(catalogue: Catalogue, record: Any) -> bool:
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
    """Whether a slip of a letter or two, in one value, is all that keeps it from a known header."""
    for product in catalogue.products:
        pairs = zip(header, product.header.values(), strict=True)
        differing = [(squashed(given), squashed(known)) for given, known in pairs if given != known]
        if len(differing) == 1 and similarity(*differing[0]) > _ALIKE:
            given, known = map(Counter, differing[0])
            if ((given - known) + (known - given)).total() <= 2:
                return True
    return False


def _apply_rules(
    rules: Rules, record: Document, lookup: FindRecord | None, verdict: Verdict
) -> None:
    def path(name: str) -> str:
        return ".".join(("Attributes", *rules.RECORD_PATHS[name]))

    recorded = {name: at(record["Attributes"], *keys) for name, keys in rules.RECORD_PATHS.items()}
    for fault in rules.validate(recorded):
        verdict.failures.append(Failure.of(Fault(path(fault.path), fault.message, fault.found)))
    normal = dict(recorded)
    rules.normalise(normal, [])
    for name, expected in normal.items():
        if recorded[name] != expected:
            verdict.failures.append(_mismatch(path(name), expected, recorded[name]))

    derived = rules.derived_fields(recorded, underlying_record(rules, recorded, lookup))
    for name, found in record["Derived"].items():
        expected = derived.get(name, _NO_RULE)
        if isinstance(expected, Unknown):
            if not isinstance(found, str) or expected.could_be(found):
                verdict.not_compared[f"Derived.{name}"] = expected.reason
                continue
            expected = "".join("…" if piece is None else piece for piece in expected.outline)
        elif found == expected:
            continue
        verdict.failures.append(_mismatch(f"Derived.{name}", expected, found))


_NO_RULE = Unknown("no rule derives it")


def _mismatch(path: str, expected: object, found: object) -> Failure:
    return Failure(path, expected, found, f"Found {show(found)}; the rules give {show(expected)}.")

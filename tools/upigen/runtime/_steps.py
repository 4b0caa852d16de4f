"""The checks, normalisation steps and lookups that a rule file can name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._wording import show
from ._codes import check_code
from ._errors import Fault, InvalidCodeError

Document: TypeAlias = dict[str, Any]
"""A JSON object with DSB's keys."""

Attributes: TypeAlias = dict[str, Any]
"""A record's attributes by name, without nesting. An absent one is None."""

LARGER_UNITS = {"DAYS": (7, "WEEK"), "MNTH": (12, "YEAR")}
DAYS_PER_UNIT = {"DAYS": 1, "WEEK": 7, "MNTH": 30, "YEAR": 365}


@dataclass(frozen=True, slots=True)
class Unknown:
    """Stands for a value that cannot be derived."""

    reason: str
    outline: tuple[str | None, ...] = (None,)
    """The pieces of the text, with None for each piece that is not known."""

    def could_be(self, text: str) -> bool:
        pieces = (".*" if piece is None else re.escape(piece) for piece in self.outline)
        return re.fullmatch("".join(pieces), text, re.DOTALL) is not None


def at(document: Any, *path: str) -> Any:
    """The value under these keys, or None."""
    for key in path:
        if not isinstance(document, dict):
            return None
        document = document.get(key)
    return document


def translate(table: Mapping[str, str | Unknown], value: str | Unknown) -> str | Unknown:
    if isinstance(value, Unknown):
        return Unknown(value.reason)
    return table[value] if value in table else Unknown(f"no rule covers {show(value)}")


def join(*parts: str | Unknown) -> str | Unknown:
    """The parts as one text, unless one of them is unknown."""
    outline = tuple(part if isinstance(part, str) else None for part in parts)
    for part in parts:
        if isinstance(part, Unknown):
            return Unknown(part.reason, outline)
    return "".join(filter(None, outline))


def underlying_field(record: Document | None, kind: str, field: str) -> str | Unknown:
    """A derived field of the underlying product's record, which must be of the given kind."""
    if record is None:
        return Unknown("it needs the underlying product's record, which was not found")
    found = f"{at(record, 'Header', 'AssetClass')}.{at(record, 'Header', 'InstrumentType')}"
    if found != kind:
        return Unknown(f"the underlying product is a {show(found)}, and rules cover only {kind}")
    value = at(record, "Derived", field)
    return value if isinstance(value, str) else Unknown(f"the underlying record has no {field}")


def distinct_faults(attributes: Attributes, first: str, second: str) -> list[Fault]:
    value = attributes[second]
    if value is None or value != attributes[first]:
        return []
    return [Fault(second, f"{show(value)} is also the {first}; the two must differ.", value)]


def code_faults(attributes: Attributes, name: str) -> list[Fault]:
    return faults_of_code(attributes[name], name)


def faults_of_code(code: object, path: str) -> list[Fault]:
    try:
        if isinstance(code, str):
            check_code(code)
    except InvalidCodeError as error:
        return [Fault(path, str(error), code)]
    return []


def pattern_faults(attributes: Attributes, name: str, pattern: str) -> list[Fault]:
    value = attributes[name]
    if not isinstance(value, str) or re.search(pattern, value):
        return []
    message = f"{show(value)} cannot be the record's {name}, which has the pattern {pattern}"
    return [Fault(name, message, value)]


def normalise_term(attributes: Attributes, changes: list[str], value: str, unit: str) -> None:
    """Whole weeks in DAYS become WEEK, and whole years in MNTH become YEAR."""
    given_unit = attributes[unit]
    if given_unit not in LARGER_UNITS:
        return
    factor, larger = LARGER_UNITS[given_unit]
    given = attributes[value]
    if given is not None and given % factor == 0:
        attributes[value], attributes[unit] = given // factor, larger
        changes.append(f"{value}: {given} {given_unit} became {given // factor} {larger}")


def order(
    attributes: Attributes,
    changes: list[str],
    first: Sequence[str],
    second: Sequence[str],
    exchange: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Puts two groups in the order of their first attributes, by code point."""
    one, other = attributes[first[0]], attributes[second[0]]
    if one is None or other is None or one <= other:
        return
    _swap(attributes, first, second)
    moved = ", each with its leg" if len(first) > 1 else ""
    changes.append(f"{one} and {other} were exchanged{moved}")
    for name, opposites in (exchange or {}).items():
        given = attributes[name]
        if given is not None and opposites[given] != given:
            attributes[name] = opposites[given]
            changes.append(f"{name}: {given} became {opposites[given]}")


def order_legs(
    attributes: Attributes, changes: list[str], first: Sequence[str], second: Sequence[str]
) -> None:
    """Orders two legs by rate name, then by signed length of term. A leg without a rate is last."""
    if _leg_rank(attributes, second) < _leg_rank(attributes, first):
        _swap(attributes, first, second)
        changes.append("The legs were exchanged")


def _leg_rank(attributes: Attributes, leg: Sequence[str]) -> tuple[bool, str, int]:
    rate, value, unit = (attributes[name] for name in leg[:3])
    return rate is None, rate or "", (value or 0) * DAYS_PER_UNIT.get(unit, 0)


def _swap(attributes: Attributes, first: Sequence[str], second: Sequence[str]) -> None:
    for one, other in zip(first, second, strict=True):
        attributes[one], attributes[other] = attributes[other], attributes[one]

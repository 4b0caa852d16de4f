"""The normalisation steps that a rule file can name. Each works in place and notes its changes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

from ._documents import Attributes

LARGER_UNITS = {"DAYS": (7, "WEEK"), "MNTH": (12, "YEAR")}
DAYS_PER_UNIT = {"DAYS": 1, "WEEK": 7, "MNTH": 30, "YEAR": 365}
ZERO_UNIT = "DAYS"

_Group = Sequence[str]


class DoubtfulChange(str):
    """A change, in words, that no document or record of DSB's UPI service establishes."""

    names: Sequence[str]
    """The attributes that it touched."""
    reason: str
    is_refused: bool
    """Whether the request must be restated, as the change might make it another product."""

    def __new__(
        cls, text: str, names: Sequence[str] = (), reason: str = "", is_refused: bool = False
    ) -> Self:
        self = super().__new__(cls, text)
        self.names, self.reason, self.is_refused = names, reason, is_refused
        return self


def _change(text: str, names: Iterable[str], inferred: str, refuse: str = "") -> str:
    reason = refuse or inferred
    return DoubtfulChange(text, tuple(names), reason, bool(refuse)) if reason else text


def normalise_term(
    attributes: Attributes,
    changes: list[str],
    value: str,
    unit: str,
    keep_zero: bool = False,
    inferred: str = "",
) -> None:
    """Whole weeks in DAYS become WEEK, whole years in MNTH become YEAR, and 0 is 0 DAYS."""
    given, given_unit = attributes[value], attributes[unit]
    if given == 0 and given_unit not in (None, ZERO_UNIT) and not keep_zero:
        attributes[unit] = ZERO_UNIT
    elif given and given_unit in LARGER_UNITS and given % LARGER_UNITS[given_unit][0] == 0:
        factor, attributes[unit] = LARGER_UNITS[given_unit]
        attributes[value] = given // factor
    else:
        return
    text = f"{value}: {given} {given_unit} became {attributes[value]} {attributes[unit]}"
    changes.append(_change(text, (value, unit), inferred))


def order(
    attributes: Attributes,
    changes: list[str],
    first: _Group,
    second: _Group,
    exchange: Mapping[str, Mapping[str, str]] | None = None,
    by: int = 1,
    either_case: bool = False,
    inferred: str = "",
    refuse: str = "",
) -> None:
    """Puts two groups in the order of their first `by` attributes, by code point.

    With `either_case`, groups stay as given if ignoring letter case would order them otherwise.
    """
    one, other = attributes[first[0]], attributes[second[0]]
    if one is None or other is None or one < other:
        return
    for spell in (str, str.casefold) if either_case else (str,):
        if _rank(attributes, first[:by], spell) <= _rank(attributes, second[:by], spell):
            return
    moved = ", each with its leg" if len(first) > 1 else ""
    text = f"{one} and {other} were exchanged{moved}" if by == 1 else "The legs were exchanged"
    changes.append(_change(text, swap(attributes, first, second), inferred, refuse))
    for name, opposites in (exchange or {}).items():
        given = attributes[name]
        if given is not None and opposites[given] != given:
            attributes[name] = opposites[given]
            changes.append(_change(f"{name}: {given} became {opposites[given]}", [name], inferred))


def _rank(attributes: Attributes, keys: _Group, spell: Callable[[str], str]) -> list[Any]:
    """An absent attribute comes last."""
    return [(attributes[name] is None, spell(attributes[name] or "")) for name in keys]


def order_legs(
    attributes: Attributes,
    changes: list[str],
    first: _Group,
    second: _Group,
    inferred: str = "",
    refuse: str = "",
) -> None:
    """Orders two legs by rate name, then by signed length of term. A leg without a rate is last."""
    if _leg_rank(attributes, second) < _leg_rank(attributes, first):
        moved = swap(attributes, first, second)
        changes.append(_change("The legs were exchanged", moved, inferred, refuse))


def _leg_rank(attributes: Attributes, leg: _Group) -> tuple[bool, str, int]:
    rate, value, unit = (attributes[name] for name in leg[:3])
    return rate is None, rate or "", (value or 0) * DAYS_PER_UNIT.get(unit, 0)


def swap(attributes: Attributes, first: _Group, second: _Group) -> list[str]:
    """Gives the attributes whose value changed."""
    changed = []
    for one, other in zip(first, second, strict=True):
        if attributes[one] != attributes[other]:
            attributes[one], attributes[other] = attributes[other], attributes[one]
            changed += [one, other]
    return changed

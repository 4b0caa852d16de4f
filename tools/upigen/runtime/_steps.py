"""The normalisation steps that a rule file can name. Each works in place and notes its changes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

from ._documents import Attributes

LARGER_UNITS = {"DAYS": (7, "WEEK"), "MNTH": (12, "YEAR")}
DAYS_PER_UNIT = {"DAYS": 1, "WEEK": 7, "MNTH": 30, "YEAR": 365}
ZERO_UNIT = "DAYS"

_Group = Sequence[str]


class DoubtfulChange(str):
    """The description of a change that no document or record of DSB's UPI service establishes."""

    names: Sequence[str]
    """The attributes that it touched."""
    reason: str
    is_refused: bool
    """Whether the user must restate the request, since the change might alter the product."""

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
    """Sorts two groups by their first `by` attributes, comparing code points.

    With `either_case`, the groups stay as given if ignoring letter case would give the other order.
    """
    first_value, second_value = attributes[first[0]], attributes[second[0]]
    if first_value is None or second_value is None or first_value < second_value:
        return
    for transform in (str, str.casefold) if either_case else (str,):
        if _sort_key(attributes, first[:by], transform) <= _sort_key(
            attributes, second[:by], transform
        ):
            return
    moved = ", each with its leg" if len(first) > 1 else ""
    text = (
        f"{first_value} and {second_value} were exchanged{moved}"
        if by == 1
        else "The legs were exchanged"
    )
    changes.append(_change(text, swap(attributes, first, second), inferred, refuse))
    for name, opposites in (exchange or {}).items():
        given = attributes[name]
        if given is not None and opposites[given] != given:
            attributes[name] = opposites[given]
            changes.append(_change(f"{name}: {given} became {opposites[given]}", [name], inferred))


def _sort_key(attributes: Attributes, keys: _Group, transform: Callable[[str], str]) -> list[Any]:
    """Sorts an absent attribute last."""
    return [(attributes[name] is None, transform(attributes[name] or "")) for name in keys]


def order_legs(
    attributes: Attributes,
    changes: list[str],
    first: _Group,
    second: _Group,
    inferred: str = "",
    refuse: str = "",
) -> None:
    """Orders two legs by rate name, then by signed length of term. A leg without a rate is last."""
    if _leg_sort_key(attributes, second) < _leg_sort_key(attributes, first):
        moved = swap(attributes, first, second)
        changes.append(_change("The legs were exchanged", moved, inferred, refuse))


def _leg_sort_key(attributes: Attributes, leg: _Group) -> tuple[bool, str, int]:
    rate, value, unit = (attributes[name] for name in leg[:3])
    return rate is None, rate or "", (value or 0) * DAYS_PER_UNIT.get(unit, 0)


def swap(attributes: Attributes, first: _Group, second: _Group) -> list[str]:
    """Swaps two groups of attributes in place, and returns the names whose values changed."""
    changed = []
    for first_name, second_name in zip(first, second, strict=True):
        if attributes[first_name] != attributes[second_name]:
            attributes[first_name], attributes[second_name] = (
                attributes[second_name],
                attributes[first_name],
            )
            changed += [first_name, second_name]
    return changed

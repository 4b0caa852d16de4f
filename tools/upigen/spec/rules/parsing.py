"""Reads a rule's tables, conditions, texts and cases."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..._wording import did_you_mean, show
from ..problems import Place
from ..scalars import permits
from .advice import IF_LACKING
from .context import Context, LackingError
from .domains import some
from .files import RuleText, Stated
from .model import (
    AttributeTest,
    Case,
    Condition,
    Evidence,
    LookupTable,
    Reference,
    Seen,
    TableEntry,
)
from .slots import Slot, Slots

_PIECE = re.compile(r"\{([^{}|]+)(?:\|([^{}|]+))?\}|\{\{|\}\}|[^{}]+|.", re.DOTALL)
_UNDERLYING = "underlying."


class Names(NamedTuple):
    """What the names in a case may stand for."""

    slots: Slots
    template: str
    """What a message calls their template."""
    values: Collection[str] = ()
    """Derived fields and helpers, but for those that an attribute hides."""


def parse_tables(text: RuleText, context: Context) -> Iterator[LookupTable]:
    for name, (stated, place) in text.section("tables").items():
        entries = {
            key: TableEntry(each)
            if isinstance(each, str)
            else TableEntry(each.get("value", ""), _evidence(each, place, context))
            for key, each in stated.items()
        }
        yield LookupTable(name, place, entries)


def _evidence(stated: Mapping[str, Any], place: Place, context: Context) -> Evidence:
    seen = stated.get("seen")
    return Evidence(
        context.reason(stated.get("unknown"), place),
        context.reason(stated.get("inferred"), place),
        stated.get("outside_data", False),
        seen and Seen(seen["records"], tuple(seen.get("codes", ()))),
    )


def parse_condition(
    stated: Mapping[str, Any], place: Place, names: Names, context: Context
) -> Condition:
    """Raises `LackingError` if it tests for what these templates lack."""
    tests = []
    for index, name in enumerate(stated.get("has", ())):
        if slot := context.slot(names.slots, name, place / "has" / index, names.template):
            tests.append(AttributeTest(slot.name))
    for index, name in enumerate(stated.get("lacks", ())):
        with suppress(LackingError):
            if slot := context.slot(names.slots, name, place / "lacks" / index, names.template):
                tests.append(AttributeTest(slot.name, present=False))
    for name, wanted in stated.get("when", {}).items():
        here = place / "when" / name
        values = tuple(wanted) if isinstance(wanted, list) else (wanted,)
        if name.startswith(_UNDERLYING) and not isinstance(wanted, dict):
            tests.append(AttributeTest(name.removeprefix(_UNDERLYING), values, of_underlying=True))
        elif slot := context.readable(context.slot(names.slots, name, here, names.template), here):
            if isinstance(wanted, dict):
                tests.append(_in_code_set(slot, wanted["in"], here, context))
            else:
                _check_values(slot, values, here, context)
                tests.append(AttributeTest(slot.name, values))
    return tuple(tests)


def _in_code_set(slot: Slot, name: str, place: Place, context: Context) -> AttributeTest:
    code_set = context.code_sets.get(name)
    if code_set is None:
        context.pass_over_if_lacking(name)
        context.fault(place, f"There is no code set {show(name)}.")
    return AttributeTest(slot.name, code_set.enum if code_set else (), name)


def _check_values(slot: Slot, values: tuple[Any, ...], place: Place, context: Context) -> None:
    """A list may keep a value for another release of the templates, but not a misspelt one."""
    never = [each for each in values if not any(permits(node, each) for node in slot.nodes)]
    strange = [each for each in never if each not in context.may_lack]
    advice = "".join(did_you_mean(each, [*map(str, slot.values or ())], 0.7) for each in strange)
    if advice or (strange and len(never) == len(values)):
        context.fault(place, f"{slot.name} is never {some(strange)}.{advice} {IF_LACKING}")
    elif len(never) == len(values):
        raise LackingError


def parse_cases(stated: Stated, names: Names, context: Context, bare: str) -> tuple[Case, ...]:
    """`bare` is the key that a plain string stands for."""
    value, place = stated
    listed = value if isinstance(value, list) else [value]
    cases = []
    for index, each in enumerate(listed):
        with suppress(LackingError):
            here = place / index if listed is value else place
            case = {bare: each} if isinstance(each, str) else each
            cases.append(_case(case, here, names, context))
    return tuple(cases)


def _case(stated: Mapping[str, Any], place: Place, names: Names, context: Context) -> Case:
    condition, source = parse_condition(stated, place, names, context), None
    if "from" in stated:
        source = context.slot(names.slots, stated["from"], place, names.template)
        source = context.readable(source, place)
    return Case(
        place,
        condition,
        tuple(_parse_text(stated.get("value", ""), place, names, context)),
        source.name if source else None,
        _evidence(stated, place, context),
    )


def _parse_text(
    text: str, place: Place, names: Names, context: Context
) -> Iterable[str | Reference]:
    for match in _PIECE.finditer(text):
        name, table = match.groups()
        if name:
            reference = _reference(name, table, place, names, context)
            if reference and (not table or context.table(table, place)):
                yield reference
        elif match[0] in ("{", "}"):
            context.fault(place, f"{show(text)} has a stray {match[0]}; double it to keep it.")
        else:
            yield match[0][0] if match[0] in ("{{", "}}") else match[0]


def _reference(
    name: str, table: str | None, place: Place, names: Names, context: Context
) -> Reference | None:
    if name.startswith(_UNDERLYING):
        return Reference(name.removeprefix(_UNDERLYING), table, "underlying")
    if name in names.values:
        return Reference(name, table, "value")
    if names.slots.matches(name):
        slot = context.readable(context.slot(names.slots, name, place, names.template), place)
        return Reference(slot.name, table) if slot else None
    context.pass_over_if_lacking(name)
    known = [each.name for each in names.slots]
    advice = did_you_mean(name, [*known, *names.values]) or f" {IF_LACKING}"
    context.fault(place, f"No attribute or field is named {show(name)}.{advice}")
    return None

"""Reads a rule's tables, conditions, texts and cases."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..._toml_files import TEXT_PIECE
from ..._wording import did_you_mean, show
from ..problems import Place
from ..scalars import permits
from .advice import IF_LACKING
from .context import Context, MayLackError
from .domains import list_values
from .files import Located, RuleText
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

_UNDERLYING = "underlying."


class KnownNames(NamedTuple):
    """The names that a case may use."""

    slots: Slots
    template: str
    """The word for the slots' template in messages: "request" or "record"."""
    values: Collection[str] = ()
    """The derived fields and helpers, except those that an attribute of the same name shadows."""


def parse_tables(text: RuleText, context: Context) -> Iterator[LookupTable]:
    for name, (table, place) in text.section("tables").items():
        entries = {
            key: TableEntry(entry)
            if isinstance(entry, str)
            else TableEntry(entry.get("value", ""), _evidence(entry, place, context))
            for key, entry in table.items()
        }
        yield LookupTable(name, place, entries)


def _evidence(entry: Mapping[str, Any], place: Place, context: Context) -> Evidence:
    seen = entry.get("seen")
    return Evidence(
        context.resolve_reason(entry.get("unknown"), place),
        context.resolve_reason(entry.get("inferred"), place),
        entry.get("outside_data", False),
        seen and Seen(seen["records"], tuple(seen.get("codes", ()))),
    )


def parse_condition(
    entry: Mapping[str, Any], place: Place, names: KnownNames, context: Context
) -> Condition:
    """Reads `has`, `lacks` and `when`. Raises `MayLackError` if they need a missing name."""
    tests = []
    for index, name in enumerate(entry.get("has", ())):
        if slot := context.find_slot(names.slots, name, place / "has" / index, names.template):
            tests.append(AttributeTest(slot.name))
    for index, name in enumerate(entry.get("lacks", ())):
        here = place / "lacks" / index
        with suppress(MayLackError):
            if slot := context.find_slot(names.slots, name, here, names.template):
                tests.append(AttributeTest(slot.name, present=False))
    for name, wanted in entry.get("when", {}).items():
        here = place / "when" / name
        values = tuple(wanted) if isinstance(wanted, list) else (wanted,)
        if name.startswith(_UNDERLYING) and not isinstance(wanted, dict):
            tests.append(AttributeTest(name.removeprefix(_UNDERLYING), values, of_underlying=True))
        elif slot := context.find_readable(names.slots, name, here, names.template):
            if isinstance(wanted, dict):
                tests.append(_in_code_set(slot, wanted["in"], here, context))
            else:
                _check_values(slot, values, here, context)
                tests.append(AttributeTest(slot.name, values))
    return tuple(tests)


def _in_code_set(slot: Slot, name: str, place: Place, context: Context) -> AttributeTest:
    code_set = context.code_sets.get(name)
    if code_set is None:
        context.skip_if_may_lack(name)
        context.report(place, f"There is no code set {show(name)}.")
    return AttributeTest(slot.name, code_set.enum if code_set else (), name)


def _check_values(slot: Slot, values: tuple[Any, ...], place: Place, context: Context) -> None:
    """Reports misspelt values. A list may keep a value for another release of the templates."""
    impossible = [value for value in values if not any(permits(node, value) for node in slot.nodes)]
    unexpected = [value for value in impossible if value not in context.may_lack]
    advice = "".join(
        did_you_mean(value, [*map(str, slot.values or ())], 0.7) for value in unexpected
    )
    if advice or (unexpected and len(impossible) == len(values)):
        context.report(
            place, f"{slot.name} is never {list_values(unexpected)}.{advice} {IF_LACKING}"
        )
    elif len(impossible) == len(values):
        raise MayLackError


def parse_cases(
    entry: Located, names: KnownNames, context: Context, default_key: str
) -> tuple[Case, ...]:
    """Reads one case or a list of them. A plain string stands for `{ default_key = string }`."""
    value, place = entry
    listed = value if isinstance(value, list) else [value]
    cases = []
    for index, item in enumerate(listed):
        with suppress(MayLackError):
            here = place / index if listed is value else place
            case = {default_key: item} if isinstance(item, str) else item
            cases.append(_parse_case(case, here, names, context))
    return tuple(cases)


def _parse_case(
    entry: Mapping[str, Any], place: Place, names: KnownNames, context: Context
) -> Case:
    condition, source = parse_condition(entry, place, names, context), None
    if "from" in entry:
        source = context.find_readable(names.slots, entry["from"], place, names.template)
    return Case(
        place,
        condition,
        tuple(_parse_text(entry.get("value", ""), place, names, context)),
        source.name if source else None,
        _evidence(entry, place, context),
    )


def _parse_text(
    text: str, place: Place, names: KnownNames, context: Context
) -> Iterable[str | Reference]:
    for match in TEXT_PIECE.finditer(text):
        name, table = match.groups()
        if name:
            reference = _reference(name, table, place, names, context)
            if reference and (not table or context.find_table(table, place)):
                yield reference
        elif match[0] in ("{", "}"):
            context.report(place, f"{show(text)} has a stray {match[0]}; double it to keep it.")
        else:
            yield match[0][0] if match[0] in ("{{", "}}") else match[0]


def _reference(
    name: str, table: str | None, place: Place, names: KnownNames, context: Context
) -> Reference | None:
    if name.startswith(_UNDERLYING):
        return Reference(name.removeprefix(_UNDERLYING), table, "underlying")
    if name in names.values:
        return Reference(name, table, "value")
    if names.slots.matches(name):
        slot = context.find_readable(names.slots, name, place, names.template)
        return Reference(slot.name, table) if slot else None
    context.skip_if_may_lack(name)
    known = [slot.name for slot in names.slots]
    advice = did_you_mean(name, [*known, *names.values]) or f" {IF_LACKING}"
    context.report(place, f"No attribute or field is named {show(name)}.{advice}")
    return None

"""Proves the way from request attributes to record attributes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from operator import or_

from ..._wording import show
from ..problems import Gap, Place, Problems
from .advice import UNKNOWN, UNKNOWN_CASE
from .context import Context, LackingError
from .domains import Domain, some
from .files import RuleText, Stated
from .model import Assignment, Case, Rule
from .outcomes import assignment, outcome, uncovered
from .parsing import Names, parse_cases
from .shapes import scopes
from .slots import Slot, Slots, spelt
from .versions import Record


@dataclass(frozen=True)
class Mapped:
    """One attribute of the record."""

    assignment: Assignment
    domain: Domain
    cases: tuple[Case, ...] = ()
    """With those that never hold. None at all where the rule has a fault here."""
    absent_when: str = ""


def map_attributes(
    text: RuleText, request: Slots, record: Record, context: Context
) -> dict[str, Mapped]:
    entries = _by_slot_name(text.section("attributes").items(), record.slots, context)
    unfilled_entries = [(entry.value, entry) for entry in text.items("unfilled")]
    unfilled = _by_slot_name(unfilled_entries, record.slots, context)
    mapped, at_first = {}, context.problems.count
    for slot in record.slots:
        before = context.problems.count
        cases: tuple[Case, ...] = ()
        if entry := entries.get(slot.name):
            cases = parse_cases(entry, Names(request, "request"), context, bare="from")
            if any(test.of_underlying for case in cases for test in case.condition):
                context.fault(entry.place, "Only a derived field can test the underlying.")
        elif slot.name in unfilled:
            pass
        elif source := namesake(slot, record.slots, request):
            # It is carried over unread, so it may be anything.
            cases = (Case(text.place / "attributes", (), copy=source.name),)
        elif slot.name in record.newest:
            _report_no_source(slot, text, record, context)
        mapped[slot.name] = _mapped(slot.name, cases, request, context)
        if context.problems.count > before:
            mapped[slot.name] = Mapped(mapped[slot.name].assignment, Domain.of(slot))
    assignments = [each.assignment for each in mapped.values()]
    if context.problems.count == at_first:  # a fault above leaves its attribute unused too
        _check_all_used(text, request, assignments, context)
    if text.format > 1:
        _check_all_values_named(request, assignments, text.place / "attributes", context)
    return mapped


def _by_slot_name(
    entries: Iterable[tuple[str, Stated]], slots: Slots, context: Context
) -> dict[str, Stated]:
    """Entries under the record's own names for their attributes."""
    by_name = {}
    for name, entry in entries:
        with suppress(LackingError):
            if slot := context.slot(slots, name, entry.place, "record"):
                by_name[slot.name] = entry
    return by_name


def namesake(slot: Slot, among: Slots, others: Slots) -> Slot | None:
    """The other template's attribute of this key; of several, the one in the same objects."""
    *above, key = slot.path
    found = others.get(".".join(slot.path)) if slot.name != key else None
    found = found or (others.get(key) if among.get(key) else None)
    while not found and above:
        found = others.get(".".join((*above, key)))
        if found or others.matches(".".join(above)):
            break
        above.pop()
    return found if found and found.kind == slot.kind else None


def _report_no_source(slot: Slot, text: RuleText, record: Record, context: Context) -> None:
    is_optional = not record.newest[slot.name].always
    context.fault(
        text.place / "attributes",
        f"The record's {slot.name} has no source. Map it under [attributes]"
        f"{', name it in `unfilled` if no request gives it,' if is_optional else ''} or declare it "
        f"unknown: {show(slot.name)} = {UNKNOWN_CASE}",
        Gap("attribute", slot.name),
    )


def _mapped(name: str, cases: tuple[Case, ...], request: Slots, context: Context) -> Mapped:
    outcomes = [
        (scope, outcome(cases, scope, context)) for scope in scopes(request, _read(cases, request))
    ]
    domain = reduce(or_, (each for _, each in outcomes), Domain())
    gap = next((uncovered(cases, scope) for scope, each in outcomes if each.may_be_absent), "")
    return Mapped(assignment(name, cases, domain, context), domain, cases, gap)


def combinations(rule: Rule, *names: str) -> Iterator[list[Domain]]:
    """What requests give these attributes of the record together, before normalisation."""
    context = Context("", Problems(), {}, frozenset(), {}, dict(rule.tables))
    cases = {each.name: each.cases for each in rule.attributes}
    read = [slot for name in names for slot in _read(cases[name], rule.request)]
    for scope in scopes(rule.request, read):
        yield [outcome(cases[name], scope, context) for name in names]


def _read(cases: Iterable[Case], request: Slots) -> Iterator[Slot]:
    for case in cases:
        names = [test.name for test in case.condition if not test.of_underlying]
        names += [each.name for each in case.references if each.kind == "attribute"]
        if case.copy:
            names.append(case.copy)
        yield from (request[name] for name in names)


def _check_all_used(
    text: RuleText, request: Slots, assignments: list[Assignment], context: Context
) -> None:
    """An attribute that tells requests apart may not vanish without the rule saying so."""
    used = [slot for each in assignments for slot in _read(each.cases, request)]
    for name, place in text.items("drop"):
        with suppress(LackingError):
            if dropped := context.slot(request, name, place, "request"):
                used.append(dropped)
    covered = {(leaf.path, leaf.kind == "value") for slot in used for leaf in slot.leaves}
    for slot in (*request, *_choices_above(used, request)):
        is_used = all((leaf.path, leaf.kind == "value") in covered for leaf in slot.leaves)
        if not is_used and not _says_nothing(slot, used, text.format):
            values = f", which may be {show(slot.values)}," if slot.values else ""
            context.fault(
                text.place / "attributes",
                f"The request's {slot.name}{values} is not used. Map it, or name it in `drop`.",
            )


def _says_nothing(slot: Slot, used: list[Slot], rule_format: int) -> bool:
    """It has one value, and it is always there or stands beside an attribute that is used."""
    if len(slot.values or ()) != 1:
        return False
    if rule_format == 1 or slot.always:
        return True
    holders = {leaf.parent for each in used for leaf in each.leaves}
    return all(
        leaf.path[-1] in leaf.parent.required and not holders.isdisjoint(leaf.parent.walk())
        for leaf in slot.leaves
    )


def _choices_above(used: list[Slot], request: Slots) -> Iterator[Slot]:
    """An attribute that is read from under whichever key leaves that key to be accounted for."""
    for path in {slot.general_path for slot in used}:
        for end in range(1, len(path)):
            if path[end - 1] is None:
                yield from request.matches(spelt(path[:end]))


def _check_all_values_named(
    request: Slots, assignments: list[Assignment], place: Place, context: Context
) -> None:
    """Where cases only test an attribute, a new value of it must not fall through them all."""
    named: dict[str, set[object]] = defaultdict(set)
    first_tester: dict[str, str] = {}
    exempt: set[str | None] = set()  # copied, or tested by cases that leave nothing out
    for target in assignments:
        for case in target.cases:
            exempt.add(case.copy)
            for test in case.condition:
                first_tester.setdefault(test.name, target.name)
                if test.values:
                    named[test.name].update(test.values)
                if not target.may_be_absent:
                    exempt.add(test.name)
    for name in named.keys() - exempt:
        if left := [value for value in request[name].values or () if value not in named[name]]:
            context.fault(
                place,
                f"{name} may be {some(left)}, which no case names. Add a case for it to the "
                f"attribute that it gives: {{ when.{show(name)} = {show(left[0])}, "
                f"{UNKNOWN} }}",
                Gap("attribute", first_tester[name], tuple(map(str, left)), name),
            )

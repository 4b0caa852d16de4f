"""Works out how each record attribute comes from the request, and proves that none is lost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from operator import or_

from ..._wording import show
from ..problems import Gap, Place, Problems
from .advice import UNKNOWN, UNKNOWN_CASE
from .context import Context, MayLackError
from .domains import Domain, list_values
from .files import Located, RuleText
from .model import Assignment, Case, Rule
from .outcomes import describe_uncovered, evaluate_cases, make_assignment
from .parsing import KnownNames, parse_cases
from .record_versions import RecordVersions
from .shapes import possible_scopes
from .slots import Slot, Slots, dotted_name


@dataclass(frozen=True)
class MappedAttribute:
    """One attribute of the record, with its cases and the values that they can give."""

    assignment: Assignment
    domain: Domain
    cases: tuple[Case, ...] = ()
    """All its cases, even those that never hold. It is empty if the rule has a fault here."""
    absent_when: str = ""
    """For messages, a clause that describes the requests that give it no value."""


def map_attributes(
    text: RuleText, request: Slots, record: RecordVersions, context: Context
) -> dict[str, MappedAttribute]:
    entries = _by_slot_name(text.section("attributes").items(), record.slots, context)
    unfilled_entries = [(entry.value, entry) for entry in text.items("unfilled")]
    unfilled = _by_slot_name(unfilled_entries, record.slots, context)
    mapped, faults_at_start = {}, context.problems.count
    for slot in record.slots:
        faults_before = context.problems.count
        cases: tuple[Case, ...] = ()
        if entry := entries.get(slot.name):
            cases = parse_cases(entry, KnownNames(request, "request"), context, default_key="from")
            if any(test.of_underlying for case in cases for test in case.condition):
                context.report(entry.place, "Only a derived field can test the underlying.")
        elif slot.name in unfilled:
            pass
        elif source := corresponding_slot(slot, record.slots, request):
            # The value is copied without being read, so it may have any type.
            cases = (Case(text.place / "attributes", (), copy=source.name),)
        elif slot.name in record.newest:
            _report_no_source(slot, text, record, context)
        mapped[slot.name] = _map_attribute(slot.name, cases, request, context)
        if context.problems.count > faults_before:
            mapped[slot.name] = MappedAttribute(mapped[slot.name].assignment, Domain.of(slot))
    assignments = [attribute.assignment for attribute in mapped.values()]
    if context.problems.count == faults_at_start:  # a fault above leaves its attribute unused too
        _check_all_used(text, request, assignments, context)
    if text.format > 1:
        _check_all_values_named(request, assignments, text.place / "attributes", context)
    return mapped


def _by_slot_name(
    entries: Iterable[tuple[str, Located]], slots: Slots, context: Context
) -> dict[str, Located]:
    """Keys the entries by slot name, since a rule may write a longer name for the same slot."""
    by_name = {}
    for name, entry in entries:
        with suppress(MayLackError):
            if slot := context.find_slot(slots, name, entry.place, "record"):
                by_name[slot.name] = entry
    return by_name


def corresponding_slot(slot: Slot, source_slots: Slots, target_slots: Slots) -> Slot | None:
    """Finds the target's slot with the same key. Of several, it picks that in the same objects."""
    *above, key = slot.path
    match = target_slots.get(".".join(slot.path)) if slot.name != key else None
    match = match or (target_slots.get(key) if source_slots.get(key) else None)
    while not match and above:
        match = target_slots.get(".".join((*above, key)))
        if match or target_slots.matches(".".join(above)):
            break
        above.pop()
    return match if match and match.kind == slot.kind else None


def _report_no_source(slot: Slot, text: RuleText, record: RecordVersions, context: Context) -> None:
    is_optional = not record.newest[slot.name].is_required
    context.report(
        text.place / "attributes",
        f"The record's {slot.name} has no source. Map it under [attributes]"
        f"{', name it in `unfilled` if no request gives it,' if is_optional else ''} or declare it "
        f"unknown: {show(slot.name)} = {UNKNOWN_CASE}",
        Gap("attribute", slot.name),
    )


def _map_attribute(
    name: str, cases: tuple[Case, ...], request: Slots, context: Context
) -> MappedAttribute:
    outcomes = [
        (scope, evaluate_cases(cases, scope, context))
        for scope in possible_scopes(request, _slots_read(cases, request))
    ]
    domain = reduce(or_, (result for _, result in outcomes), Domain())
    absent_when = next(
        (describe_uncovered(cases, scope) for scope, result in outcomes if result.may_be_absent), ""
    )
    assignment = make_assignment(name, cases, domain, context)
    return MappedAttribute(assignment, domain, cases, absent_when)


def combinations(rule: Rule, *names: str) -> Iterator[list[Domain]]:
    """Yields the domains that requests give these record attributes jointly, before any step."""
    context = Context("", Problems(), {}, frozenset(), {}, dict(rule.tables))
    cases = {attribute.name: attribute.cases for attribute in rule.attributes}
    read = [slot for name in names for slot in _slots_read(cases[name], rule.request)]
    for scope in possible_scopes(rule.request, read):
        yield [evaluate_cases(cases[name], scope, context) for name in names]


def _slots_read(cases: Iterable[Case], request: Slots) -> Iterator[Slot]:
    for case in cases:
        names = [test.name for test in case.condition if not test.of_underlying]
        names += [reference.name for reference in case.references if reference.kind == "attribute"]
        if case.copy:
            names.append(case.copy)
        yield from (request[name] for name in names)


def _check_all_used(
    text: RuleText, request: Slots, assignments: list[Assignment], context: Context
) -> None:
    """Reports unused request attributes: only `drop` may discard what tells requests apart."""
    used = [slot for target in assignments for slot in _slots_read(target.cases, request)]
    for name, place in text.items("drop"):
        with suppress(MayLackError):
            if dropped := context.find_slot(request, name, place, "request"):
                used.append(dropped)
    covered = {(leaf.path, leaf.kind == "value") for slot in used for leaf in slot.leaves}
    for slot in (*request, *_choices_above(used, request)):
        is_used = all((leaf.path, leaf.kind == "value") in covered for leaf in slot.leaves)
        if not is_used and not _is_redundant(slot, used, text.format):
            values = f", which may be {show(slot.values)}," if slot.values else ""
            context.report(
                text.place / "attributes",
                f"The request's {slot.name}{values} is not used. Map it, or name it in `drop`.",
            )


def _is_redundant(slot: Slot, used: list[Slot], rule_format: int) -> bool:
    """Whether a slot has one possible value, and is always present or comes with a used slot."""
    if len(slot.values or ()) != 1:
        return False
    if rule_format == 1 or slot.is_required:
        return True
    parents = {leaf.parent for used_slot in used for leaf in used_slot.leaves}
    return all(
        leaf.path[-1] in leaf.parent.required and not parents.isdisjoint(leaf.parent.walk())
        for leaf in slot.leaves
    )


def _choices_above(used: list[Slot], request: Slots) -> Iterator[Slot]:
    """Yields the chosen keys above the used slots, since the rule must account for those too."""
    for path in {slot.general_path for slot in used}:
        for end in range(1, len(path)):
            if path[end - 1] is None:
                yield from request.matches(dotted_name(path[:end]))


def _check_all_values_named(
    request: Slots, assignments: list[Assignment], place: Place, context: Context
) -> None:
    """Reports values that no case names, so that a new one cannot fall through all the cases.

    This applies to the attributes that cases only test.
    """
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
        if unnamed := [value for value in request[name].values or () if value not in named[name]]:
            context.report(
                place,
                f"{name} may be {list_values(unnamed)}, which no case names. Add a case for it to "
                f"the attribute that it gives: {{ when.{show(name)} = {show(unnamed[0])}, "
                f"{UNKNOWN} }}",
                Gap("attribute", first_tester[name], tuple(map(str, unnamed)), name),
            )

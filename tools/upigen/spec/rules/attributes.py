"""Proves the way from request attributes to record attributes."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..._wording import show
from .domains import Domain, forbidden
from .expressions import Context, outcome, parse_cases, uncovered
from .files import RuleText
from .model import Assignment, Case, Check
from .slots import Slot, Slots


@dataclass(frozen=True)
class Mapped:
    assignments: tuple[Assignment, ...]
    domains: dict[str, Domain]
    checks: tuple[Check, ...]
    """Patterns of the record that the request does not already ensure."""


def map_attributes(text: RuleText, request: Slots, record: Slots, context: Context) -> Mapped:
    stated = {
        slot.name: each
        for name, each in text.section("attributes").items()
        if (slot := context.slot(record, name, each.place, "record"))
    }
    scope = {slot.name: Domain.of(slot) for slot in request}
    assignments, domains = [], {}
    checks: list[Check] = []
    for slot in record:
        before = context.problems.count
        if any(node.is_object or node.items for node in slot.nodes):
            message = (
                f"The record's {slot.name} is an array or an empty object; rules fill scalars."
            )
            context.fault(text.place / "attributes", message)
        if slot.name in stated:
            cases = parse_cases(stated[slot.name], request, "request", context, bare="from")
        elif source := request.get(slot.name):
            cases = (Case(text.place / "attributes", (), copy=source.name),)
        else:
            context.fault(text.place / "attributes", f"The record's {slot.name} has no source.")
            cases = ()
        domain = domains[slot.name] = outcome(cases, scope, context)
        live = context.only_live(cases)
        assignments.append(Assignment(slot.name, live, domain.may_be_unknown, domain.may_be_absent))
        if context.problems.count > before:
            domains[slot.name] = Domain.of(slot)
            continue
        if slot.always and domain.may_be_absent:
            message = f"The record requires {slot.name}, but it has no value"
            context.fault(cases[0].place, f"{message}{uncovered(cases, scope)}.")
        checks += _fit(domain, slot, cases[0], context)
    _check_all_used(text, request, assignments, context)
    return Mapped(tuple(assignments), domains, tuple(checks))


def _fit(domain: Domain, slot: Slot, case: Case, context: Context) -> Iterator[Check]:
    if not forbidden(domain, slot):
        return
    if values := forbidden(domain, slot, ignore_pattern=len(slot.nodes) == 1):
        message = f"{slot.name} may be {values}, which {slot.nodes[0].place} forbids in the record."
        context.fault(case.place, message)
    else:
        yield Check("pattern", (slot.name,), pattern=slot.nodes[0].limits["pattern"])


def _check_all_used(
    text: RuleText, request: Slots, assignments: list[Assignment], context: Context
) -> None:
    """An attribute that tells requests apart may not vanish without the rule saying so."""
    used = {
        slot.name
        for name, place in text.items("drop")
        if (slot := context.slot(request, name, place, "request"))
    }
    for case in (case for assignment in assignments for case in assignment.cases):
        used |= {test.name for test in case.condition} | {case.copy or ""}
        used |= {reference.name for reference in case.references}
    for slot in request:
        if slot.name not in used and len(slot.values or ()) != 1:
            values = f", which may be {show(slot.values)}," if slot.values else ""
            context.fault(
                text.place / "attributes",
                f"The request's {slot.name}{values} is not used. Map it, or name it in `drop`.",
            )

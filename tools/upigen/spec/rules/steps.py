"""Proves a rule's checks and normalisation steps."""

from collections.abc import Iterator
from typing import Any

from ...runtime import DAYS_PER_UNIT, LARGER_UNITS
from ..problems import Place
from ..scalars import permits
from .domains import Domain, Scope, forbidden, some, where
from .expressions import Context, parse_condition, translated
from .files import RuleText
from .model import Check, Step
from .slots import Slots

# A conversion moves a term towards 0, so it is there that a limit would show.
_SMALL_TERMS = range(-12, 13)


def parse_checks(text: RuleText, record: Slots, context: Context) -> Iterator[Check]:
    for stated, place in text.items("validate"):
        slot = record.get(stated["of"][0])
        if stated["check"] == "upi" and slot and not Domain.of(slot).is_text:
            context.fault(place, f"{slot.name} is not text, so it cannot be a UPI.")
        yield Check(
            stated["check"],
            _names(stated["of"], place / "of", record, context),
            parse_condition(stated.get("unless", {}), place / "unless", record, "record", context),
        )


def parse_steps(text: RuleText, record: Slots, scope: Scope, context: Context) -> Iterator[Step]:
    for stated, place in text.items("normalise"):
        before = context.problems.count
        step = _parse_step(stated, place, record, context)
        if context.problems.count > before:
            continue
        for name in (*step.first, *step.second, *(test.name for test in step.condition)):
            if scope[name].may_be_unknown:
                context.fault(place, f"{name} may be unknown, so a step cannot use it.")
        if (narrowed := where(scope, step.condition)) is None:
            context.fault(place, "This step's condition never holds.")
        elif step.kind == "term":
            _prove_term(step, place, record, narrowed, context)
        else:
            _prove_order(step, place, record, narrowed, context)
        yield step


def _parse_step(stated: dict[str, Any], place: Place, record: Slots, context: Context) -> Step:
    condition = parse_condition(stated, place, record, "record", context)
    if stated["step"] == "term":
        return Step(
            "term", condition, _names([stated["value"], stated["unit"]], place, record, context)
        )
    if len(stated["first"]) != len(stated["second"]):
        context.fault(place, "`first` and `second` must name as many attributes as each other.")
    if set(stated["first"]) & set(stated["second"]):
        context.fault(place, "No attribute can be in both `first` and `second`.")
    exchange = tuple(
        (slot.name, table)
        for name, table in stated.get("exchange", {}).items()
        if (slot := context.slot(record, name, place / "exchange", "record"))
        and context.table(table, place / "exchange" / name)
    )
    first, second = (
        _names(stated[key], place / key, record, context) for key in ("first", "second")
    )
    return Step(stated["step"], condition, first, second, exchange)


def _names(names: list[str], place: Place, record: Slots, context: Context) -> tuple[str, ...]:
    return tuple(
        slot.name for name in names if (slot := context.slot(record, name, place, "record"))
    )


def _prove_term(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    value, unit = step.first
    _prove_term_types(value, unit, place, record, scope, context)
    larger = tuple(LARGER_UNITS[each][1] for each in LARGER_UNITS if each in scope[unit].values)
    if values := forbidden(Domain(larger), record[unit]):
        context.fault(place, f"{unit} may become {values}, which the record forbids.")
    smaller = tuple(
        number
        for node in record[value].nodes
        for factor, _ in LARGER_UNITS.values()
        for number in _SMALL_TERMS
        if permits(node, number * factor)
    )
    if values := forbidden(Domain(smaller), record[value]):
        context.fault(place, f"{value} may become {values}, which the record forbids.")


def _prove_term_types(
    value: str, unit: str, place: Place, record: Slots, scope: Scope, context: Context
) -> None:
    if any(node.types != ("integer",) for node in record[value].nodes):
        context.fault(place, f"{value} is not an integer, so it cannot be a term's value.")
    strange = [each for each in scope[unit].values if each not in DAYS_PER_UNIT]
    if strange or scope[unit].open:
        context.fault(
            place,
            f"{unit} may be {some(strange) if strange else 'any text'}; "
            f"a term's unit is {some(DAYS_PER_UNIT)}.",
        )


def _prove_order(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    for group in (step.first, step.second):
        if not scope[group[0]].is_text:
            context.fault(place, f"{group[0]} is not text, so it cannot be put in order.")
        if step.kind == "order_legs":
            _prove_term_types(group[1], group[2], place, record, scope, context)
    for index, pair in enumerate(zip(step.first, step.second, strict=True)):
        for source, target in (pair, pair[::-1]):
            _prove_move(scope[source], source, target, place, record, context)
            # `order` leaves the groups alone when one of its keys is absent.
            is_key = index == 0 and step.kind == "order"
            if scope[source].may_be_absent and record[target].always and not is_key:
                context.fault(place, f"{source} may be absent, but the record requires {target}.")
    for name, table in step.exchange:
        results = translated(scope[name], name, context.tables[table], context)
        if results.may_be_unknown:
            context.fault(place, f"The table {table} must give a value for every {name}.")
        _prove_move(results, f"The table {table}", name, place, record, context)


def _prove_move(
    domain: Domain, source: str, target: str, place: Place, record: Slots, context: Context
) -> None:
    if values := forbidden(domain, record[target]):
        context.fault(place, f"{source} may give {target} {values}, which the record forbids.")

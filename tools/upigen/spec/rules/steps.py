"""Proves a rule's checks and normalisation steps."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..._wording import show
from ...runtime import DAYS_PER_UNIT, LARGER_UNITS, ZERO_UNIT
from ..problems import Place
from ..scalars import permits
from .context import Context, LackingError
from .domains import Domain, Scope, forbidden, some, where
from .files import RuleText
from .model import Check, Condition, Grade, Step
from .outcomes import translated
from .parsing import Names, parse_condition
from .slots import Slots

# A conversion moves a term towards 0, so it is there that a limit would show.
_SMALL_TERMS = range(-12, 13)


def parse_checks(text: RuleText, record: Slots, context: Context) -> Iterator[Check]:
    for stated, place in text.items("validate"):
        with suppress(LackingError):
            names, kind = _names(stated["of"], place / "of", record, context), stated["check"]
            if kind != "distinct" and names and not Domain.of(record[names[0]]).is_text:
                context.fault(place, f"{names[0]} is not text, so it cannot have this check.")
            unless: Condition = ()
            with suppress(LackingError):  # then nothing is exempt
                unless = _condition(stated.get("unless", {}), place / "unless", record, context)
            reason = context.reason(stated.get("reason"), place)
            yield Check(kind, names, unless, (stated["prefix"], reason) if reason else ())


def parse_steps(text: RuleText, record: Slots, scope: Scope, context: Context) -> Iterator[Step]:
    for stated, place in text.items("normalise"):
        before = context.problems.count
        try:
            step = _parse_step(stated, place, record, context)
        except LackingError:
            continue
        if context.problems.count > before:
            continue
        if (narrowed := where(scope, step.condition)) is None:
            context.fault(place, "This step's condition never holds.")
            continue
        for name in (*step.first, *step.second, *dict(step.exchange)):
            if narrowed[name].may_be_unknown and step.kind != "empty":
                context.fault(
                    place,
                    f"{name} may be unknown, so a step cannot use it. Give the step a `when` "
                    "with the values that it is for.",
                )
        if step.kind == "term":
            _prove_term(step, place, record, narrowed, context)
        elif step.kind == "spelling":
            for _, table in step.exchange:
                context.reached[table] = set(context.tables[table].entries)
        elif step.kind != "empty":
            _prove_order(step, place, record, narrowed, context)
        yield step


def _condition(stated: dict[str, Any], place: Place, record: Slots, context: Context) -> Condition:
    condition = parse_condition(stated, place, Names(record, "record"), context)
    if any(test.of_underlying or record[test.name].kind != "value" for test in condition):
        context.fault(place, "A check or a step can test only the record's own attributes.")
        return ()
    return condition


def _parse_step(stated: dict[str, Any], place: Place, record: Slots, context: Context) -> Step:
    condition = _condition(stated, place, record, context)
    if stated["step"] == "term":
        first = _names([stated["value"], stated["unit"]], place, record, context)
    else:
        key = "of" if "of" in stated else "first"
        first = _names(stated.get(key, []), place / key, record, context)
    second = _names(stated.get("second", []), place / "second", record, context)
    if len(stated.get("first", ())) != len(stated.get("second", ())):
        context.fault(place, "`first` and `second` must name as many attributes as each other.")
    if set(first) & set(second):
        context.fault(place, "No attribute can be in both `first` and `second`.")
    if stated.get("by", 0) > len(first):
        context.fault(place, "`by` counts more attributes than `first` names.")
    exchange = tuple(
        (slot.name, table)
        for name, table in stated.get("exchange", {}).items()
        if (slot := context.slot(record, name, place / "exchange", "record"))
        and context.table(table, place / "exchange" / name)
    )
    inferred, unknown, refuse = (
        context.reason(stated.get(key), place) for key in ("inferred", "unknown", "refuse")
    )
    by, either_case = stated.get("by", 1), stated.get("either_case", False)
    return Step(
        stated["step"],
        condition,
        first,
        second,
        exchange,
        by,
        either_case,
        inferred,
        unknown,
        refuse,
        stated.get("keep_zero", False),
    )


def _names(names: list[str], place: Place, record: Slots, context: Context) -> tuple[str, ...]:
    slots = (context.readable(context.slot(record, name, place, "record"), place) for name in names)
    return tuple(slot.name for slot in slots if slot)


def _prove_term(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    value, unit = step.first
    _prove_term_types(value, unit, place, record, scope, context)
    units = [LARGER_UNITS[each][1] for each in LARGER_UNITS if each in scope[unit].values]
    if any(permits(node, 0) for node in record[value].nodes):
        units.append(ZERO_UNIT)
    if values := forbidden(Domain(tuple(units)), record[unit].nodes):
        context.fault(place, f"{unit} may become {values}, which the record forbids.")
    smaller = tuple(
        number
        for node in record[value].nodes
        for factor, _ in LARGER_UNITS.values()
        for number in _SMALL_TERMS
        if permits(node, number * factor)
    )
    if values := forbidden(Domain(smaller), record[value].nodes):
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
            f"a term's unit is {some(DAYS_PER_UNIT)}. To leave other terms as they are, give the "
            f"step when.{show(unit)} = {show(list(DAYS_PER_UNIT))}",
        )


def _prove_order(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    for group in (step.first, step.second):
        for name in group[: step.by]:
            if not scope[name].is_text:
                context.fault(place, f"{name} is not text, so it cannot be put in order.")
        if step.kind == "order_legs":
            _prove_term_types(group[1], group[2], place, record, scope, context)
    for index, pair in enumerate(zip(step.first, step.second, strict=True)):
        for source, target in (pair, pair[::-1]):
            _prove_move(scope[source], source, target, place, record, context)
            # `order` leaves the groups alone when one of its keys is absent.
            is_key = index == 0 and step.kind == "order" and not step.unknown
            if scope[source].may_be_absent and record[target].always and not is_key:
                context.fault(place, f"{source} may be absent, but the record requires {target}.")
    for name, table in step.exchange:
        results = translated(
            scope[name], name, context.tables[table], context, may_be_unknown=False
        )
        if not results.grades <= {Grade.ESTABLISHED}:
            context.fault(place, f"The table {table} must give a plain value for every {name}.")
        _prove_move(results, f"The table {table}", name, place, record, context)


def _prove_move(
    domain: Domain, source: str, target: str, place: Place, record: Slots, context: Context
) -> None:
    if values := forbidden(domain, record[target].nodes):
        context.fault(place, f"{source} may give {target} {values}, which the record forbids.")

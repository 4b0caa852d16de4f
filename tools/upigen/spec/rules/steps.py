"""Proves a rule's checks and normalisation steps."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..._wording import show
from ...runtime import DAYS_PER_UNIT, LARGER_UNITS, ZERO_UNIT
from ..problems import Place
from ..scalars import permits
from .context import Context, MayLackError
from .domains import Domain, Scope, describe_forbidden, list_values, narrow_to
from .files import RuleText
from .model import Check, Condition, Grade, Step
from .outcomes import apply_table
from .parsing import KnownNames, parse_condition
from .slots import Slots

# A conversion moves a term towards 0, so only values near 0 can break a limit.
_SMALL_TERMS = range(-12, 13)


def parse_checks(text: RuleText, record: Slots, context: Context) -> Iterator[Check]:
    for entry, place in text.items("validate"):
        with suppress(MayLackError):
            names, kind = _slot_names(entry["of"], place / "of", record, context), entry["check"]
            if kind != "distinct" and names and not Domain.of(record[names[0]]).is_text:
                context.report(place, f"{names[0]} is not text, so it cannot have this check.")
            unless: Condition = ()
            with suppress(MayLackError):  # without the condition, nothing is exempt
                unless = _condition(entry.get("unless", {}), place / "unless", record, context)
            reason = context.resolve_reason(entry.get("reason"), place)
            yield Check(kind, names, unless, (entry["prefix"], reason) if reason else ())


def parse_steps(text: RuleText, record: Slots, scope: Scope, context: Context) -> Iterator[Step]:
    for entry, place in text.items("normalise"):
        faults_before = context.problems.count
        try:
            step = _parse_step(entry, place, record, context)
        except MayLackError:
            continue
        if context.problems.count > faults_before:
            continue
        if (narrowed := narrow_to(scope, step.condition)) is None:
            context.report(place, "This step's condition never holds.")
            continue
        for name in (*step.first, *step.second, *dict(step.exchange)):
            if narrowed[name].may_be_unknown and step.kind != "empty":
                context.report(
                    place,
                    f"{name} may be unknown, so a step cannot use it. Give the step a `when` "
                    "with the values that it is for.",
                )
        if step.kind == "term":
            _prove_term(step, place, record, narrowed, context)
        elif step.kind == "spelling":
            for _, table in step.exchange:
                context.used_keys[table] = set(context.tables[table].entries)
        elif step.kind != "empty":
            _prove_order(step, place, record, narrowed, context)
        yield step


def _condition(entry: dict[str, Any], place: Place, record: Slots, context: Context) -> Condition:
    condition = parse_condition(entry, place, KnownNames(record, "record"), context)
    if any(test.of_underlying or record[test.name].kind != "value" for test in condition):
        context.report(place, "A check or a step can test only the record's own attributes.")
        return ()
    return condition


def _parse_step(entry: dict[str, Any], place: Place, record: Slots, context: Context) -> Step:
    condition = _condition(entry, place, record, context)
    if entry["step"] == "term":
        first = _slot_names([entry["value"], entry["unit"]], place, record, context)
    else:
        key = "of" if "of" in entry else "first"
        first = _slot_names(entry.get(key, []), place / key, record, context)
    second = _slot_names(entry.get("second", []), place / "second", record, context)
    if len(entry.get("first", ())) != len(entry.get("second", ())):
        context.report(place, "`first` and `second` must name as many attributes as each other.")
    if set(first) & set(second):
        context.report(place, "No attribute can be in both `first` and `second`.")
    if entry.get("by", 0) > len(first):
        context.report(place, "`by` counts more attributes than `first` names.")
    exchange = tuple(
        (slot.name, table)
        for name, table in entry.get("exchange", {}).items()
        if (slot := context.find_slot(record, name, place / "exchange", "record"))
        and context.find_table(table, place / "exchange" / name)
    )
    inferred, unknown, refuse = (
        context.resolve_reason(entry.get(key), place) for key in ("inferred", "unknown", "refuse")
    )
    by, either_case = entry.get("by", 1), entry.get("either_case", False)
    return Step(
        entry["step"],
        condition,
        first,
        second,
        exchange,
        by,
        either_case,
        inferred,
        unknown,
        refuse,
        entry.get("keep_zero", False),
    )


def _slot_names(names: list[str], place: Place, record: Slots, context: Context) -> tuple[str, ...]:
    slots = (context.find_readable(record, name, place, "record") for name in names)
    return tuple(slot.name for slot in slots if slot)


def _prove_term(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    """Checks that the record permits every value and unit that a term can be converted to."""
    value, unit = step.first
    _prove_term_types(value, unit, place, record, scope, context)
    units = [LARGER_UNITS[small][1] for small in LARGER_UNITS if small in scope[unit].values]
    if any(permits(node, 0) for node in record[value].nodes):
        units.append(ZERO_UNIT)
    if values := describe_forbidden(Domain(tuple(units)), record[unit].nodes):
        context.report(place, f"{unit} may become {values}, which the record forbids.")
    smaller = tuple(
        number
        for node in record[value].nodes
        for factor, _ in LARGER_UNITS.values()
        for number in _SMALL_TERMS
        if permits(node, number * factor)
    )
    if values := describe_forbidden(Domain(smaller), record[value].nodes):
        context.report(place, f"{value} may become {values}, which the record forbids.")


def _prove_term_types(
    value: str, unit: str, place: Place, record: Slots, scope: Scope, context: Context
) -> None:
    if any(node.types != ("integer",) for node in record[value].nodes):
        context.report(place, f"{value} is not an integer, so it cannot be a term's value.")
    other_units = [name for name in scope[unit].values if name not in DAYS_PER_UNIT]
    if other_units or scope[unit].unlisted:
        context.report(
            place,
            f"{unit} may be {list_values(other_units) if other_units else 'any text'}; "
            f"a term's unit is {list_values(DAYS_PER_UNIT)}. To leave other terms as they are, "
            f"give the step when.{show(unit)} = {show(list(DAYS_PER_UNIT))}",
        )


def _prove_order(step: Step, place: Place, record: Slots, scope: Scope, context: Context) -> None:
    """Checks that the groups can be compared, and that the record permits them exchanged."""
    for group in (step.first, step.second):
        for name in group[: step.by]:
            if not scope[name].is_text:
                context.report(place, f"{name} is not text, so it cannot be put in order.")
        if step.kind == "order_legs":
            _prove_term_types(group[1], group[2], place, record, scope, context)
    for index, pair in enumerate(zip(step.first, step.second, strict=True)):
        for source, target in (pair, pair[::-1]):
            _prove_move(scope[source], source, target, place, record, context)
            # `order` leaves the groups alone when one of its keys is absent.
            is_key = index == 0 and step.kind == "order" and not step.unknown
            if scope[source].may_be_absent and record[target].is_required and not is_key:
                context.report(place, f"{source} may be absent, but the record requires {target}.")
    for name, table in step.exchange:
        results = apply_table(
            scope[name], name, context.tables[table], context, may_be_unknown=False
        )
        if not results.grades <= {Grade.ESTABLISHED}:
            context.report(place, f"The table {table} must give a plain value for every {name}.")
        _prove_move(results, f"The table {table}", name, place, record, context)


def _prove_move(
    domain: Domain, source: str, target: str, place: Place, record: Slots, context: Context
) -> None:
    if values := describe_forbidden(domain, record[target].nodes):
        context.report(place, f"{source} may give {target} {values}, which the record forbids.")

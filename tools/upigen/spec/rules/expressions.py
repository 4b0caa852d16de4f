"""Conditions, texts and cases: parsing them, and working out all that they can give."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from ..._wording import did_you_mean, show
from ...runtime import Unknown
from ..nodes import Node
from ..problems import Place, Problems
from ..scalars import permits
from .domains import Domain, Scope, some, where, where_not
from .files import Stated
from .model import Case, Condition, Reference, Table, Test
from .slots import Slot, Slots

_PIECE = re.compile(r"\{(underlying\.)?([^{}|]+)(?:\|([^{}|]+))?\}|\{\{|\}\}|[^{}]+|.", re.DOTALL)
_MOST_LISTED = 5000


@dataclass
class Context:
    """What the passes over one product's rules share."""

    product: str
    problems: Problems
    code_sets: Mapping[str, Node]
    tables: Mapping[str, Table]
    underlying_fields: Mapping[str, Domain] | None = None
    """None where the rule names no underlying product."""
    reached: dict[str, set[str]] = field(default_factory=dict)
    """The keys of each table that this product can look up."""
    live: set[Case] = field(default_factory=set)
    """The cases that can hold. A rule may keep others for other releases of the templates."""

    def only_live(self, cases: Iterable[Case]) -> tuple[Case, ...]:
        return tuple(case for case in cases if case in self.live)

    def fault(self, place: Place, message: str) -> None:
        self.problems.add(place, message, self.product)

    def slot(self, slots: Slots, name: str, place: Place, template: str) -> Slot | None:
        slot = slots.get(name)
        if slot is None:
            advice = did_you_mean(name, [each.name for each in slots])
            self.fault(place, f"The {template} has no attribute {show(name)}.{advice}")
        return slot

    def table(self, name: str, place: Place) -> Table | None:
        if name not in self.tables:
            advice = did_you_mean(name, list(self.tables))
            self.fault(place, f"There is no table {show(name)}.{advice}")
        return self.tables.get(name)


def parse_condition(
    stated: Mapping[str, Any], place: Place, slots: Slots, template: str, context: Context
) -> Condition:
    tests = []
    for key, present in (("has", True), ("lacks", False)):
        for index, name in enumerate(stated.get(key, ())):
            if slot := context.slot(slots, name, place / key / index, template):
                tests.append(Test(slot.name, present=present))
    for name, wanted in stated.get("when", {}).items():
        here = place / "when" / name
        slot = context.slot(slots, name, here, template)
        if slot is None:
            continue
        if isinstance(wanted, dict):
            code_set = context.code_sets.get(wanted["in"])
            if code_set is None:
                context.fault(here, f"There is no code set {show(wanted['in'])}.")
            tests.append(Test(slot.name, code_set.enum if code_set else (), wanted["in"]))
            continue
        values = tuple(wanted) if isinstance(wanted, list) else (wanted,)
        # A list may keep a value for another release of the templates, but not a misspelt one.
        never = [each for each in values if not any(permits(node, each) for node in slot.nodes)]
        advice = "".join(did_you_mean(each, [*map(str, slot.values or ())], 0.7) for each in never)
        if len(never) == len(values) or advice:
            context.fault(here, f"{name} is never {some(never)}.{advice}")
        tests.append(Test(slot.name, values))
    return tuple(tests)


def parse_cases(
    stated: Stated, slots: Slots, template: str, context: Context, bare: str
) -> tuple[Case, ...]:
    """`bare` is the key that a plain string stands for."""
    value, place = stated
    listed = value if isinstance(value, list) else [value]
    cases = []
    for index, each in enumerate(listed):
        here = place / index if listed is value else place
        each = {bare: each} if isinstance(each, str) else each
        source = context.slot(slots, each["from"], here, template) if "from" in each else None
        cases.append(
            Case(
                here,
                parse_condition(each, here, slots, template, context),
                tuple(_parse_text(each.get("value", ""), here, slots, context)),
                source.name if source else None,
                each.get("unknown"),
            )
        )
    return tuple(cases)


def _parse_text(
    text: str, place: Place, slots: Slots, context: Context
) -> Iterable[str | Reference]:
    for match in _PIECE.finditer(text):
        of_underlying, name, table = match.groups()
        if name:
            slot = None if of_underlying else slots.get(name)
            if table:
                context.table(table, place)
            yield Reference(slot.name if slot else name, table, bool(of_underlying))
        elif match[0] in ("{", "}"):
            context.fault(place, f"{show(text)} has a stray {match[0]}; double it to keep it.")
        else:
            yield match[0][0] if match[0] in ("{{", "}}") else match[0]


def outcome(cases: Iterable[Case], scope: Scope, context: Context) -> Domain:
    """All that the cases can give. Reports what they leave unmapped."""
    result = Domain()
    rest: Scope | None = scope
    for case in cases:
        if rest is None:
            break
        for test in case.condition:
            if scope[test.name].may_be_unknown:
                context.fault(case.place, f"{test.name} may be unknown, so a case cannot test it.")
        if (here := where(rest, case.condition)) is not None:
            context.live.add(case)
            result |= _case_outcome(case, here, context)
        rest = where_not(rest, case.condition)
    return result if rest is None else result | Domain(may_be_absent=True)


def uncovered(cases: Iterable[Case], scope: Scope) -> str:
    """Describes input that no case takes, as far as single attributes tell."""
    rest = scope
    for case in cases:
        rest = where_not(rest, case.condition) or rest
    left = [
        f"{name} is {some(domain.values) if domain.values else 'absent'}"
        for name, domain in rest.items()
        if domain != scope[name] and not domain.open
    ]
    return f" when {' and '.join(left)}" if left else ""


def _case_outcome(case: Case, scope: Scope, context: Context) -> Domain:
    if case.unknown is not None:
        return Domain(may_be_unknown=True)
    if case.copy is not None:
        return scope[case.copy]
    parts = [
        Domain((part,)) if isinstance(part, str) else _looked_up(part, case.place, scope, context)
        for part in case.parts
    ]
    unknown = any(part.may_be_unknown for part in parts)
    if any(part.open for part in parts) or math.prod(len(p.values) for p in parts) > _MOST_LISTED:
        return Domain(open=(None,), may_be_unknown=unknown)
    texts = ("".join(map(str, pieces)) for pieces in product(*(part.values for part in parts)))
    return Domain(tuple(dict.fromkeys(texts)), may_be_unknown=unknown)


def _looked_up(reference: Reference, place: Place, scope: Scope, context: Context) -> Domain:
    domain = _referred(reference, place, scope, context)
    if not domain.is_text:
        context.fault(place, f"{reference.name} is not text, so it cannot stand in a text.")
    if domain.may_be_absent:
        message = (
            f'{reference.name} may be absent here; add has = ["{reference.name}"] to the case.'
        )
        context.fault(place, message)
    table = context.tables.get(reference.table or "")
    return translated(domain, reference.name, table, context) if table else domain


def _referred(reference: Reference, place: Place, scope: Scope, context: Context) -> Domain:
    if not reference.of_underlying:
        if reference.name not in scope:
            advice = did_you_mean(reference.name, list(scope))
            context.fault(place, f"No attribute or field is named {show(reference.name)}.{advice}")
        return scope.get(reference.name, Domain())
    fields = context.underlying_fields
    if fields is None:
        context.fault(place, "The rule names no `underlying` product.")
    elif fields and reference.name not in fields:
        context.fault(place, f"No underlying record has the derived field {show(reference.name)}.")
    # The record is the user's, and may come from templates that this folder lacks.
    known = (fields or {}).get(reference.name, Domain())
    return Domain(known.values, open=(None,), may_be_unknown=True)


def translated(domain: Domain, name: str, table: Table, context: Context) -> Domain:
    if unmapped := [value for value in domain.values if value not in table.entries]:
        context.fault(
            table.place,
            f"{name} may be {some(unmapped)}, which the table {table.name} does not map. "
            "Add it here, or declare it unknown.",
        )
    keys = [key for key in table.entries if domain.open or key in domain.values]
    context.reached.setdefault(table.name, set()).update(keys)
    results = [table.entries[key] for key in keys]
    unknown = bool(domain.open) or any(isinstance(each, Unknown) for each in results)
    return replace(
        domain,
        values=tuple(dict.fromkeys(each for each in results if isinstance(each, str))),
        open=(),
        may_be_unknown=domain.may_be_unknown or unknown,
    )

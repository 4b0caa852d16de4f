"""Works out all that a rule's cases can give."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

from ..._wording import show
from ..problems import Gap, Place
from .advice import UNKNOWN_CASE
from .context import Context
from .domains import GIVEN, Domain, Scope, scope_key, some, where, where_not
from .model import Assignment, Case, Grade, LookupTable, Reference

_MOST_LISTED = 5000
_NO_VALUES: Scope = {}


def outcome(
    cases: Sequence[Case], scope: Scope, context: Context, values: Scope = _NO_VALUES
) -> Domain:
    """Reports what the cases leave unmapped. `values` has the fields and helpers that they use."""
    result = Domain()
    rest: Scope | None = {**scope, **_underlying_scope(cases, context)}
    for case in cases:
        if rest is None:
            break
        if (here := where(rest, case.condition)) is not None:
            context.live.add(case)
            result |= _case_outcome(case, here, values, context)
            # What tests an unknown attribute is unknown itself.
            for test in case.condition:
                result |= Domain(marks=rest[scope_key(test)].marks - GIVEN)
        rest = where_not(rest, case.condition)
    return result if rest is None else result | Domain(may_be_absent=True)


def assignment(name: str, cases: Iterable[Case], domain: Domain, context: Context) -> Assignment:
    """The cases that can hold, which were found to give this domain."""
    is_inferred = Grade.INFERRED in domain.grades
    live = tuple(case for case in cases if case in context.live)
    return Assignment(name, live, domain.may_be_unknown, domain.may_be_absent, is_inferred)


def _underlying_scope(cases: Iterable[Case], context: Context) -> Scope:
    return {
        scope_key(test): _of_underlying(test.name, case.place, context)
        for case in cases
        for test in case.condition
        if test.of_underlying
    }


def uncovered(cases: Iterable[Case], scope: Scope) -> str:
    """Describes input that no case takes, as far as single attributes tell."""
    rest = scope
    for case in cases:
        if not any(test.of_underlying for test in case.condition):
            rest = where_not(rest, case.condition) or rest
    left = [
        f"{name} is {some(domain.values) if domain.values else 'absent'}"
        for name, domain in rest.items()
        if domain != scope[name] and not domain.open
    ]
    return f" when {' and '.join(left)}" if left else ""


def _case_outcome(case: Case, scope: Scope, values: Scope, context: Context) -> Domain:
    if case.evidence.unknown is not None:
        return Domain(marks=frozenset({case.evidence.grade}))
    if case.copy is not None:
        result = scope[case.copy]
    else:
        result = _joined(
            [
                Domain((part,))
                if isinstance(part, str)
                else _looked_up(part, case.place, scope, values, context)
                for part in case.parts
            ]
        )
    if case.evidence.inferred is None:
        return result
    if not result.is_text:
        context.fault(case.place, "Only a text can be marked as inferred.")
    return replace(result, marks=result.marks - GIVEN | {Grade.INFERRED})


def _joined(parts: list[Domain]) -> Domain:
    if len(parts) == 1:
        return replace(parts[0], may_be_absent=False)
    marks = frozenset({Grade.ESTABLISHED}).union(*(part.grades for part in parts))
    if not all(Grade.ESTABLISHED in part.grades for part in parts):
        marks -= {Grade.ESTABLISHED}
    if not all(part.has_values for part in parts):
        return Domain(marks=marks)
    if any(part.open for part in parts) or math.prod(len(p.values) for p in parts) > _MOST_LISTED:
        return Domain(open=(None,), marks=marks)
    texts = map("".join, product(*([*map(str, part.values)] for part in parts)))
    return Domain(tuple(dict.fromkeys(texts)), marks=marks)


def referred(
    reference: Reference, place: Place, scope: Scope, values: Scope, context: Context
) -> Domain:
    """What a reference stands for, before any table."""
    if reference.kind == "underlying":
        return _of_underlying(reference.name, place, context)
    return (values if reference.kind == "value" else scope)[reference.name]


def _looked_up(
    reference: Reference, place: Place, scope: Scope, values: Scope, context: Context
) -> Domain:
    name, domain = reference.name, referred(reference, place, scope, values, context)
    if opaque := [node for node in domain.open if node and node.is_opaque]:
        context.report_unreadable(name, opaque[0], place)
    elif not domain.is_text:
        context.fault(place, f"{name} is not text, so it cannot stand in a text.")
    if domain.may_be_absent:
        advice = (
            f'; add has = ["{name}"] to the case, and another case after it'
            if reference.kind == "attribute"
            else ", so it cannot stand in a text"
        )
        context.fault(place, f"{name} may be absent here{advice}.")
    if reference.table is None:
        return domain
    return translated(domain, name, context.tables[reference.table], context)


def _of_underlying(name: str, place: Place, context: Context) -> Domain:
    fields = context.underlying_fields
    if fields is None:
        context.fault(place, "The rule names no `underlying` product.")
    elif fields and name not in fields:
        context.fault(place, f"No underlying record has the field {show(name)}.")
    # The record is the user's, and may come from templates that this folder lacks.
    known = (fields or {}).get(name, Domain())
    return Domain(known.values, (None,), marks=frozenset({Grade.ESTABLISHED, Grade.OUTSIDE}))


def translated(
    domain: Domain, name: str, table: LookupTable, context: Context, may_be_unknown: bool = True
) -> Domain:
    if unmapped := [value for value in domain.values if value not in table.entries]:
        key = json.dumps(str(unmapped[0]), ensure_ascii=False)
        unknown = f", or declare it unknown: {key} = {UNKNOWN_CASE}"
        gap_kind: Literal["entries", "exchange"] = "entries" if may_be_unknown else "exchange"
        context.fault(
            table.place,
            f"{name} may be {some(unmapped)}, which the table {table.name} does not map. "
            f"Add it here{unknown if may_be_unknown else '.'}",
            Gap(gap_kind, table.name, tuple(map(str, unmapped)), name),
        )
    possible = set(domain.values)
    keys = [key for key in table.entries if domain.open or key in possible]
    context.reached.setdefault(table.name, set()).update(keys)
    entries = [table.entries[key] for key in keys]
    marks = {each.evidence.grade for each in entries} | (domain.grades - {Grade.ESTABLISHED})
    if Grade.ESTABLISHED not in domain.grades:
        marks -= {Grade.ESTABLISHED}
    if domain.open and Grade.OUTSIDE not in marks:
        marks.add(Grade.UNKNOWN)
    results = (each.value for each in entries if each.evidence.unknown is None)
    return Domain(tuple(dict.fromkeys(results)), (), domain.may_be_absent, frozenset(marks))

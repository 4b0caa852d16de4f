"""Works out every result that a list of cases can give."""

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
from .domains import KNOWN_GRADES, Domain, Scope, list_values, narrow_to, narrow_to_rest, scope_key
from .model import Assignment, Case, Grade, LookupTable, Reference

_MAX_LISTED_TEXTS = 5000
_NO_VALUES: Scope = {}


def evaluate_cases(
    cases: Sequence[Case], scope: Scope, context: Context, values: Scope = _NO_VALUES
) -> Domain:
    """Returns the domain of the cases' results, and reports any value that a table lacks.

    `values` has the domains of the derived fields and helpers that the cases use. The cases that
    can hold are added to `context.live_cases`.
    """
    result = Domain()
    remaining: Scope | None = {**scope, **_underlying_scope(cases, context)}
    for case in cases:
        if remaining is None:
            break
        if (matching := narrow_to(remaining, case.condition)) is not None:
            context.live_cases.add(case)
            result |= _evaluate_case(case, matching, values, context)
            # A case that tests an unknown attribute has an unknown result.
            for test in case.condition:
                result |= Domain(raw_grades=remaining[scope_key(test)].raw_grades - KNOWN_GRADES)
        remaining = narrow_to_rest(remaining, case.condition)
    return result if remaining is None else result | Domain(may_be_absent=True)


def make_assignment(
    name: str, cases: Iterable[Case], domain: Domain, context: Context
) -> Assignment:
    """Keeps the cases that can hold. `domain` is what `evaluate_cases` returned for them."""
    is_inferred = Grade.INFERRED in domain.grades
    live_cases = tuple(case for case in cases if case in context.live_cases)
    return Assignment(name, live_cases, domain.may_be_unknown, domain.may_be_absent, is_inferred)


def _underlying_scope(cases: Iterable[Case], context: Context) -> Scope:
    return {
        scope_key(test): _underlying_domain(test.name, case.place, context)
        for case in cases
        for test in case.condition
        if test.of_underlying
    }


def describe_uncovered(cases: Iterable[Case], scope: Scope) -> str:
    """Describes the input that no case matches, as far as single attributes show it."""
    remaining = scope
    for case in cases:
        if not any(test.of_underlying for test in case.condition):
            remaining = narrow_to_rest(remaining, case.condition) or remaining
    clauses = [
        f"{name} is {list_values(domain.values) if domain.values else 'absent'}"
        for name, domain in remaining.items()
        if domain != scope[name] and not domain.unlisted
    ]
    return f" when {' and '.join(clauses)}" if clauses else ""


def _evaluate_case(case: Case, scope: Scope, values: Scope, context: Context) -> Domain:
    if case.evidence.unknown is not None:
        return Domain(raw_grades=frozenset({case.evidence.grade}))
    if case.copy is not None:
        result = scope[case.copy]
    else:
        result = _concatenate(
            [
                Domain((part,))
                if isinstance(part, str)
                else _evaluate_reference(part, case.place, scope, values, context)
                for part in case.parts
            ]
        )
    if case.evidence.inferred is None:
        return result
    if not result.is_text:
        context.report(case.place, "Only a text can be marked as inferred.")
    return replace(result, raw_grades=result.raw_grades - KNOWN_GRADES | {Grade.INFERRED})


def _concatenate(parts: list[Domain]) -> Domain:
    """Returns the domain of a text from the domains of its parts."""
    if len(parts) == 1:
        return replace(parts[0], may_be_absent=False)
    raw_grades = frozenset({Grade.ESTABLISHED}).union(*(part.grades for part in parts))
    if not all(Grade.ESTABLISHED in part.grades for part in parts):
        raw_grades -= {Grade.ESTABLISHED}
    if not all(part.has_values for part in parts):
        return Domain(raw_grades=raw_grades)
    count = math.prod(len(part.values) for part in parts)
    if count > _MAX_LISTED_TEXTS or any(part.unlisted for part in parts):
        return Domain(unlisted=(None,), raw_grades=raw_grades)
    texts = map("".join, product(*([*map(str, part.values)] for part in parts)))
    return Domain(tuple(dict.fromkeys(texts)), raw_grades=raw_grades)


def reference_domain(
    reference: Reference, place: Place, scope: Scope, values: Scope, context: Context
) -> Domain:
    """Returns the domain of the name in a reference, before any table is applied."""
    if reference.kind == "underlying":
        return _underlying_domain(reference.name, place, context)
    return (values if reference.kind == "value" else scope)[reference.name]


def _evaluate_reference(
    reference: Reference, place: Place, scope: Scope, values: Scope, context: Context
) -> Domain:
    name, domain = reference.name, reference_domain(reference, place, scope, values, context)
    if opaque := [node for node in domain.unlisted if node and node.is_opaque]:
        context.report_unreadable(name, opaque[0], place)
    elif not domain.is_text:
        context.report(place, f"{name} is not text, so it cannot stand in a text.")
    if domain.may_be_absent:
        advice = (
            f'; add has = ["{name}"] to the case, and another case after it'
            if reference.kind == "attribute"
            else ", so it cannot stand in a text"
        )
        context.report(place, f"{name} may be absent here{advice}.")
    if reference.table is None:
        return domain
    return apply_table(domain, name, context.tables[reference.table], context)


def _underlying_domain(name: str, place: Place, context: Context) -> Domain:
    fields = context.underlying_fields
    if fields is None:
        context.report(place, "The rule names no `underlying` product.")
    elif fields and name not in fields:
        context.report(place, f"No underlying record has the field {show(name)}.")
    # The record is the user's, and may come from templates that this folder lacks.
    known = (fields or {}).get(name, Domain())
    return Domain(known.values, (None,), raw_grades=frozenset({Grade.ESTABLISHED, Grade.OUTSIDE}))


def apply_table(
    domain: Domain, name: str, table: LookupTable, context: Context, may_be_unknown: bool = True
) -> Domain:
    """Returns the domain of the table's results, and reports the values that it does not map."""
    if unmapped := [value for value in domain.values if value not in table.entries]:
        key = json.dumps(str(unmapped[0]), ensure_ascii=False)
        unknown = f", or declare it unknown: {key} = {UNKNOWN_CASE}"
        gap_kind: Literal["entries", "exchange"] = "entries" if may_be_unknown else "exchange"
        context.report(
            table.place,
            f"{name} may be {list_values(unmapped)}, which the table {table.name} does not map. "
            f"Add it here{unknown if may_be_unknown else '.'}",
            Gap(gap_kind, table.name, tuple(map(str, unmapped)), name),
        )
    possible = set(domain.values)
    keys = [key for key in table.entries if domain.unlisted or key in possible]
    context.used_keys.setdefault(table.name, set()).update(keys)
    entries = [table.entries[key] for key in keys]
    raw_grades = {entry.evidence.grade for entry in entries} | (domain.grades - {Grade.ESTABLISHED})
    if Grade.ESTABLISHED not in domain.grades:
        raw_grades -= {Grade.ESTABLISHED}
    if domain.unlisted and Grade.OUTSIDE not in raw_grades:
        raw_grades.add(Grade.UNKNOWN)
    results = (entry.value for entry in entries if entry.evidence.unknown is None)
    return Domain(tuple(dict.fromkeys(results)), (), domain.may_be_absent, frozenset(raw_grades))

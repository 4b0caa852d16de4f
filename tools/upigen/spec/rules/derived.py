"""Proves the derived fields, for every version of the record."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from ..problems import Gap, Place
from .advice import UNKNOWN_CASE
from .cfi import parse_editions, prove_editions
from .context import Context
from .domains import Domain, Scope, describe_forbidden
from .files import Located, RuleText
from .model import Assignment, Case, DerivedFields, Evidence, Grade, Reference, TableEntry
from .outcomes import describe_uncovered, evaluate_cases, make_assignment, reference_domain
from .parsing import KnownNames, parse_cases
from .record_versions import RecordVersions
from .slots import Slot
from .version_rules import VersionRules, rules_by_version

_Cases = Mapping[str, tuple[Case, ...]]


def derive_values(
    text: RuleText,
    record: RecordVersions,
    record_scopes: Mapping[str, Scope],
    request_scopes: Mapping[str, Scope],
    context: Context,
) -> Iterator[DerivedFields]:
    """Yields the proved derived fields of each group of versions that share their rules.

    For each version, `record_scopes` says what the attributes may hold in any record, and
    `request_scopes` what they may hold when they come from a request.
    """
    for rules in rules_by_version(text, record, tuple(request_scopes), context):
        names = KnownNames(record.slots, "record", rules.entries.keys() - rules.shadowed)
        cases = {
            name: _field_cases(name, entry, rules, names, context)
            for name, entry in rules.entries.items()
        }
        codes = parse_editions(text, names, rules.default, context) if rules.has_cfi else {}
        wanted = [*rules.paths, *(name for code in codes.values() for name in _values_used(code))]
        order = _dependency_order(wanted, cases, context)
        if order is None:
            continue
        attributes: dict[str, Domain] = {}
        values: dict[str, Domain] = {}
        grades: dict[str, frozenset[Grade]] = {}
        for version in rules.versions:
            results = _prove_version(order, cases, rules, version, record_scopes[version], context)
            _widen(attributes, record_scopes[version])
            _widen(values, results)
            if (scope := request_scopes.get(version)) is not None:
                if scope != record_scopes[version]:
                    results = _prove_version(order, cases, rules, version, scope, context)
                for name, domain in results.items():
                    grades[name] = grades.get(name, frozenset()) | domain.grades
        editions = prove_editions(text, codes, attributes, values, context)
        assignments = {
            name: make_assignment(name, cases[name], values[name], context) for name in order
        }
        places = _reference_places([*assignments.values(), *(edition.code for edition in editions)])
        domains = {
            reference: reference_domain(reference, place, attributes, values, context)
            for reference, place in places.items()
        }
        unlisted = (
            reference for reference in places if reference.table and domains[reference].unlisted
        )
        yield DerivedFields(
            rules.versions,
            assignments,
            rules.paths,
            editions,
            _constant_references(domains, assignments, context),
            frozenset(unlisted),
            grades,
        )


def _field_cases(
    name: str, entry: Located, rules: VersionRules, names: KnownNames, context: Context
) -> tuple[Case, ...]:
    cases = parse_cases(entry, names, context, default_key="value")
    return rules.default.apply(cases, entry.place) if name in rules.defaulted else cases


def _reference_places(assignments: list[Assignment]) -> dict[Reference, Place]:
    cases = [case for target in assignments for case in target.cases]
    return {reference: case.place for case in cases for reference in case.references}


def _widen(domains: dict[str, Domain], more: Scope) -> None:
    for name, domain in more.items():
        domains[name] = domains[name] | domain if name in domains else domain


def _prove_version(
    order: list[str],
    cases: _Cases,
    rules: VersionRules,
    version: str,
    scope: Scope,
    context: Context,
) -> dict[str, Domain]:
    """Returns the domain of each field and helper in one version, and reports their faults."""
    values: dict[str, Domain] = {}
    for name in order:
        domain = evaluate_cases(cases[name], scope, context, values)
        place, field = rules.entries[name].place, rules.fields[version].get(name)
        if domain.may_be_absent and not _may_be_absent(field):
            context.report(
                place,
                f"No case gives {name}{describe_uncovered(cases[name], scope)}. Add one, or end "
                f"the cases with {UNKNOWN_CASE}",
                Gap("case", name),
            )
            domain = replace(domain, may_be_absent=False)
        if field:
            _check_result(name, domain, field, place, context)
        values[name] = domain
    return values


def _may_be_absent(field: Slot | None) -> bool:
    """Whether a field may be left out without a reason, along with its optional object."""
    return field is not None and len(field.path) > 1 and not field.is_required


def _check_result(name: str, domain: Domain, field: Slot, place: Place, context: Context) -> None:
    if any(node.is_opaque for node in field.nodes) and domain.has_values:
        context.check_readable(field, place)
    elif values := describe_forbidden(domain, field.nodes):
        context.report(place, f"{name} may be {values}, which {field.nodes[0].place} forbids.")


def _values_used(cases: tuple[Case, ...]) -> list[str]:
    """Returns the names of the derived fields and helpers that the cases use."""
    references = (reference for case in cases for reference in case.references)
    return [reference.name for reference in references if reference.kind == "value"]


def _dependency_order(wanted: list[str], cases: _Cases, context: Context) -> list[str] | None:
    """Orders the wanted fields and all that they use, each after its inputs. A cycle gives None."""
    uses: dict[str, list[str]] = {}
    wanted = list(wanted)
    while wanted:
        name = wanted.pop(0)
        uses[name] = _values_used(cases[name])
        wanted += [used for used in uses[name] if used not in uses]
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1]
        context.report(cases[cycle[0]][0].place, f"These use each other: {', '.join(cycle[1:])}.")
        return None


def _constant_references(
    domains: Mapping[Reference, Domain], values: Mapping[str, Assignment], context: Context
) -> dict[Reference, TableEntry]:
    """Returns the result of each reference that is the same for every record."""
    fixed: dict[Reference, TableEntry] = {}

    def constant(reference: Reference) -> TableEntry | None:
        if reference.kind != "value":
            domain = domains[reference]
            is_single = len(domain.values) == 1 and not domain.unlisted and not domain.may_be_absent
            is_established = domain.raw_grades == {Grade.ESTABLISHED}
            return TableEntry(str(domain.values[0])) if is_single and is_established else None
        cases = values[reference.name].cases
        if len(cases) != 1 or cases[0].condition or any(cases[0].references):
            return None
        return TableEntry("".join(map(str, cases[0].parts)), cases[0].evidence)

    for reference in domains:
        entry = constant(reference)
        if entry and reference.table and entry.evidence.unknown is None:
            result = context.tables[reference.table].entries.get(entry.value)
            if result and result.evidence.grade is Grade.ESTABLISHED:
                result = TableEntry(result.value, Evidence(inferred=entry.evidence.inferred))
            entry = result
        if entry:
            fixed[reference] = entry
    return fixed

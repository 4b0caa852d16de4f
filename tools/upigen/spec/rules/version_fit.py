"""Finds the record versions that a request can derive to, and proves that each request fits one."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ..._wording import show
from ..nodes import Node
from ..problems import Gap, Place
from .advice import UNKNOWN, UNKNOWN_CASE
from .attributes import MappedAttribute
from .context import Context
from .domains import Domain, Scope, describe_forbidden, permitted_part
from .model import Check
from .record_versions import RecordVersions
from .slots import Slot

_ABSENT = Domain(may_be_absent=True)
_MAX_VALUES_IN_ADVICE = 20


@dataclass(frozen=True)
class VersionFit:
    """How the attributes that requests give fit the versions of the record."""

    scopes: Mapping[str, Scope]
    """What requests give the attributes of each reachable version, newest first."""
    checks: tuple[Check, ...]
    """Checks for the record's patterns that the request template does not already enforce."""
    needs_check: bool
    """Whether each result must be validated at run time to tell which version it fits."""


def fit_versions(
    mapped: Mapping[str, MappedAttribute], record: RecordVersions, place: Place, context: Context
) -> VersionFit:
    """Tries the versions from the newest, and stops at one that every request is sure to fit."""
    scopes: dict[str, Scope] = {}
    for version, slots in reversed(record.versions.items()):
        scope = {
            name: _restrict_to_slot(attribute.domain, slots.get(name))
            for name, attribute in mapped.items()
        }
        if not any(domain.is_empty for domain in scope.values()):
            scopes[version] = scope
            always_fits = all(
                _always_fits(attribute.domain, slots.get(name))
                for name, attribute in mapped.items()
            )
            if always_fits and not _needs_runtime_check(record.templates[version].attributes):
                break
    newest = next(reversed(record.versions))
    scopes = scopes or {newest: {name: attribute.domain for name, attribute in mapped.items()}}
    checks: list[Check] = []
    for name, attribute in mapped.items():
        reachable_slots = [record.versions[version].get(name) for version in scopes]
        checks += _prove_attribute(attribute, reachable_slots, place, context)
    first = record.templates[next(iter(scopes))]
    is_untyped = any(
        node and node.is_opaque
        for attribute in mapped.values()
        for node in attribute.domain.unlisted
    )
    needs_check = len(scopes) > 1 or is_untyped or _needs_runtime_check(first.attributes)
    return VersionFit(scopes, tuple(checks), needs_check)


def _restrict_to_slot(domain: Domain, slot: Slot | None) -> Domain:
    if slot is None:
        return _ABSENT if domain.may_be_absent else Domain()
    may_be_absent = domain.may_be_absent and not slot.is_required
    return replace(permitted_part(domain, slot.nodes), may_be_absent=may_be_absent)


def _always_fits(domain: Domain, slot: Slot | None) -> bool:
    if slot is None:
        return not domain.has_values
    return not describe_forbidden(domain, slot.nodes) and not (
        slot.is_required and domain.may_be_absent
    )


def _prove_attribute(
    mapped: MappedAttribute, slots: list[Slot | None], place: Place, context: Context
) -> Iterator[Check]:
    """Reports values that the record forbids, and yields a check if only a pattern forbids them.

    `slots` has the attribute's slot in each reachable version.
    """
    name, domain = mapped.assignment.name, mapped.domain
    place = mapped.cases[0].place if mapped.cases else place
    source = (
        mapped.cases[0].copy if len(mapped.cases) == 1 and not mapped.cases[0].condition else None
    )
    if domain.may_be_absent and all(slot and slot.is_required for slot in slots):
        advice = f"End its cases with {UNKNOWN_CASE}"
        if source:
            guarded = f"{{ has = [{show(source)}], from = {show(source)} }}"
            advice = _advise_cases(name, guarded, UNKNOWN_CASE)
        message = f"The record requires {name}, but it has no value{mapped.absent_when}."
        context.report(place, f"{message} {advice}", Gap("attribute", name))
    nodes = tuple(node for slot in slots if slot for node in slot.nodes)
    if not mapped.cases or not describe_forbidden(domain, nodes):
        return
    if values := describe_forbidden(domain, nodes, ignore_pattern=True):
        objection = f"{nodes[0].place} forbids in the record" if nodes else "no record can hold"
        refused = [value for value in domain.values if describe_forbidden(Domain((value,)), nodes)]
        message = f"{name} may be {values}, which {objection}."
        if source and 0 < len(refused) < _MAX_VALUES_IN_ADVICE:
            test = f"when.{show(source)} = {json.dumps(refused, ensure_ascii=False)}"
            cases = f"{{ {test}, {UNKNOWN} }}", f"{{ from = {show(source)} }}"
            message += f" {_advise_cases(name, *cases)}"
        context.report(place, message)
    elif len(patterns := {node.limits.get("pattern") for node in nodes}) == 1:
        yield Check("pattern", (name,), arguments=(str(patterns.pop()),))


def _advise_cases(name: str, *cases: str) -> str:
    """Returns advice that the user can paste into the rule."""
    return f"Give it cases under [attributes]: {show(name)} = [{', '.join(cases)}]"


def _needs_runtime_check(attributes: Node) -> bool:
    """Whether the record limits combinations of attributes, or has more than plain scalars."""
    return any(
        node.one_of
        or node.choices
        or node.items
        or node.nullable
        or node.schema
        or node.dependencies
        or (node.is_object and (node.limits or (node is not attributes)))
        for node in attributes.walk()
    )

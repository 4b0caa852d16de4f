"""Proves the derived fields, for every version of the record."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from ..._wording import did_you_mean, show
from ..model import Template
from ..nodes import Node
from .domains import Domain, Scope, forbidden
from .expressions import Context, outcome, parse_cases, uncovered
from .files import RuleText
from .model import Assignment, Case
from .slots import Slot, Slots


def derive_values(
    text: RuleText,
    record: Slots,
    scopes: Sequence[tuple[Template, Scope]],
    context: Context,
) -> tuple[Assignment, ...]:
    """Each scope is what a record's attributes may hold. The newest template comes last."""
    _check_names(text, record, [template for template, _ in scopes], context)
    cases = {
        name: parse_cases(each, record, "record", context, bare="value")
        for name, each in (text.section("helpers") | text.section("derived")).items()
    }
    newest = derived_section(scopes[-1][0]).properties
    wanted = [name for name in text.section("derived") if name in newest]
    order = _in_order_of_use(wanted, cases, record, context)
    unknowable: set[str] = set()
    for template, attributes in scopes:
        scope = dict(attributes)
        for name in order:
            domain = outcome(cases[name], scope, context)
            if domain.may_be_absent:
                message = f"No case gives {name}{uncovered(cases[name], scope)}"
                context.fault(cases[name][0].place, f"{message}. Add one, or declare it unknown.")
            if domain.may_be_unknown:
                unknowable.add(name)
            if name in text.section("derived"):
                _check_result(name, domain, template, text, context)
            # An attribute hides a derived field of the same name.
            scope.setdefault(name, Domain(domain.values, domain.open, False, domain.may_be_unknown))
    return tuple(
        Assignment(name, context.only_live(cases[name]), name in unknowable) for name in order
    )


def derived_section(template: Template) -> Node:
    return template.root.properties["Derived"]


def _check_names(
    text: RuleText, record: Slots, templates: list[Template], context: Context
) -> None:
    stated = text.section("derived")
    fields = {name: None for each in templates for name in derived_section(each).properties}
    for name, each in stated.items():
        if name not in fields:
            advice = did_you_mean(name, list(fields))
            context.fault(each.place, f"The record has no derived field {show(name)}.{advice}")
    for name, each in text.section("helpers").items():
        if name in fields or record.get(name):
            context.fault(each.place, f"The record has a {name}; give the helper another name.")
    for name in derived_section(templates[-1]).required:
        if name not in stated:
            context.fault(text.place / "derived", f"The record's {name} has no rule.")


def _in_order_of_use(
    wanted: list[str], cases: dict[str, tuple[Case, ...]], record: Slots, context: Context
) -> list[str]:
    """The wanted fields, and the fields and helpers that they use."""
    uses: dict[str, list[str]] = {}
    while wanted:
        name = wanted.pop(0)
        uses[name] = [
            reference.name
            for case in cases[name]
            for reference in case.references
            if reference.name in cases
            and not (reference.of_underlying or record.get(reference.name))
        ]
        wanted += [each for each in uses[name] if each not in uses]
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1]
        context.fault(cases[circle[0]][0].place, f"These use each other: {', '.join(circle[1:])}.")
        return []


def _check_result(
    name: str, domain: Domain, template: Template, text: RuleText, context: Context
) -> None:
    node = derived_section(template).properties.get(name)
    if node and (values := forbidden(domain, Slot(name, (name,), (node,), always=True))):
        message = f"{name} may be {values}, which {node.place} forbids."
        context.fault(text.section("derived")[name].place, message)

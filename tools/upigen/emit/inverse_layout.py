"""Describes a rule as data, so that a library can work back from a record to its requests."""

from collections.abc import Iterator
from typing import Any

from ..spec import Assignment, Case, Reference, Rule, Step


def step_layouts(rule: Rule) -> list[dict[str, Any]]:
    """Every step between a request and a stored record, in order: normalisation, then lookup."""
    normalising = [step for step in rule.steps if not step.unknown]
    doubtful = [step for step in rule.steps if step.unknown or step.inferred or step.either_case]
    swaps = [step for step in doubtful if step.second and not step.exchange]
    spellings = [step for step in rule.steps if step.unknown and not step.second]
    return [_step(step, rule) for step in (*normalising, *swaps, *spellings)]


def _step(step: Step, rule: Rule) -> dict[str, Any]:
    tables = {
        name: {key: entry.value for key, entry in rule.tables[table].entries.items()}
        for name, table in step.exchange
    }
    return {"kind": step.kind, "first": step.first, "second": step.second, "tables": tables}


def source_layouts(rule: Rule) -> dict[str, dict[str, Any]]:
    """For each record attribute, what its value or its absence says about the request."""
    return {
        attribute.name: {
            "cases": [
                _case(case, rule) for case in attribute.cases if case.evidence.unknown is None
            ],
            "absent": list(_absent_with(attribute, rule)),
        }
        for attribute in rule.attributes
    }


def _source(case: Case) -> Reference | None:
    match case.parts:
        case [Reference() as reference]:
            return reference
    return Reference(case.copy) if case.copy else None


def _case(case: Case, rule: Rule) -> dict[str, Any]:
    """A case's tests, and either its fixed text or the request attribute that it copies."""
    layout: dict[str, Any] = {
        "tests": [
            (rule.request[test.name].general_path, None if test.code_set else test.values)
            for test in case.condition
            if test.present
        ]
    }
    if source := _source(case):
        layout["from"] = rule.request[source.name].general_path
        if source.table:
            entries = rule.tables[source.table].entries
            layout["table"] = {key: entry.value for key, entry in entries.items()}
    elif not any(case.references):
        layout["text"] = "".join(map(str, case.parts))
    return layout


def _absent_with(attribute: Assignment, rule: Rule) -> Iterator[tuple[str | None, ...]]:
    """The paths that a request cannot have if the record lacks the attribute."""
    for case in attribute.cases:
        source = _source(case)
        if source and all(
            test.name == source.name and test.present and test.values is None
            for test in case.condition
        ):
            yield rule.request[source.name].general_path

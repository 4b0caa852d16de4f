"""Single alterations of a rule, and products that run with them."""

import json
from dataclasses import replace
from types import ModuleType

from upigen.emit.derivation import derivation_module
from upigen.emit.rule_layout import rule_layout
from upigen.runtime._rules import load_rules
from upigen.spec import Evidence, TableEntry


def _without(items, index):
    return (*items[:index], *items[index + 1 :])


def _with(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def _conditions(condition):
    for index, test in enumerate(condition):
        yield f"without its test of {test.name}", _without(condition, index)
        values = () if test.code_set else test.values or ()
        for number, value in enumerate(values if len(values) > 1 else ()):
            fewer = replace(test, values=_without(values, number))
            yield f"without {value}", _with(condition, index, fewer)


def _entries(entry):
    yield "with another text", TableEntry(entry.value + "?", replace(entry.evidence, unknown=None))
    if entry.evidence.unknown is None:
        yield "unknown", TableEntry("", Evidence(unknown="altered"))


def _assignments(assignment):
    cases = assignment.cases
    for index, case in enumerate(cases):
        known = replace(case.evidence, unknown=None)
        altered = [("with another text", replace(case, parts=("?",), copy=None, evidence=known))]
        altered += [(how, replace(case, condition=new)) for how, new in _conditions(case.condition)]
        # Nothing can follow a case without a condition.
        lists = [
            (how, _with(cases if new.condition else cases[: index + 1], index, new))
            for how, new in altered
        ]
        for how, new in lists + [("removed", _without(cases, index))] * (len(cases) > 1):
            yield f"case {index + 1} of {assignment.name}, {how}", replace(assignment, cases=new)


def _steps(step):
    for how, condition in _conditions(step.condition):
        yield how, replace(step, condition=condition)
    if step.kind == "term":
        yield "with keep_zero changed", replace(step, keep_zero=not step.keep_zero)
    if step.second:
        yield "reversed", replace(step, first=step.second, second=step.first)
        yield "without its exchange", replace(step, exchange=())
        yield "established", replace(step, inferred=None, unknown=None, refuse=None)
        for index in range(3 if step.kind == "order_legs" else 1, len(step.first)):
            first, second = _without(step.first, index), _without(step.second, index)
            yield f"without {step.first[index]}", replace(step, first=first, second=second)
    if step.kind == "order":
        yield "with either_case changed", replace(step, either_case=not step.either_case)
        yield "by another number", replace(step, by=step.by - 1 or 2)


def _behind(fields, names):
    """These derived values and the helpers that they use."""
    for name in names:
        yield name, (value := fields.values[name])
        yield from _behind(
            fields, [piece.name for piece in value.references if piece.kind == "value"]
        )


def alterations(rule):
    """Yields a description and a rule for each alteration of one entry, case, step or check.

    What serves only the CFI array is left alone, since `derive` does not give that by itself.
    """
    shown = [dict(_behind(fields, fields.paths)) for fields in rule.derivations]
    values = [*rule.attributes, *(value for by_name in shown for value in by_name.values())]
    pieces = {piece for value in values for piece in value.references}
    used = {piece.table for piece in pieces} | {
        name for step in rule.steps for _, name in step.exchange
    }
    for name, table in rule.tables.items():
        for key, entry in table.entries.items() if name in used else ():
            for how, new in _entries(entry):
                tables = {**rule.tables, name: replace(table, entries={**table.entries, key: new})}
                yield f"entry {key} of {name}, {how}", replace(rule, tables=tables)
    for index, attribute in enumerate(rule.attributes):
        for how, new in _assignments(attribute):
            yield how, replace(rule, attributes=_with(rule.attributes, index, new))
    for index, fields in enumerate(rule.derivations):
        altered = [
            (how, replace(fields, values={**fields.values, name: new}))
            for name, value in shown[index].items()
            for how, new in _assignments(value)
        ]
        altered += [
            (f"the fixed {piece}, {how}", replace(fields, fixed={**fields.fixed, piece: new}))
            for piece, entry in fields.fixed.items()
            if piece in pieces
            for how, new in _entries(entry)
        ]
        for how, new in altered:
            yield how, replace(rule, derivations=_with(rule.derivations, index, new))
    for index, step in enumerate(rule.steps):
        yield f"step {index + 1}, removed", replace(rule, steps=_without(rule.steps, index))
        for how, new in _steps(step):
            yield f"step {index + 1}, {how}", replace(rule, steps=_with(rule.steps, index, new))
    for index, check in enumerate(rule.checks):
        yield f"check {index + 1}, removed", replace(rule, checks=_without(rule.checks, index))
        for how, unless in _conditions(check.unless):
            checks = _with(rule.checks, index, replace(check, unless=unless))
            yield f"check {index + 1}, {how}", replace(rule, checks=checks)


def with_rule(product, spec, rule, scratch):
    """A copy of an installed product that derives by another rule."""
    name = f"_derivations.{product.module}"
    module = ModuleType(f"{product.package}.{name}")
    module.__package__ = module.__name__.rpartition(".")[0]
    exec(derivation_module(spec, rule, name), vars(module))  # noqa: S102 (our own code)
    layout = {"$comment": "", **rule_layout(spec, spec.rule), "is_plain": False}
    (scratch / "layout.json").write_text(json.dumps(layout))
    copy = replace(product)
    copy.rules = load_rules(module, scratch / "layout.json", product.versions)
    return copy

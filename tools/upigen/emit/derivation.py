"""A proved rule as the functions of a derivation module, for its template to lay out."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..spec import (
    AttributeTest,
    Check,
    DerivedFields,
    IsinField,
    IsinMapping,
    ProductSpec,
    Rule,
    Step,
)
from . import names
from .assignments import AttributesBody, DerivedBody, Variable
from .expressions import Constants, attribute, lookup
from .rendering import render

_CHECKS = {"upi": "code_faults"}


class Function(NamedTuple):
    name: str
    versions: tuple[str | None, ...]
    variables: list[Variable]
    entries: dict[str, str]


def derivation_module(product: ProductSpec, rule: Rule, module: str) -> str:
    constants = Constants(rule)
    body = AttributesBody(rule, constants)
    attributes = body.attributes()
    steps = [each for each in rule.steps if not each.unknown]
    parts = {
        "attributes": Function("record_attributes", (), body.variables, attributes),
        "checks": _checks((check for check in rule.checks if not check.only_warns), constants),
        "warnings": _checks((check for check in rule.checks if check.only_warns), constants),
        "steps": [(_when(each, constants), _step(each, constants)) for each in steps],
        "forms": list(dict.fromkeys(_other_forms(rule, constants))),
        "derivations": [_derived_fields(each, rule, constants) for each in rule.derivations],
        "arrays": [_cfi(each, rule, constants) for each in rule.derivations if each.editions],
        "isin": [_from_isin(each, rule, constants) for each in rule.isin],
    }
    code_sets = [
        (names.relative(names.code_set_module(name), module), names.code_set_type(name), constant)
        for constant, name in constants.code_sets.items()
    ]
    return render(
        "python/derivation.py.jinja",
        product=product,
        rule=rule,
        constants=constants,
        code_sets=code_sets,
        **parts,
    )


def function_name(stem: str, derivation: DerivedFields, rule: Rule) -> str:
    is_first = derivation is rule.derivations[0]
    return stem if is_first else f"{stem}_v{derivation.versions[0].lower()}"


def isin_function_name(mapping: IsinMapping, rule: Rule) -> str:
    version = mapping.versions[0]
    if len(rule.isin) == 1:
        return "from_isin"
    return f"from_isin_record_v{version.lower()}" if version else "from_isin_request"


def _tested(test: AttributeTest) -> str:
    return attribute(test.name)


def _when(step: Step, constants: Constants) -> str:
    return constants.condition(step.condition, _tested)


def _checks(checks: Iterable[Check], constants: Constants) -> list[tuple[str, str]]:
    """Each check's call, after the condition under which it is made."""
    return [
        (constants.condition(check.unless, _tested, negated=True), _check(check, constants))
        for check in checks
    ]


def _check(check: Check, constants: Constants) -> str:
    arguments = [*map(repr, (*check.names, *check.arguments[:1]))]
    arguments += map(constants.reason, check.arguments[1:])
    return f"{_CHECKS.get(check.kind, f'{check.kind}_faults')}(a, {', '.join(arguments)})"


def _tables(step: Step, constants: Constants) -> str:
    return f"{{{', '.join(f'{name!r}: {constants.table(t).code}' for name, t in step.exchange)}}}"


def _step(step: Step, constants: Constants) -> str:
    options = {
        "exchange": step.exchange and _tables(step, constants),
        "by": step.by > 1 and step.by,
        "keep_zero": step.keep_zero,
        "either_case": step.either_case,
        "inferred": step.inferred and constants.reason(step.inferred),
        "refuse": step.refuse and constants.reason(step.refuse),
    }
    arguments = [*map(repr, step.first if step.kind == "term" else (step.first, step.second))]
    arguments += (f"{key}={value}" for key, value in options.items() if value)
    function = "normalise_term" if step.kind == "term" else step.kind
    return f"{function}(a, changes, {', '.join(arguments)})"


def _other_forms(rule: Rule, constants: Constants) -> Iterator[tuple[str, str]]:
    """An order that is only inferred may be the wrong one, so a lookup tries the other too."""
    for step in rule.steps:
        if (
            step.second
            and (step.unknown or step.inferred or step.either_case)
            and not step.exchange
        ):
            refusals = (e for e in rule.steps if e.refuse and e.first[0] == step.first[0])
            tests = [constants.condition(e.condition, _tested, True) or "False" for e in refusals]
            test = " and ".join(filter(None, [_when(step, constants), *map("({})".format, tests)]))
            yield test, f"exchanged(forms, {step.first!r}, {step.second!r})"
    for step in rule.steps:
        if step.kind == "empty":
            yield _when(step, constants), f"with_empty_texts(forms, {step.first!r})"
        elif step.kind == "spelling":
            yield _when(step, constants), f"respelt(forms, {_tables(step, constants)})"


def _derived_fields(derivation: DerivedFields, rule: Rule, constants: Constants) -> Function:
    body = DerivedBody(rule, constants, derivation=derivation)
    name = function_name("derived_fields", derivation, rule)
    return Function(name, derivation.versions, body.variables, body.fields())


def _cfi(derivation: DerivedFields, rule: Rule, constants: Constants) -> Function:
    body, entries = DerivedBody(rule, constants, derivation=derivation, has_fields=True), {}
    for edition in derivation.editions:
        category, group, *others = (constants.table(each).code for each in edition.wording)
        named = "".join(f"{n!r}: {table}," for n, table in zip(edition.names, others, strict=True))
        entries[edition.version] = (
            f"cfi_entry({edition.version!r}, {edition.status!r}, {body.value(edition.code).code}, "
            f"{category}, {group}, {{{named}}})"
        )
    name = function_name("cfi", derivation, rule)
    return Function(name, derivation.versions, body.variables, entries)


def _from_isin(mapping: IsinMapping, rule: Rule, constants: Constants) -> Function:
    entries = dict.fromkeys((each.name for each in rule.attributes), "None")
    entries |= {each.name: _isin_value(each) for each in mapping.fields}
    variables = []
    if underliers := rule.isin_underliers:
        lists = [each for each in mapping.fields if each.is_list]
        arguments = ", ".join(lookup("isin", each.path, each.always) for each in lists)
        variables.append(Variable("count", [("", f"count_items({arguments})")]))
        entries[underliers.attribute] = (
            f"{underliers.one!r} if count == 1 else {underliers.several!r} if count "
            "else Unknown('the OTC ISIN lists no underlier')"
        )
        given = {each.name for each in mapping.fields}
        for name in given & {*(each.name for each in lists), *underliers.only_with_one}:
            entries[name] += " if count == 1 else None"
        for name, reason in underliers.unknown_with_several:
            if name in given:
                unknown = f"Unknown({constants.reason(reason)})"
                entries[name] = f"{unknown} if count > 1 and {entries[name]} else {entries[name]}"
    return Function(isin_function_name(mapping, rule), mapping.versions, variables, entries)


def _isin_value(field: IsinField) -> str:
    if field.default is None or None in field.path:
        value = lookup("isin", field.path, field.always)
        return f"only({value})" if field.is_list else value
    *parents, key = field.path
    parent = "isin" + "".join(f".get({each!r}, {{}})" for each in parents)
    return f"{parent}.get({key!r}, {field.default!r})"

"""Turns a proved rule into the functions of a derivation module, which Jinja then lays out."""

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


class Function(NamedTuple):
    """A generated function: its variables, and the entries of the dict or list that it returns."""

    name: str
    versions: tuple[str | None, ...]
    variables: list[Variable]
    entries: dict[str, str]


def derivation_module(product: ProductSpec, rule: Rule, module: str) -> str:
    constants = Constants(rule)
    body = AttributesBody(rule, constants)
    attributes = body.attributes()
    steps = [step for step in rule.steps if not step.unknown]
    parts = {
        "attributes": Function("record_attributes", (), body.variables, attributes),
        "checks": _checks((check for check in rule.checks if not check.only_warns), constants),
        "warnings": _checks((check for check in rule.checks if check.only_warns), constants),
        "steps": [
            (_step_condition(step, constants), _step_call(step, constants)) for step in steps
        ],
        "forms": list(dict.fromkeys(_other_forms(rule, constants))),
        "derivations": [
            _derived_fields(derivation, rule, constants) for derivation in rule.derivations
        ],
        "arrays": [
            _cfi(derivation, rule, constants)
            for derivation in rule.derivations
            if derivation.editions
        ],
        "isin": [_from_isin(mapping, rule, constants) for mapping in rule.isin],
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


def _step_condition(step: Step, constants: Constants) -> str:
    return constants.condition(step.condition, _tested)


def _checks(checks: Iterable[Check], constants: Constants) -> list[tuple[str, str]]:
    """For each check: the condition under which it applies, and its call."""
    return [
        (constants.condition(check.unless, _tested, negated=True), _check_call(check, constants))
        for check in checks
    ]


def _check_call(check: Check, constants: Constants) -> str:
    arguments = [*map(repr, (*check.names, *check.arguments[:1]))]
    arguments += map(constants.reason, check.arguments[1:])
    return f"{check.function}(a, {', '.join(arguments)})"


def _exchange_tables(step: Step, constants: Constants) -> str:
    entries = (f"{name!r}: {constants.table(table).code}" for name, table in step.exchange)
    return "{" + ", ".join(entries) + "}"


def _step_call(step: Step, constants: Constants) -> str:
    options = {
        "exchange": step.exchange and _exchange_tables(step, constants),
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
    """The condition and call for each other form of the attributes that a lookup should try.

    For example, an order that is only inferred may be wrong, so a lookup tries the reverse too.
    """
    for step in rule.steps:
        if (
            step.second
            and (step.unknown or step.inferred or step.either_case)
            and not step.exchange
        ):
            refusals = (
                refusal
                for refusal in rule.steps
                if refusal.refuse and refusal.first[0] == step.first[0]
            )
            tests = [
                constants.condition(refusal.condition, _tested, True) or "False"
                for refusal in refusals
            ]
            test = " and ".join(
                filter(None, [_step_condition(step, constants), *map("({})".format, tests)])
            )
            yield test, f"exchanged(forms, {step.first!r}, {step.second!r})"
    for step in rule.steps:
        if step.kind == "empty":
            yield _step_condition(step, constants), f"with_empty_texts(forms, {step.first!r})"
        elif step.kind == "spelling":
            yield (
                _step_condition(step, constants),
                f"respelt(forms, {_exchange_tables(step, constants)})",
            )


def _derived_fields(derivation: DerivedFields, rule: Rule, constants: Constants) -> Function:
    body = DerivedBody(rule, constants, derivation=derivation)
    name = function_name("derived_fields", derivation, rule)
    return Function(name, derivation.versions, body.variables, body.fields())


def _cfi(derivation: DerivedFields, rule: Rule, constants: Constants) -> Function:
    body, entries = DerivedBody(rule, constants, derivation=derivation, has_fields=True), {}
    for edition in derivation.editions:
        category, group, *attribute_tables = (
            constants.table(table).code for table in edition.wording
        )
        named = "".join(
            f"{key!r}: {table}," for key, table in zip(edition.names, attribute_tables, strict=True)
        )
        entries[edition.version] = (
            f"cfi_entry({edition.version!r}, {edition.status!r}, {body.value(edition.code).code}, "
            f"{category}, {group}, {{{named}}})"
        )
    name = function_name("cfi", derivation, rule)
    return Function(name, derivation.versions, body.variables, entries)


def _from_isin(mapping: IsinMapping, rule: Rule, constants: Constants) -> Function:
    entries = dict.fromkeys((assignment.name for assignment in rule.attributes), "None")
    entries |= {field.name: _isin_value(field) for field in mapping.fields}
    variables = []
    if underliers := rule.isin_underliers:
        lists = [field for field in mapping.fields if field.is_list]
        arguments = ", ".join(lookup("isin", field.path, field.is_required) for field in lists)
        variables.append(Variable("count", [("", f"count_items({arguments})")]))
        entries[underliers.attribute] = (
            f"{underliers.one!r} if count == 1 else {underliers.several!r} if count "
            "else Unknown('the OTC ISIN lists no underlier')"
        )
        mapped = {field.name for field in mapping.fields}
        for name in mapped & {*(field.name for field in lists), *underliers.only_with_one}:
            entries[name] += " if count == 1 else None"
        for name, reason in underliers.unknown_with_several:
            if name in mapped:
                unknown = f"Unknown({constants.reason(reason)})"
                entries[name] = f"{unknown} if count > 1 and {entries[name]} else {entries[name]}"
    return Function(isin_function_name(mapping, rule), mapping.versions, variables, entries)


def _isin_value(field: IsinField) -> str:
    if field.default is None or None in field.path:
        value = lookup("isin", field.path, field.is_required)
        return f"only({value})" if field.is_list else value
    *parents, key = field.path
    parent = "isin" + "".join(f".get({name!r}, {{}})" for name in parents)
    return f"{parent}.get({key!r}, {field.default!r})"

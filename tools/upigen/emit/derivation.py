"""A proved rule as Python expressions, for the derivation module's template to lay out.

Text from a rule or a template reaches the code only through `repr`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..runtime import Unknown
from ..spec import (
    Assignment,
    Case,
    Check,
    Condition,
    IsinField,
    Node,
    Product,
    Reference,
    Rule,
    Step,
    Table,
)
from . import names
from .rendering import render

_Access = Callable[[str], str]
_LOCALS = {"a", "request", "underlying"}


@dataclass(frozen=True)
class Variable:
    name: str
    type: str
    branches: list[tuple[str, str]]
    """Each test with its value. The last has no test."""


def derivation_module(product: Product, rule: Rule, module: str) -> str:
    writer = _Writer(rule)
    attribute_variables, attributes = writer.attributes()
    value_variables, derived = writer.values()
    return render(
        "python/derivation.py.jinja",
        product=product,
        rule=rule,
        code_sets=[
            (
                names.relative(names.code_set_module(name), module),
                names.code_set_type(name),
                _set(name),
            )
            for name in _code_sets(rule)
        ],
        tables=[
            (_table(name), writer.table_type(name), _entries(table))
            for name, table in rule.tables.items()
        ],
        has_alternatives=bool(product.request and product.request.attributes.one_of),
        is_plain=_is_plain(rule),
        checks_result=_has_joint_limits(product.records[-1].attributes),
        request_paths=dict(_request_paths(rule)),
        letter_sources=dict(_letter_sources(rule)),
        attribute_variables=attribute_variables,
        attributes=attributes,
        checks=[(_condition(check.unless, _attribute), _check(check)) for check in rule.checks],
        steps=[(_condition(step.condition, _attribute), _step(step)) for step in rule.steps],
        value_variables=value_variables,
        derived=derived,
        isin=list(_isin_functions(rule)),
    )


class _Writer:
    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._variables: dict[str, str] = {}
        self._unknowable = {each.name for each in rule.attributes if each.may_be_unknown}

    def table_type(self, name: str) -> str:
        entries = self._rule.tables[name].entries.values()
        return "str | Unknown" if any(isinstance(each, Unknown) for each in entries) else "str"

    def attributes(self) -> tuple[list[Variable], dict[str, str]]:
        def access(name: str) -> str:
            slot = self._rule.request[name]
            return _lookup("request", slot.path, slot.always)

        variables: list[Variable] = []
        results = {}
        for each in self._rule.attributes:
            branches = self._branches(each, access, each.may_be_unknown)
            if len(branches) > 1:
                variable = _variable(each.name, [other.name for other in variables])
                variables.append(Variable(variable, "object", branches))
            results[each.name] = variables[-1].name if len(branches) > 1 else branches[0][1]
        return variables, results

    def values(self) -> tuple[list[Variable], dict[str, str]]:
        def access(name: str) -> str:
            return _attribute(name) if self._rule.record.get(name) else self._variables[name]

        variables = []
        for each in self._rule.values:
            unknowable = each.may_be_unknown or any(map(self._may_be_unknown, _references(each)))
            branches = self._branches(each, access, unknowable)
            name = self._variables[each.name] = _variable(each.name, self._variables.values())
            variables.append(Variable(name, "str | Unknown" if unknowable else "str", branches))
            if unknowable:
                self._unknowable.add(each.name)
        return variables, {name: self._variables[name] for name in self._rule.derived}

    def _may_be_unknown(self, reference: Reference) -> bool:
        in_table = reference.table is not None and self.table_type(reference.table) != "str"
        return in_table or reference.name in self._unknowable

    def _branches(
        self, assignment: Assignment, access: _Access, unknowable: bool
    ) -> list[tuple[str, str]]:
        branches = [
            (_condition(case.condition, access), self._value(case, access, unknowable))
            for case in assignment.cases
        ]
        if not branches or (assignment.may_be_absent and branches[-1][0]):
            branches.append(("", "None"))
        # The cases were proved to cover everything, so the last needs no test.
        return [*branches[:-1], ("", branches[-1][1])]

    def _value(self, case: Case, access: _Access, unknowable: bool) -> str:
        if case.unknown is not None:
            return f"Unknown({case.unknown!r})"
        if case.copy is not None:
            return access(case.copy)
        parts = [
            repr(part) if isinstance(part, str) else self._reference(part, access, unknowable)
            for part in case.parts
        ]
        if len(parts) > 1:
            return f"join({', '.join(parts)})" if unknowable else " + ".join(parts)
        return parts[0] if parts else "''"

    def _reference(self, reference: Reference, access: _Access, unknowable: bool) -> str:
        if reference.of_underlying and self._rule.underlying:
            kind = self._rule.underlying.kind
            value = f"underlying_field(underlying, {kind!r}, {reference.name!r})"
        else:
            value = access(reference.name)
        if reference.table is None:
            return value
        table = _table(reference.table)
        return f"translate({table}, {value})" if unknowable else f"{table}[{value}]"


def _references(assignment: Assignment) -> Iterator[Reference]:
    return (reference for case in assignment.cases for reference in case.references)


def _variable(name: str, taken: Iterable[str]) -> str:
    return names.unused(names.snake_case(name) or "value", {*_LOCALS, *taken})


def _table(name: str) -> str:
    return f"{name.upper()}_TABLE"


def _set(code_set: str) -> str:
    return f"{names.snake_case(code_set).upper()}_VALUES"


def _entries(table: Table) -> dict[str, str]:
    return {
        key: f"Unknown({each.reason!r})" if isinstance(each, Unknown) else repr(each)
        for key, each in table.entries.items()
    }


def _attribute(name: str) -> str:
    return f"a[{name!r}]"


def _lookup(document: str, path: tuple[str, ...], always: bool) -> str:
    if always:
        return document + "".join(f"[{key!r}]" for key in path)
    if len(path) == 1:
        return f"{document}.get({path[0]!r})"
    return f"at({document}, {', '.join(map(repr, path))})"


def _condition(condition: Condition, access: _Access) -> str:
    tests = []
    for test in condition:
        if test.code_set:
            comparison = f"in {_set(test.code_set)}"
        elif test.values is None:
            comparison = "is not None" if test.present else "is None"
        else:
            comparison = f"in {test.values!r}" if len(test.values) > 1 else f"== {test.values[0]!r}"
        tests.append(f"{access(test.name)} {comparison}")
    return " and ".join(tests)


def _code_sets(rule: Rule) -> list[str]:
    conditions = [case.condition for each in rule.attributes + rule.values for case in each.cases]
    conditions += [step.condition for step in rule.steps] + [each.unless for each in rule.checks]
    return sorted({test.code_set for each in conditions for test in each if test.code_set})


def _check(check: Check) -> str:
    function = {"distinct": "distinct_faults", "upi": "code_faults", "pattern": "pattern_faults"}
    arguments = (*check.names, check.pattern) if check.kind == "pattern" else check.names
    return f"{function[check.kind]}(a, {', '.join(map(repr, arguments))})"


def _step(step: Step) -> str:
    if step.kind == "term":
        return f"normalise_term(a, changes, {step.first[0]!r}, {step.first[1]!r})"
    tables = ", ".join(f"{name!r}: {_table(table)}" for name, table in step.exchange)
    exchange = f", exchange={{{tables}}}" if tables else ""
    return f"{step.kind}(a, changes, {step.first!r}, {step.second!r}{exchange})"


def _is_plain(rule: Rule) -> bool:
    return all(len(slot.path) == 1 for slot in rule.record) and not any(
        each.may_be_absent or each.may_be_unknown for each in rule.attributes + rule.values
    )


def _has_joint_limits(attributes: Node) -> bool:
    """Whether the record limits combinations of attributes, which the proof does not cover."""
    return any(
        node.one_of
        or node.dependencies
        or node.limits
        or (node is not attributes and node.required)
        for node in attributes.walk()
        if node.is_object
    )


def _request_paths(rule: Rule) -> Iterator[tuple[str, str]]:
    for each in rule.attributes:
        if source := next((case.copy for case in each.cases if case.copy), None):
            yield each.name, _dotted(rule.request[source].path)


def _letter_sources(rule: Rule) -> Iterator[tuple[str, tuple[str | None, ...]]]:
    """For each field that is a code: the attribute behind each letter, or None for a fixed one."""

    def gives_a_letter(reference: Reference) -> bool:
        results = rule.tables[reference.table].entries.values() if reference.table else ["text"]
        return all(isinstance(each, Unknown) or len(each) == 1 for each in results)

    for each in rule.values:
        references = list(_references(each))
        if len(each.cases) == 1 and references and all(map(gives_a_letter, references)):
            sources: list[str | None] = []
            for part in each.cases[0].parts:
                sources += [None] * len(part) if isinstance(part, str) else [part.name]
            yield each.name, tuple(sources)


def _dotted(path: tuple[str, ...]) -> str:
    return ".".join(("Attributes", *path))


def _isin_functions(rule: Rule) -> Iterator[tuple[str, str, list[str | None], dict[str, str]]]:
    """One function for each distinct mapping: its name, result, template versions and paths."""
    versions: dict[tuple[IsinField, ...], list[str | None]] = {}
    for mapping in rule.isin:
        versions.setdefault(mapping.fields, []).append(mapping.version)
    for fields, shared_by in versions.items():
        name = f"from_isin_record_v{shared_by[0]}".lower() if shared_by[0] else "from_isin_request"
        paths = {_dotted(each.target): _dotted(each.source) for each in fields if each.source}
        moved = {target: source for target, source in paths.items() if target != source}
        yield name, _isin_object(fields, 0), shared_by, moved


def _isin_object(fields: Iterable[IsinField], depth: int) -> str:
    groups: dict[str, list[IsinField]] = {}
    for each in fields:
        groups.setdefault(each.target[depth], []).append(each)
    entries = ""
    for key, group in groups.items():
        is_leaf = len(group[0].target) == depth + 1
        entries += (
            f"{key!r}: {_isin_value(group[0]) if is_leaf else _isin_object(group, depth + 1)},"
        )
    return f"{{{entries}}}"


def _isin_value(field: IsinField) -> str:
    if field.source is None:
        return repr(field.value)
    if field.value is None:
        return _lookup("isin", field.source, field.always)
    *parents, key = field.source
    parent = "isin" + "".join(f".get({each!r}, {{}})" for each in parents)
    return f"{parent}.get({key!r}, {field.value!r})"

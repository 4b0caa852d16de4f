"""A proved rule in Markdown sentences, for a product's page."""

from collections.abc import Iterable, Iterator

from .._wording import listing
from ..runtime import DAYS_PER_UNIT, LARGER_UNITS, Unknown
from ..spec import Assignment, Case, Check, Condition, IsinField, Reference, Step
from .rendering import code, markdown


def condition(tests: Condition) -> str:
    clauses = []
    for test in tests:
        if test.code_set:
            state = f"in the code set {markdown(test.code_set)}"
        elif test.values is None:
            state = "present" if test.present else "absent"
        else:
            state = listing(map(code, test.values))
        clauses.append(f"{code(test.name)} is {state}")
    return " and ".join(clauses)


def cases(assignment: Assignment) -> str:
    """For a table cell: one line for each case."""
    lines: list[str] = []
    for case in assignment.cases:
        lead = (
            f"If {condition(case.condition)}: " if case.condition else "Otherwise: " * bool(lines)
        )
        lines.append(lead + _value(case))
    return "<br>".join(lines)


def _value(case: Case) -> str:
    if case.unknown is not None:
        return result(Unknown(case.unknown))
    if case.copy is not None:
        return code(case.copy)
    return " + ".join(code(f'"{p}"') if isinstance(p, str) else _reference(p) for p in case.parts)


def _reference(reference: Reference) -> str:
    owner = "the underlying product's " if reference.of_underlying else ""
    table = (
        f" [as {markdown(reference.table)}](#{table_anchor(reference.table)})"
        if reference.table
        else ""
    )
    return f"{owner}{code(reference.name)}{table}"


def table_anchor(name: str) -> str:
    return f"table-{name}"


def result(value: str | Unknown) -> str:
    return code(value) if isinstance(value, str) else f"**not derived**: {markdown(value.reason)}"


def check(rule: Check) -> str:
    first = code(rule.names[0])
    if rule.kind == "distinct":
        text = f"{first} and {code(rule.names[1])} must differ"
    elif rule.kind == "upi":
        text = f"{first} must be a UPI with a right check character"
    else:
        text = f"{first} must match {code(rule.pattern)}"
    return f"{text}, unless {condition(rule.unless)}." if rule.unless else f"{text}."


def step(rule: Step) -> str:
    lead = f"If {condition(rule.condition)}: " if rule.condition else ""
    return lead + " ".join(_term(rule) if rule.kind == "term" else _order(rule))


def _term(rule: Step) -> Iterator[str]:
    conversions = (
        f"{code(unit)} divisible by {factor} become {code(larger)}"
        for unit, (factor, larger) in LARGER_UNITS.items()
    )
    yield f"In {_names(rule.first)}, {listing(conversions, 'and')}."


def _order(rule: Step) -> Iterator[str]:
    yield f"{code(rule.first[0])} and {code(rule.second[0])} are put in order, by code point."
    if len(rule.first) > 1:
        yield f"When they change places, so do {_names(rule.first[1:])}"
        yield f"with {_names(rule.second[1:])}."
    if rule.kind == "order_legs":
        lengths = ", ".join(f"{code(unit)} {days}" for unit, days in DAYS_PER_UNIT.items())
        yield f"With one name, the shorter signed term comes first ({lengths});"
        yield "equal lengths stay as given. A leg without a rate comes last."
    for name, table in rule.exchange:
        yield f"When they change places, {code(name)} is replaced"
        yield f"by {_reference(Reference(name, table))}."


def _names(names: Iterable[str]) -> str:
    return listing(map(code, names), "and")


def isin_source(field: IsinField) -> str:
    if field.source is None:
        return f"always {code(field.value)}"
    default = "" if field.value is None else f"; {code(field.value)} if that is left out"
    return code(".".join(field.source)) + default

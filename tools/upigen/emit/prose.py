"""A proved rule in Markdown sentences, for a product's page."""

from collections.abc import Iterable, Iterator

from .._wording import listing
from ..runtime import DAYS_PER_UNIT, LARGER_UNITS
from ..spec import Assignment, Case, Check, Condition, Entry, IsinField, Reference, Step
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
    if case.evidence.unknown is not None:
        return result(Entry("", case.evidence))
    if case.copy is not None:
        return code(case.copy)
    return " + ".join(code(f'"{p}"') if isinstance(p, str) else _reference(p) for p in case.parts)


def _reference(reference: Reference) -> str:
    owner = "the underlying product's " if reference.kind == "underlying" else ""
    table = (
        f" [as {markdown(reference.table)}](#{table_anchor(reference.table)})"
        if reference.table
        else ""
    )
    return f"{owner}{code(reference.name)}{table}"


def table_anchor(name: str) -> str:
    return f"table-{name}"


def result(entry: Entry) -> str:
    reason = entry.evidence.unknown
    return code(entry.value) if reason is None else f"**not derived**: {markdown(reason)}"


def check(rule: Check) -> str:
    first = code(rule.names[0])
    if rule.kind == "distinct":
        text = f"{first} and {code(rule.names[1])} must differ"
    elif rule.kind == "upi":
        text = f"{first} must be a UPI with a right check character"
    elif rule.kind == "pattern":
        text = f"{first} must match {code(rule.arguments[0])}"
    elif rule.kind == "prefix":
        text = f"{first} must not start with {code(rule.arguments[0])}"
    else:
        text = f"{first} must have the right check digits of an {rule.kind.upper()}"
    return f"{text}, unless {condition(rule.unless)}." if rule.unless else f"{text}."


def step(rule: Step) -> str:
    lead = f"If {condition(rule.condition)}: " if rule.condition else ""
    if rule.unknown:
        return f"{lead}A lookup tries each form, as {markdown(rule.unknown)}."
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
    default = "" if field.default is None else f"; {code(field.default)} if that is left out"
    return code(".".join(key or "*" for key in field.path)) + default

"""Describes a rule's conditions, checks and steps in Markdown sentences."""

from collections.abc import Iterator
from itertools import groupby

from ..._wording import first_few, listing
from ...runtime import DAYS_PER_UNIT, LARGER_UNITS, ZERO_UNIT
from ...spec import AttributeTest, Check, Condition, Rule, Step, permits
from ..rendering import code, markdown
from .markup import capitalised, codes, lines, note
from .patterns import describe_pattern

MOST_VALUES = 20
UNDERLYING = "the underlying product's"
_TITLES = {
    "term": "Terms",
    "order": "Order",
    "order_legs": "Order",
    "spelling": "Spelling",
    "empty": "Missing values",
}
_LEVELS = ("", "second-level ", "third-level ")


def named(name: str, owner: str = "") -> str:
    """Names an attribute by its outermost group and its key. `*` stands for the chosen key."""
    parent = name.rstrip(".*") if name.endswith("*") else name
    keys = parent.split(".")
    short = code(".".join(keys[:1] + keys[1:][-1:]) or "Attributes")
    if parent == name:
        return f"{owner} {short}".lstrip()
    level = name[len(parent) :].count("*") - 1
    kind = _LEVELS[level] if level < len(_LEVELS) else f"level {level + 1} "
    return f"{owner or 'the'} {kind}choice in {short}"


def condition(tests: Condition) -> str:
    clauses = []
    for state, alike in groupby(tests, _state):
        names = [named(test.name, UNDERLYING * test.of_underlying) for test in alike]
        clauses.append(f"{listing(names, 'and')} {'are' if names[1:] else 'is'} {state}")
    return (
        listing(clauses, "and")
        if len(clauses) < 3
        else f"{'; '.join(clauses[:-1])}; and {clauses[-1]}"
    )


def _state(test: AttributeTest) -> str:
    if test.code_set:
        return f"in {markdown(test.code_set)}"
    if test.values is None:
        return ("made" if test.name.endswith("*") else "given") if test.present else "absent"
    return first_few(map(code, test.values), MOST_VALUES, "or")


def check(rule: Check) -> str:
    first = code(rule.names[0])
    if rule.kind == "distinct":
        text = f"{codes(rule.names)} must differ"
    elif rule.kind == "upi":
        text = f"{first} must be a UPI with the right check character"
    elif rule.kind == "not_isin":
        text = f"{first} draws a warning if it is an ISIN, where DSB expects a name"
    elif rule.kind == "pattern":
        text = f"{first} must be text {describe_pattern(rule.arguments[0])}"
    elif rule.kind == "prefix":
        prefix, reason = rule.arguments
        text = f"{first} is refused if it starts with {code(prefix)}: {markdown(reason)}"
    else:
        digits = "digit" if rule.kind == "isin" else "digits"
        text = f"{first} must be an {rule.kind.upper()} with the right check {digits}"
    return f"{text}, unless {condition(rule.unless)}." if rule.unless else f"{text}."


def steps(rule: Rule) -> Iterator[str]:
    """Describes each normalisation step. Terms that are converted alike share a sentence."""
    for _, group in groupby(rule.steps, _term_key):
        step, *others = group
        if step.kind == "term":
            text = _terms([step, *others], rule)
        elif step.kind in ("spelling", "empty") or step.unknown:
            text = _other_form(step, rule)
        else:
            text = " ".join(_order(step, rule))
        when = f", if {condition(step.condition)}" if step.condition else ""
        yield lines(f"**{_TITLES[step.kind]}**{when}", text, _evidence_note(step))


def _term_key(step: Step) -> object:
    return (
        (step.condition, step.keep_zero, _evidence_note(step)) if step.kind == "term" else id(step)
    )


def _evidence_note(step: Step) -> str:
    if step.refuse:
        return note("unknown", "Refused, not changed", step.refuse)
    if step.unknown:
        return note("unknown", "Unknown", step.unknown)
    return note("inferred", "Inferred", step.inferred) if step.inferred else ""


def _terms(terms: list[Step], rule: Rule) -> str:
    changes = [
        f"a multiple of {factor} {code(unit)} is recorded in {code(larger)}"
        for unit, (factor, larger) in LARGER_UNITS.items()
    ]
    examples = (
        f"{2 * factor} {unit} becomes 2 {larger}" for unit, (factor, larger) in LARGER_UNITS.items()
    )
    has_zero = any(permits(node, 0) for term in terms for node in rule.record[term.first[0]].nodes)
    zero = f" A term of 0 is recorded in {code(ZERO_UNIT)}." * (has_zero and not terms[0].keep_zero)
    return lines(
        f"{capitalised(listing(changes, 'and'))}: {listing(examples, 'and')}.{zero}",
        f"This holds, whatever the sign, for {codes(term.first[0] for term in terms)}, "
        f"with the unit in {codes(term.first[1] for term in terms)}.",
    )


def _other_form(step: Step, rule: Rule) -> str:
    lookup = "A search of a library also tries"
    if step.kind == "empty":
        return (
            f"{codes(step.first)} stay out of the record where the request "
            f"has none. {lookup} empty text."
        )
    if step.kind == "spelling":
        pairs = {
            frozenset((key, entry.value)): f"{code(key)} and {code(entry.value)}"
            for _, name in step.exchange
            for key, entry in rule.tables[name].entries.items()
        }
        return (
            f"{codes(name for name, _ in step.exchange)}: recorded as given. "
            f"{lookup} the other of two spellings: {'; '.join(pairs.values())}."
        )
    return f"The legs stay as given. {lookup} them exchanged: {_pairs(step, 0)}."


def _pairs(step: Step, start: int) -> str:
    pairs = zip(step.first[start:], step.second[start:], strict=True)
    return listing((f"{code(first)} with {code(second)}" for first, second in pairs), "and")


def _order(step: Step, rule: Rule) -> Iterator[str]:
    verb = "must already be" if step.refuse else "are put"
    values = rule.record[step.first[0]].values
    case = "" if values and "".join(map(str, values)).isupper() else ", capitals first"
    case = ", but stay as given if letter case decides" if step.either_case else case
    yield f"{codes((step.first[0], step.second[0]))} {verb} in alphabetical order{case}."
    if step.by > 1:
        later = ", then ".join(map(code, step.first[1 : step.by]))
        yield f"If they are equal, the order is by {later}."
    if step.kind == "order_legs":
        lengths = (f"{code(unit)} as {days}" for unit, days in DAYS_PER_UNIT.items() if days > 1)
        yield "If they are equal, the shorter term comes first, counting"
        yield f"{listing(lengths, 'and')} days, with a negative term before a positive one."
        yield "Terms of equal length stay as given."
        if not (rule.record[step.first[0]].is_required and rule.record[step.second[0]].is_required):
            yield "A leg without a rate comes last."
    if len(step.first) > 1:
        yield f"The rest of each leg moves too: {_pairs(step, 1)}."
    for name, table in step.exchange:
        entries = rule.tables[table].entries.items()
        changes = [
            f"{code(key)} becomes {code(entry.value)}"
            for key, entry in entries
            if key != entry.value
        ]
        if changes:
            yield f"When they change places, in {code(name)} {listing(changes, 'and')}."

"""Lists the goals for a rule's checks and normalisation steps: where each acts, and where not."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, permutations

from .._wording import listing, show
from ..runtime import DAYS_PER_UNIT, LARGER_UNITS, ZERO_UNIT
from ..spec import Rule, Step
from .needs import (
    Goal,
    Need,
    another_step_refuses,
    are_equal,
    are_in_order,
    changes,
    derives,
    each_test,
    fails,
    fails_another,
    has_value,
    is_negative,
    is_present,
    is_refused_by_rule,
)
from .request_space import ordered_by_case
from .value_goals import condition_goals

_DERIVES = Need(derives)
_EQUALLY_LONG = ((DAYS_PER_UNIT["MNTH"], "DAYS"), (1, "MNTH"))
_ACTS, _STAYS, _EITHER = (True,), (False,), (True, False)
_Situation = tuple[str, tuple[Need, ...], tuple[bool, ...]]
"""A description, what a request needs for it, and whether the step may act or not then."""


def check_goals(rule: Rule) -> Iterator[Goal]:
    for number, check in enumerate(rule.checks):
        if check.only_warns:
            continue
        subject = f"the check {check.kind} of {listing(check.names, 'and')}"
        given = tuple(is_present(0, name) for name in check.names)
        failing = (*given, Need(fails, (number,)))
        alone = (Need(fails_another, (number,), wanted=False), Need(is_refused_by_rule))
        yield Goal(f"{subject} passes", (*given, failing[-1].negated(), _DERIVES))
        yield Goal(f"{subject} refuses", (*failing, *alone))
        if check.unless:
            subject = f"the exception to {subject}"
            yield Goal(f"{subject} applies", (*each_test(0, check.unless), *failing, _DERIVES))
            exempt, refused = (*failing, _DERIVES), (*failing, *alone)
            yield from condition_goals(subject, 0, check.unless, (), exempt, refused)


def step_goals(rule: Rule) -> Iterator[Goal]:
    for number, step in enumerate(rule.steps):
        subject, acts = f"step {number + 1} ({step.kind})", Need(changes, (number,))
        applies = each_test(number, step.condition)
        if step.kind in ("empty", "spelling"):  # these matter only to a lookup
            yield Goal(f"{subject} leaves the request as it is", (*applies, _DERIVES))
            continue
        acted: tuple[Need, ...] = (acts, _DERIVES)
        if step.refuse:
            acted = (acts, Need(fails_another, (-1,), wanted=False), Need(is_refused_by_rule))
            alone = Need(another_step_refuses, (number,), wanted=False)
            only = (acts, alone, *acted[1:])
            yield Goal(f"only {subject} refuses", (*applies, *only))
            yield from condition_goals(
                f"only {subject}", number, step.condition, (), only, (acts, _DERIVES)
            )
        verb = "refuses" if step.refuse else "is left to a lookup" if step.unknown else "acts"
        stayed = (acts.negated(), _DERIVES)
        situations = _term(number, step) if step.kind == "term" else _order(number, step, rule)
        for text, needs, outcomes in situations:
            if True in outcomes:
                yield Goal(f"{subject} {verb}: {text}", (*applies, *needs, *acted))
            if False in outcomes:
                yield Goal(f"{subject} does not act: {text}", (*applies, *needs, *stayed))
        yield from condition_goals(subject, number, step.condition, (), acted, (acts, _DERIVES))


def _term(number: int, step: Step) -> Iterator[_Situation]:
    value, unit = step.first
    zero = has_value(number, value, 0)
    for name in DAYS_PER_UNIT:
        needs = (has_value(number, unit, name), zero.negated())
        yield f"a term in {name}", needs, _EITHER if name in LARGER_UNITS else _STAYS
    yield "a negative term", (Need(is_negative, (number, value)),), _ACTS
    in_days = has_value(number, unit, ZERO_UNIT)
    yield "a term of 0", (zero, in_days.negated()), _STAYS if step.keep_zero else _ACTS


def _order(number: int, step: Step, rule: Rule) -> Iterator[_Situation]:
    def equal(index: int, wanted: bool = True) -> Need:
        return Need(are_equal, (number, index), wanted)

    def in_order(index: int, ascending: bool, ignores_case: bool = False) -> Need:
        return Need(are_in_order, (number, index, ascending, ignores_case))

    is_legs = step.kind == "order_legs"
    # One member beyond those that decide shows that it does not.
    for index, name in enumerate(step.first[: 2 if is_legs else step.by + 1]):
        tied = tuple(map(equal, range(index)))
        for ascending, word in ((True, "lower"), (False, "higher")):
            order, decides = (*tied, in_order(index, ascending)), index < step.by
            usual = _ACTS if decides and not ascending else _STAYS
            text = f"the first {name} is the {word}"
            yield text, order, _EITHER if is_legs and not decides else usual
            if decides and ordered_by_case(rule.record[name].values or ()):
                opposite = in_order(index, not ascending, ignores_case=True)
                outcomes = _STAYS if step.either_case else usual
                yield f"{text} only by letter case", (*order, opposite), outcomes
    for index, name in enumerate(step.first[1:], 1):
        yield f"the two differ in {name}", (equal(index, wanted=False),), _ACTS
    first, second = (is_present(number, group[0]) for group in (step.first, step.second))
    yield f"only the first has {step.first[0]}", (second.negated(), first), _STAYS
    if is_legs:
        yield f"only the second has {step.first[0]}", (first.negated(), second), _ACTS
    if is_legs:
        short = has_value(number, step.first[1], 1), has_value(number, step.first[2], "DAYS")
        negative = Need(is_negative, (number, step.second[1]))
        yield "the second term is negative", (equal(0), *short, negative), _ACTS
    for terms in permutations(_EQUALLY_LONG) if is_legs else ():
        names = (*step.first[1:3], *step.second[1:3])
        values = map(partial(has_value, number), names, chain(*terms))
        yield (
            f"{terms[0][0]} {terms[0][1]} against an equally long term",
            (equal(0), *values),
            _STAYS,
        )
    for name, table in step.exchange:
        for key in rule.tables[table].entries:
            yield f"{name} is {show(key)}", (has_value(number, name, key),), _ACTS

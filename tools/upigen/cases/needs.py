"""The things that a goal can ask of a trial. Two needs are equal if they ask the same."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..spec import AttributeTest, Condition, Grade, Reference
from .trials import Stage, Trial


class Need(NamedTuple):
    """A test of a trial, with its arguments and the answer that is wanted."""

    test: Callable[..., bool]
    arguments: tuple[Any, ...] = ()
    wanted: bool = True

    def is_met(self, trial: Trial) -> bool:
        return self.test(trial, *self.arguments) == self.wanted

    def negated(self) -> "Need":
        return self._replace(wanted=not self.wanted)


class Goal(NamedTuple):
    """Something for a case to show. The cheapest of its needs come first."""

    description: str
    needs: tuple[Need, ...]


def holds(trial: Trial, stage: Stage, condition: Condition) -> bool:
    return all(
        test.holds(trial.read("underlying" if test.of_underlying else stage, test.name))
        for test in condition
    )


def each_test(stage: Stage, condition: Condition) -> tuple[Need, ...]:
    return tuple(Need(holds, (stage, (test,))) for test in condition)


def has_value(stage: Stage, name: str, value: Any, of_underlying: bool = False) -> Need:
    return Need(holds, (stage, (AttributeTest(name, (value,), of_underlying=of_underlying),)))


def is_present(stage: Stage, name: str) -> Need:
    return Need(holds, (stage, (AttributeTest(name),)))


def has_text(trial: Trial, number: int, piece: Reference, text: str) -> bool:
    return trial.text(trial.rule.derivations[number], piece) == text


def derives(trial: Trial) -> bool:
    return trial.derivation is not None


def is_refused_by_rule(trial: Trial) -> bool:
    return trial.derivation is None and trial.is_valid


def gives(trial: Trial, number: int, path: str, grades: tuple[Grade, ...]) -> bool:
    """Whether `rule.derivations[number]` gives the result, with the field in such a grade."""
    derivation, versions = trial.derivation, trial.rule.derivations[number].versions
    if derivation is None or derivation.result["TemplateVersion"] not in versions:
        return False
    if path in derivation.not_derived:
        return Grade.UNKNOWN in grades
    return (Grade.INFERRED if path in derivation.inferred else Grade.ESTABLISHED) in grades


def lacks_one_piece(trial: Trial, number: int, name: str) -> bool:
    """Whether a field is left out for a single unknown piece, so that a text for it would show."""
    return trial.unknown_pieces(trial.rule.derivations[number], name) == 1 and derives(trial)


def fails(trial: Trial, number: int) -> bool:
    check = trial.rule.checks[number]
    return all(trial.read(0, name) is not None for name in check.names) and trial.fails(check)


def fails_another(trial: Trial, number: int) -> bool:
    return any(
        trial.fails(check) and not (check.unless and holds(trial, 0, check.unless))
        for other, check in enumerate(trial.rule.checks)
        if other != number and not check.only_warns
    )


def changes(trial: Trial, number: int) -> bool:
    """Whether a step would change the attributes, if its condition held."""
    step, form = trial.rule.steps[number], trial.before(number)
    trial.values_read += map(form.get, (*step.first, *step.second))
    return trial.after(step, form) != form


def another_step_refuses(trial: Trial, number: int) -> bool:
    return any(
        step.refuse and holds(trial, other, step.condition) and changes(trial, other)
        for other, step in enumerate(trial.rule.steps)
        if other != number
    )


def is_negative(trial: Trial, number: int, name: str) -> bool:
    return bool((trial.read(number, name) or 0) < 0)


def _pair(trial: Trial, number: int, index: int) -> tuple[Any, Any]:
    step = trial.rule.steps[number]
    return trial.read(number, step.first[index]), trial.read(number, step.second[index])


def are_equal(trial: Trial, number: int, index: int) -> bool:
    """Whether an ordering step's two groups have the same value at this index."""
    first, second = _pair(trial, number, index)
    return bool(first == second)


def are_in_order(
    trial: Trial, number: int, index: int, ascending: bool, ignores_case: bool
) -> bool:
    pair = _pair(trial, number, index)
    if not (type(pair[0]) is type(pair[1]) and isinstance(pair[0], str | int)):
        return False
    first, second = (str(value).casefold() if ignores_case else value for value in pair)
    return bool(first < second if ascending else first > second)

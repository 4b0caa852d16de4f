"""Lists a goal for each case and each table entry of a rule's attributes and derived fields."""

from collections.abc import Callable, Iterator

from .._wording import show
from ..spec import Assignment, Condition, Evidence, Grade, Reference, Rule
from .needs import (
    Goal,
    Need,
    derives,
    each_test,
    gives,
    has_text,
    has_value,
    holds,
    is_present,
    lacks_one_piece,
)
from .trials import Stage

_Needs = tuple[Need, ...]
_KNOWN = (Grade.ESTABLISHED, Grade.INFERRED)
_ANY_GRADE = (*_KNOWN, Grade.UNKNOWN)


def condition_goals(
    subject: str, stage: Stage, condition: Condition, before: _Needs, after: _Needs, instead: _Needs
) -> Iterator[Goal]:
    """Goals for each value that a condition lists, and for each of its tests failing alone.

    `after` is needed when the condition holds, and `instead` when it does not.
    """
    needs = each_test(stage, condition)
    for index, test in enumerate(condition):
        others = (*before, *needs[:index], *needs[index + 1 :])
        values = () if test.code_set else test.values or ()
        for value in values if len(values) > 1 else ():
            own = has_value(stage, test.name, value, test.of_underlying)
            yield Goal(f"{subject} applies to {show(value)}", (*others, own, *after))
        failing = (*others, needs[index].negated(), *instead)
        yield Goal(f"{subject} does not apply, because of {test.name}", failing)


def attribute_goals(rule: Rule) -> Iterator[Goal]:
    derived = (Need(derives),)
    for attribute in rule.attributes:
        name = attribute.name
        if attribute.may_be_absent:
            yield Goal(f"{name} is given", (is_present(0, name), *derived))
            yield Goal(f"{name} is absent", (is_present(0, name).negated(), *derived))
        for reach, references, goals in _cases(attribute, "request", (), lambda _: [derived]):
            yield from goals
            for reference in references:
                for key, description in _entries(rule, reference):
                    own = has_value("request", reference.name, key)
                    yield Goal(description, (*reach, own, *derived))


def field_goals(rule: Rule) -> Iterator[Goal]:
    for number, fields in enumerate(rule.derivations):
        if not set(fields.versions).isdisjoint(rule.reachable):
            for name, path in fields.paths.items():
                yield from _FieldGoals(rule, number, name, ".".join(("Derived", *path))).of(
                    name, ()
                )


class _FieldGoals:
    """The goals of one derived field, and of the helpers as far as they show in that field."""

    def __init__(self, rule: Rule, number: int, field: str, path: str) -> None:
        self._rule, self._number, self._field, self._path = rule, number, field, path
        self._fields = rule.derivations[number]
        self._grades = self._fields.grades.get(field, frozenset())
        self._suffix = f" in version {self._fields.versions[0]}" if number else ""

    def _endings(self, evidence: Evidence) -> list[_Needs]:
        """What makes a piece's text show in the result, and then what makes its grade show."""
        is_known = evidence.unknown is None and not self._grades.isdisjoint(_KNOWN)
        grades: list[tuple[Grade, ...]] = [_KNOWN if is_known else _ANY_GRADE]
        if evidence.grade is Grade.ESTABLISHED and self._grades.issuperset(_KNOWN):
            grades.append((Grade.ESTABLISHED,))
        endings = [Need(gives, (self._number, self._path, wanted)) for wanted in grades]
        if evidence.unknown is not None:
            endings.append(Need(lacks_one_piece, (self._number, self._field)))
        return [(need,) for need in endings]

    def of(self, name: str, context: _Needs) -> Iterator[Goal]:
        assignment = self._fields.values[name]
        for reach, references, goals in _cases(assignment, "record", context, self._endings):
            yield from (Goal(text + self._suffix, needs) for text, needs in goals)
            for reference in references:
                if reference.kind == "value" and reference.name not in self._fields.paths:
                    yield from self.of(reference.name, reach)
                plain = Reference(reference.name, None, reference.kind)
                for key, text in _entries(self._rule, reference):
                    own = Need(has_text, (self._number, plain, key))
                    entry = self._rule.tables[str(reference.table)].entries[key]
                    for ending in self._endings(entry.evidence):
                        yield Goal(text + self._suffix, (*reach, own, *ending))


def _entries(rule: Rule, reference: Reference) -> Iterator[tuple[str, str]]:
    for key in rule.tables[reference.table].entries if reference.table else ():
        yield key, f"{show(key)} is looked up in the table {reference.table}"


def _cases(
    assignment: Assignment,
    stage: Stage,
    context: _Needs,
    endings: Callable[[Evidence], list[_Needs]],
) -> Iterator[tuple[_Needs, list[Reference], list[Goal]]]:
    """Yields for each case what it takes to reach it, its references and its own goals."""
    skips: _Needs = ()
    for number, case in enumerate(assignment.cases, 1):
        subject = f"case {number} of {assignment.name}"
        reach = (*context, *each_test(stage, case.condition), *skips)
        goals = []
        if case.condition or number > 1 or context or stage == "record":
            text = (
                f"{subject} applies"
                if len(assignment.cases) > 1
                else f"{assignment.name} is derived"
            )
            goals = [Goal(text, (*reach, *ending)) for ending in endings(case.evidence)]
        shown = (*skips, *endings(case.evidence)[0])
        goals += condition_goals(
            subject, stage, case.condition, context, shown, (*skips, Need(derives))
        )
        yield reach, list(case.references), goals
        skips += (Need(holds, (stage, case.condition), wanted=False),)

"""Writes the bodies of the generated functions that give record attributes and derived fields."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import ClassVar

from ..spec import Assignment, AttributeTest, Case, DerivedFields, Reference, Rule
from . import names
from .expressions import (
    IMPORTED,
    Constants,
    Expression,
    attribute,
    concatenation,
    literal,
)
from .request_reads import RequestReads, short_name


@dataclass(frozen=True)
class Variable:
    """A local variable of a generated function, assigned directly or by an if statement."""

    name: str
    branches: list[tuple[str, str]]
    """The test and the value of each branch. The last branch has no test."""
    type: str | None = None
    """An annotation, where the type cannot be inferred from the first branch."""


def _merge_equal_branches(
    branches: Iterable[tuple[str, Expression]],
) -> list[tuple[str, Expression]]:
    """Merges neighbouring branches that give the same value."""
    combined = []
    for value, neighbours in groupby(branches, itemgetter(1)):
        tests = [test for test, _ in neighbours]
        if len(tests) > 1:
            tests = [f"({test})" if " and " in test else test for test in tests]
        combined.append((" or ".join(tests) if all(tests) else "", value))
    return combined


@dataclass
class FunctionBody:
    """Writes a function's expressions, and collects the variables that must come before them."""

    parameters: ClassVar[tuple[str, ...]]
    rule: Rule
    constants: Constants
    variables: list[Variable] = field(default_factory=list)

    def operand(self, reference: Reference) -> Expression:
        """The expression for what a reference names, before any table translates it."""
        raise NotImplementedError

    def tested(self, test: AttributeTest) -> Expression:
        """The expression that a test looks at. It is not established if it may be unknown."""
        return self.operand(Reference(test.name))

    def piece(self, reference: Reference, case: Case) -> Expression:
        """The expression for a reference within a case's text."""
        return self.translated(reference, is_listed=False)

    def value(self, assignment: Assignment, is_used_again: bool = False) -> Expression:
        """The expression for an assignment. It is a variable if it branches or is used again."""
        branches = _merge_equal_branches(self._branches(assignment))
        if not branches or (assignment.may_be_absent and branches[-1][0]):
            branches.append(("", Expression("None", False)))
        if len(branches) == 2 and branches[1][1].code == "None":
            (test, value), _ = branches
            branches = [("", Expression(f"({value.code} if {test} else None)", False))]
        if len(branches) == 1 and not is_used_again:
            return branches[0][1]
        # The cases were proved to cover everything, so the last needs no test.
        codes = [(test, branch.code) for test, branch in [*branches[:-1], ("", branches[-1][1])]]
        is_established = all(branch.is_established for _, branch in branches)
        kind = None if is_established or len(branches) == 1 else self._type(assignment)
        return Expression(self._variable(assignment.name, codes, kind), is_established)

    def _type(self, assignment: Assignment) -> str:
        return "Text | None" if assignment.may_be_absent else "Text"

    def _variable(self, wanted: str, branches: list[tuple[str, str]], kind: str | None) -> str:
        """Adds a variable, and returns the free name that it was given."""
        taken = {*self.parameters, *IMPORTED, *(variable.name for variable in self.variables)}
        name = names.snake_case(wanted) or "value"
        name = names.unused(f"recorded_{name}" if name in taken - IMPORTED else name, taken)
        self.variables.append(Variable(name, branches, kind))
        return name

    def _branches(self, assignment: Assignment) -> Iterator[tuple[str, Expression]]:
        guarded = set()
        for case in assignment.cases:
            for tested in case.condition:
                code, is_established, _ = self.tested(tested)
                if not is_established and code not in guarded:
                    guarded.add(code)
                    # Without the underlying record, a test of it fails and later cases apply.
                    has_record = "underlying and " * tested.of_underlying
                    yield f"{has_record}isinstance({code}, Unknown)", Expression(code, False)
            test = self.constants.condition(case.condition, lambda test: self.tested(test).code)
            yield test, self._case(case, is_unconditional=len(assignment.cases) == 1 and not test)

    def _case(self, case: Case, is_unconditional: bool) -> Expression:
        if case.evidence.unknown is not None:
            return Expression(f"Unknown({self.constants.reason(case.evidence.unknown)})", False)
        parts = (Reference(case.copy),) if case.copy else case.parts
        result = concatenation(
            literal(part)
            if isinstance(part, str)
            else self._with_variable(
                part, self.piece(part, case), is_unconditional and len(parts) > 1
            )
            for part in parts
        )
        if case.evidence.inferred is None:
            return result
        reason = self.constants.reason(case.evidence.inferred)
        return Expression(f"inferred({result.code}, {reason})", False)

    def _with_variable(
        self, reference: Reference, piece: Expression, is_wanted: bool
    ) -> Expression:
        """Names a lookup after its table, which reads better within a longer text."""
        if not (is_wanted and reference.table and piece.literal is None):
            return piece
        branches = [("", piece.code)]
        earlier = next(
            (variable.name for variable in self.variables if variable.branches == branches), None
        )
        return piece._replace(code=earlier or self._variable(reference.table, branches, None))

    def translated(self, reference: Reference, is_listed: bool) -> Expression:
        """The operand, looked up in its table if any. `is_listed` says no key can be missing."""
        operand = self.operand(reference)
        if reference.table is None:
            return operand
        table = self.constants.table(reference.table)
        if operand.is_established and is_listed:
            return Expression(f"{table.code}[{operand.code}]", table.is_established)
        return Expression(f"translate({table.code}, {operand.code})", False)


class AttributesBody(FunctionBody):
    """The body of `record_attributes`, which turns a request into a record's attributes."""

    parameters = ("request",)

    def attributes(self) -> dict[str, str]:
        """The code for the value of each record attribute."""
        uses: Counter[str] = Counter()
        for assignment in self.rule.attributes:
            for case in assignment.cases:
                uses.update(test.name for test in case.condition)
                uses.update([case.copy] if case.copy else [])
                uses.update(reference.name for reference in case.references)
        self._bind_reads(uses)
        return {assignment.name: self.value(assignment).code for assignment in self.rule.attributes}

    def _bind_reads(self, uses: Counter[str]) -> None:
        """Gives a variable to each shared parent object, and to each value that is used twice."""
        slots = {name: self.rule.request[name] for name in uses}
        reads = RequestReads(self.rule.request, slots.values())
        paths = [slot.general_path for slot in slots.values()]
        values = [slot.general_path for slot in slots.values() if slot.kind != "object"]
        for parent in reads.parents:
            # Another alternative may have a plain value in the object's place.
            wanted = short_name(parent, reads.parents) + (" object" if parent in values else "")
            reads.variables[parent] = self._variable(
                wanted, [("", reads.parent_code(parent))], None
            )
        self._code_of: dict[str, str] = {}
        for name, slot in slots.items():
            code = reads.slot_code(slot)
            if uses[name] > 1 and not code.isidentifier():
                code = self._variable(short_name(slot.general_path, paths), [("", code)], None)
            self._code_of[name] = code

    def operand(self, reference: Reference) -> Expression:
        return Expression(self._code_of[reference.name])

    def piece(self, reference: Reference, case: Case) -> Expression:
        return self.translated(reference, self.rule.request[reference.name].values is not None)

    def _type(self, assignment: Assignment) -> str:
        return "object"


@dataclass
class DerivedBody(FunctionBody):
    """The body of `derived_fields` or `cfi`, which derive values from a record's attributes."""

    parameters = ("a", "derived", "underlying")
    derivation: DerivedFields = field(kw_only=True)
    has_fields: bool = False
    """Whether the function is given the derived fields."""
    _values: dict[str, Expression] = field(default_factory=dict)
    _underlying_fields: dict[str, str] = field(default_factory=dict)
    """The variable for each field of the underlying record that a case tests."""

    def fields(self) -> dict[str, str]:
        values = self.derivation.values
        used = {
            reference.name
            for name in self.derivation.paths
            for reference in self._used_by(values[name])
            if reference.kind == "value"
        }
        return {
            name: (self._named_value(name) if name in used else self.value(values[name])).code
            for name in self.derivation.paths
        }

    def _used_by(self, assignment: Assignment) -> Iterator[Reference]:
        for reference in assignment.references:
            if reference not in self.derivation.fixed:
                yield reference
                if reference.kind == "value":
                    yield from self._used_by(self.derivation.values[reference.name])

    def _named_value(self, name: str) -> Expression:
        value = self.derivation.values[name]
        if self.has_fields and name in self.derivation.paths:
            is_established = not (value.may_be_unknown or value.may_be_inferred)
            return Expression(f"derived[{name!r}]", is_established)
        if name not in self._values:
            self._values[name] = self.value(value, is_used_again=True)
        return self._values[name]

    def operand(self, reference: Reference) -> Expression:
        if reference.kind == "value":
            return self._named_value(reference.name)
        if reference.kind == "underlying" and self.rule.underlying:
            arguments = f"{self.rule.underlying.kind!r}, {reference.name!r}"
            return Expression(f"underlying_field(underlying, {arguments})", False)
        source = self._attribute(reference.name)
        return Expression(
            attribute(source.name), not (source.may_be_unknown or source.may_be_inferred)
        )

    def tested(self, test: AttributeTest) -> Expression:
        if test.of_underlying:
            if test.name not in self._underlying_fields:
                code = self.operand(Reference(test.name, kind="underlying")).code
                self._underlying_fields[test.name] = self._variable(
                    f"Its{test.name}", [("", code)], None
                )
            return Expression(self._underlying_fields[test.name], False)
        return Expression(attribute(test.name), not self._attribute(test.name).may_be_unknown)

    def _attribute(self, name: str) -> Assignment:
        return next(assignment for assignment in self.rule.attributes if assignment.name == name)

    def piece(self, reference: Reference, case: Case) -> Expression:
        if fixed := self.derivation.fixed.get(reference):
            return self.constants.entry(fixed, is_marked=case.evidence.inferred is None)
        return self.translated(reference, reference not in self.derivation.unlisted)

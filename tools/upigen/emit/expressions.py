"""Writes a proved rule's texts and conditions as Python expressions.

Text from a rule or a template reaches the code only as an escaped literal.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from .. import runtime
from ..spec import AttributeTest, Condition, Rule, TableEntry
from . import names

_SAFE_IN_F_STRING = re.compile(r"[\w\[\]'. -]+", re.ASCII)
IMPORTED = frozenset(vars(runtime))


class Expression(NamedTuple):
    """A piece of Python code that gives a value."""

    code: str
    is_established: bool = True
    """Whether the value is always established, and never `Inferred` or `Unknown`."""
    literal: str | None = None
    """The text itself, if the code is a string literal."""


def literal(text: str) -> Expression:
    return Expression(repr(text), literal=text)


def concatenation(pieces: Iterable[Expression]) -> Expression:
    runs: list[Expression] = []
    for is_established, run in groupby(pieces, lambda piece: piece.is_established):
        neighbours = list(run)
        runs += [_established_text(neighbours)] if is_established else neighbours
    if len(runs) > 1:
        return Expression(f"join({', '.join(run.code for run in runs)})", False)
    return runs[0] if runs else literal("")


def _established_text(pieces: Sequence[Expression]) -> Expression:
    if all(piece.literal is not None for piece in pieces):
        return literal("".join(piece.literal or "" for piece in pieces))
    if len(pieces) == 1:
        return pieces[0]
    if not all(
        piece.literal is not None or _SAFE_IN_F_STRING.fullmatch(piece.code) for piece in pieces
    ):
        return Expression(" + ".join(piece.code for piece in pieces))
    body = (
        f"{{{piece.code}}}" if piece.literal is None else _escaped(piece.literal)
        for piece in pieces
    )
    return Expression(f'f"{"".join(body)}"')


def _escaped(text: str) -> str:
    special = {'"': '\\"', "\\": "\\\\", "{": "{{", "}": "}}"}
    return "".join(
        special.get(char) or (char if char.isprintable() else ascii(char)[1:-1]) for char in text
    )


def lookup(
    document: str,
    path: Sequence[str | None],
    always: bool,
    is_mixed: bool = False,
    is_dict: bool = True,
) -> str:
    """The code that reads the value at `path` from the variable named `document`.

    `always` says that every valid document has the value, `is_mixed` that another alternative has
    an object in its place, and `is_dict` that the variable is sure to hold a dict.
    """
    keys = ", ".join("ANY" if key is None else repr(key) for key in path)
    if is_mixed or None in path:
        return f"pick({document}, {keys})"
    if always:
        return document + "".join(f"[{key!r}]" for key in path)
    return f"{document}.get({keys})" if is_dict and len(path) == 1 else f"at({document}, {keys})"


def attribute(name: str) -> str:
    return f"a[{name!r}]"


class Constants:
    """Collects the tables, named reasons and code sets that a module's functions use."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._reason_names = {text: name for name, text in rule.reasons.items()}
        self._names: dict[tuple[str, str], str] = {}
        self.reasons: dict[str, str] = {}
        self.tables: dict[str, tuple[str, dict[str, str]]] = {}
        """For each table's constant: the type of its values, and its entries."""
        self.code_sets: dict[str, str] = {}

    def _name(self, kind: str, name: str) -> str:
        if (kind, name) not in self._names:
            taken = {*IMPORTED, *self._names.values()}
            self._names[kind, name] = names.unused(name.upper(), taken)
        return self._names[kind, name]

    def reason(self, text: str) -> str:
        """The code for a reason: a constant if the rule names the reason, or else a literal."""
        if text not in self._reason_names:
            return repr(text)
        constant = self._name("reason", self._reason_names[text])
        self.reasons[constant] = text
        return constant

    def entry(self, entry: TableEntry, is_marked: bool = True) -> Expression:
        if entry.evidence.unknown is not None:
            return Expression(f"Unknown({self.reason(entry.evidence.unknown)})", False)
        if entry.evidence.inferred is not None and is_marked:
            reason = self.reason(entry.evidence.inferred)
            return Expression(f"Inferred({entry.value!r}, {reason})", False)
        return literal(entry.value)

    def table(self, name: str) -> Expression:
        """The table's constant, which counts as established if all its entries are."""
        entries = {key: self.entry(entry) for key, entry in self._rule.tables[name].entries.items()}
        is_established, constant = (
            all(value.is_established for value in entries.values()),
            self._name("", name),
        )
        kind = "str" if is_established else "Text"
        self.tables[constant] = kind, {key: value.code for key, value in entries.items()}
        return Expression(constant, is_established)

    def condition(
        self, condition: Condition, access: Callable[[AttributeTest], str], negated: bool = False
    ) -> str:
        tests = [f"{access(test)} {self._comparison(test, negated)}" for test in condition]
        return (" or " if negated else " and ").join(tests)

    def _comparison(self, test: AttributeTest, negated: bool) -> str:
        if test.values is None:
            return "is None" if test.present == negated else "is not None"
        if test.code_set:
            values = self._name("code set", names.snake_case(test.code_set))
            self.code_sets[values] = test.code_set
        elif len(test.values) > 1:
            values = repr(test.values)
        else:
            return f"{'!=' if negated else '=='} {test.values[0]!r}"
        return f"{'not in' if negated else 'in'} {values}"
